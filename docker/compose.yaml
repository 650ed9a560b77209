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
    ports:
      - "127.0.0.1:9090:9090"
    depends_on:
      bide:
        condition: service_healthy
    restart: unless-stopped

volumes:
  journal:
