# pced with Prometheus and Grafana. docs/guides/install.md says how to start it.
name: pced

services:
  pced:
    build: {context: ../.., dockerfile: deploy/Dockerfile}
    restart: unless-stopped
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    ulimits: {nofile: 65536}
    environment:
      PCED_OPERATOR_TOKEN: ${PCED_OPERATOR_TOKEN:?set it in .env}
      PCED_READ_ONLY_TOKEN: ${PCED_READ_ONLY_TOKEN:?set it in .env}
    volumes:
      - ./pced.yaml:/etc/pced/pced.yaml:ro
      - ./network.yaml:/etc/pced/network.yaml:ro
      - state:/var/lib/pced
    ports:
      - 127.0.0.1:4189:4189
      - 127.0.0.1:8189:8189

  prometheus:
    image: prom/prometheus:v2.53.0
    restart: unless-stopped
    volumes:
      - ../prometheus/prometheus.yml:/etc/prometheus/prometheus.yml:ro
      - ../prometheus/alerts.yml:/etc/prometheus/alerts.yml:ro
      - metrics:/prometheus
    secrets:
      - {source: pced-token, target: /etc/prometheus/pced-token}

  grafana:
    image: grafana/grafana:11.1.0
    restart: unless-stopped
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_PASSWORD:?set it in .env}
    volumes:
      - ../grafana/provisioning:/etc/grafana/provisioning:ro
      - ../grafana/dashboards:/var/lib/grafana/dashboards:ro
    ports:
      - 127.0.0.1:3000:3000

secrets:
  pced-token: {environment: PCED_READ_ONLY_TOKEN}

volumes:
  state:
  metrics:
