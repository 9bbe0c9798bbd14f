global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files:
  - alerts.yml

scrape_configs:
  - job_name: pced # the alerts select this name
    authorization:
      credentials_file: pced-token # a read-only token, beside this file
    static_configs:
      - targets: ["pced:8189"]
