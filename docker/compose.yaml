# The simulated fleet with Prometheus and Grafana. From the repository's root:
#   export CREST_TOKEN=$(openssl rand -hex 16)
#   docker compose -f docker/compose.yaml up --build
# Only the host itself can reach the ports: Prometheus and Grafana ask for no password.
name: crest

services:
  crest:
    build:
      context: ..
      dockerfile: docker/sim.Dockerfile
    environment:
      CREST_TOKEN: ${CREST_TOKEN:?set it to 16 or more random characters}
    ports: ["127.0.0.1:8080:8080"]
    read_only: true
    cap_drop: [ALL]
    healthcheck:
      test: [CMD, crest, status]
      interval: 10s

  prometheus:
    image: docker.io/prom/prometheus:v3.5.0
    volumes:
      - ../config/prometheus/prometheus.yml:/etc/prometheus/prometheus.yml:ro
      - ../config/prometheus/alerts.yml:/etc/prometheus/alerts.yml:ro
      - ../config/prometheus/standby.yml:/etc/prometheus/standby.yml:ro
      - ./targets.yml:/etc/prometheus/targets.yml:ro
      - prometheus:/prometheus
    secrets:
      - source: token
        target: /etc/prometheus/token
    ports: ["127.0.0.1:9090:9090"]
    depends_on: [crest]

  grafana:
    image: docker.io/grafana/grafana:12.1.0
    environment:
      PROMETHEUS_URL: http://prometheus:9090
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_AUTH_DISABLE_LOGIN_FORM: "true"
      GF_SECURITY_DISABLE_INITIAL_ADMIN_CREATION: "true"
      GF_ANALYTICS_REPORTING_ENABLED: "false"
    volumes:
      - ../config/grafana/provisioning:/etc/grafana/provisioning:ro
      - ../config/grafana/dashboards:/var/lib/grafana/dashboards:ro
    ports: ["127.0.0.1:3000:3000"]
    depends_on: [prometheus]

secrets:
  token:
    environment: CREST_TOKEN

volumes:
  prometheus:
