apiVersion: 1
providers:
  - name: pced
    type: file
    options:
      path: /var/lib/grafana/dashboards
