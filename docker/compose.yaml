# docker compose -f docker/compose.yaml up
name: bide

services:
  bide:
    image: bide
    build:
      context: ..
      dockerfile: docker/Dockerfile
    environment:
      BIDE_AUTH_ANONYMOUS: "true"
      BIDE_AUTH_SECRET: ${BIDE_AUTH_SECRET:-}  # For admin tokens. Empty is the same as unset.
      BIDE_LOG_FORMAT: json
    ports:
      - "127.0.0.1:7400:7400"
    volumes:
      - journal:/data
    read_only: true
    cap_drop: [ALL]
    restart: unless-stopped

  prometheus:
    image: prom/prometheus:v2.53.0
    volumes:
      - ./prometheus.yml:/etc/prometheus/prometheus.yml:ro
      - ./alerts.yml:/etc/prometheus/alerts.yml:ro
    ports:
      - "127.0.0.1:9090:9090"
    depends_on:
      bide:
        condition: service_healthy
    restart: unless-stopped

  grafana:
    image: grafana/grafana:12.3.1
    environment:
      # Anyone who reaches the port can look, and nobody can sign in.
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_AUTH_ANONYMOUS_ORG_ROLE: Viewer
      GF_AUTH_BASIC_ENABLED: "false"
      GF_AUTH_DISABLE_LOGIN_FORM: "true"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/bide.json
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_ANALYTICS_CHECK_FOR_UPDATES: "false"
      GF_ANALYTICS_CHECK_FOR_PLUGIN_UPDATES: "false"
      GF_PLUGINS_PREINSTALL_DISABLED: "true"
    volumes:
      - ./grafana/datasource.yml:/etc/grafana/provisioning/datasources/bide.yml:ro
      - ./grafana/provider.yml:/etc/grafana/provisioning/dashboards/bide.yml:ro
      - ./grafana/dashboard.json:/etc/grafana/dashboards/bide.json:ro
    ports:
      - "127.0.0.1:3000:3000"
    depends_on: [prometheus]
    restart: unless-stopped

volumes:
  journal:
