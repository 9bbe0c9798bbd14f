# The deb. deploy/release runs nfpm on it from the repository's root.
name: pced
version: ${VERSION}
arch: ${GOARCH}
platform: linux
section: net
priority: optional
maintainer: The pced authors
license: Apache-2.0
homepage: https://github.com/pced/pced
description: |-
  Path Computation Element for paths that must not fail together
  Routers ask pced over PCEP for link-, node- and SRLG-disjoint paths.
  It learns the network from BGP-LS and keeps the paths disjoint.
depends: [passwd]
contents:
  - {src: "${STAGE}/pced", dst: /usr/bin/pced, expand: true}
  - {src: deploy/pced.yaml, dst: /etc/pced/pced.yaml, type: config|noreplace}
  - {src: deploy/systemd/pced.service, dst: /lib/systemd/system/pced.service}
  - {src: LICENSE, dst: /usr/share/doc/pced/copyright}
  - {src: README.md, dst: /usr/share/doc/pced/README.md}
  - {src: docs, dst: /usr/share/doc/pced/docs, type: tree}
  - {src: deploy/prometheus/alerts.yml, dst: /usr/share/pced/alerts.yml}
  - {src: deploy/grafana/dashboards/pced.json, dst: /usr/share/pced/dashboard.json}
scripts:
  postinstall: deploy/package/postinstall
  preremove: deploy/package/preremove
