# Seven FRR routers, pced, Prometheus and Grafana. See docs/design/lab.md.
#
# The tests build the same routers, pced and feed from this file in network
# namespaces. There, only what is bound under /etc/frr and /run arrives.
name: pced

# The routers' loopbacks, 192.0.2.1 to 192.0.2.7, lie in this subnet too. Linux
# answers ARP for them on eth0, so pced reaches them without a route.
mgmt:
  network: pced-lab
  bridge: pced-lab
  ipv4-subnet: 192.0.2.0/24
  ipv4-gw: 192.0.2.254

topology:
  defaults:
    kind: linux

  groups:
    routers:
      image: quay.io/frrouting/frr:containerlab-10.7.1
      binds:
        - routers/daemons:/etc/frr/daemons:ro
        - routers/vtysh.conf:/etc/frr/vtysh.conf:ro

  nodes:
    r1:
      group: routers
      mgmt-ipv4: 192.0.2.11
      binds:
        - routers/r1.conf:/etc/frr/frr.conf:ro
    r2:
      group: routers
      mgmt-ipv4: 192.0.2.12
      binds:
        - routers/r2.conf:/etc/frr/frr.conf:ro
    r3:
      group: routers
      mgmt-ipv4: 192.0.2.13
      binds:
        - routers/r3.conf:/etc/frr/frr.conf:ro
        - routers/export-ted:/run/export-ted:ro
        - ted:/run/ted
      exec:
        - sh -c 'sh /run/export-ted /run/ted/ted.json >/dev/null 2>&1 &'
    r4:
      group: routers
      mgmt-ipv4: 192.0.2.14
      binds:
        - routers/r4.conf:/etc/frr/frr.conf:ro
    r5:
      group: routers
      mgmt-ipv4: 192.0.2.15
      binds:
        - routers/r5.conf:/etc/frr/frr.conf:ro
    r6:
      group: routers
      mgmt-ipv4: 192.0.2.16
      binds:
        - routers/r6.conf:/etc/frr/frr.conf:ro
    r7:
      group: routers
      mgmt-ipv4: 192.0.2.17
      binds:
        - routers/r7.conf:/etc/frr/frr.conf:ro

    # Plays r3's TE database to pced by BGP-LS.
    feed:
      image: pced:lab
      mgmt-ipv4: 192.0.2.99
      cmd: topology announce /run/ted/ted.json --peer 192.0.2.100:1790 --as 65000
      restart-policy: always # it exits until the file exists
      binds:
        - ted:/run/ted:ro

    pced:
      image: pced:lab
      mgmt-ipv4: 192.0.2.100
      aliases: [pced]
      cmd: serve --config /run/pced/pced.yaml
      binds:
        - pced.yaml:/run/pced/pced.yaml:ro
        - risks.csv:/run/pced/risks.csv:ro
        - tokens/operator:/run/pced/tokens/operator:ro
        - tokens/prometheus:/run/pced/tokens/prometheus:ro

    prometheus:
      image: prom/prometheus:v2.53.0
      mgmt-ipv4: 192.0.2.201
      aliases: [prometheus]
      binds:
        - ../prometheus/prometheus.yml:/etc/prometheus/prometheus.yml:ro
        - ../prometheus/alerts.yml:/etc/prometheus/alerts.yml:ro
        - tokens/prometheus:/etc/prometheus/pced-token:ro

    grafana:
      image: grafana/grafana:11.1.0
      mgmt-ipv4: 192.0.2.202
      env:
        GF_AUTH_ANONYMOUS_ENABLED: "true"
      binds:
        - ../grafana/provisioning:/etc/grafana/provisioning:ro
        - ../grafana/dashboards:/var/lib/grafana/dashboards:ro

  links:
    - endpoints: ["r1:to-r3", "r3:to-r1"]
    - endpoints: ["r1:to-r4", "r4:to-r1"]
    - endpoints: ["r2:to-r3", "r3:to-r2"]
    - endpoints: ["r2:to-r4", "r4:to-r2"]
    - endpoints: ["r2:to-r5", "r5:to-r2"]
    - endpoints: ["r3:to-r6", "r6:to-r3"]
    - endpoints: ["r3:to-r7", "r7:to-r3"]
    - endpoints: ["r4:to-r6", "r6:to-r4"]
    - endpoints: ["r4:to-r7", "r7:to-r4"]
    - endpoints: ["r5:to-r7", "r7:to-r5"]
