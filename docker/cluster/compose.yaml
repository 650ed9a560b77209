# docker compose -f docker/cluster/compose.yaml up
name: bide-cluster

x-nats: &nats
  image: nats:2.9-alpine
  networks: [nats]
  restart: unless-stopped

x-bide: &bide
  image: bide
  environment:
    BIDE_CLUSTER_NATS: nats://nats-1:4222,nats://nats-2:4222,nats://nats-3:4222
    BIDE_SERVER_TRUSTED_PROXIES: 172.29.74.2
    BIDE_AUTH_ANONYMOUS: "true"
    BIDE_AUTH_SECRET: ${BIDE_AUTH_SECRET:-}  # For admin tokens. Empty is the same as unset.
    BIDE_LOG_FORMAT: json
  networks: [nats, front]
  read_only: true
  cap_drop: [ALL]
  restart: unless-stopped

services:
  nats-1:
    <<: *nats
    command: [--config, /etc/nats/nats.conf, --name, nats-1]
    volumes: ["./nats.conf:/etc/nats/nats.conf:ro", "nats-1:/data"]
  nats-2:
    <<: *nats
    command: [--config, /etc/nats/nats.conf, --name, nats-2]
    volumes: ["./nats.conf:/etc/nats/nats.conf:ro", "nats-2:/data"]
  nats-3:
    <<: *nats
    command: [--config, /etc/nats/nats.conf, --name, nats-3]
    volumes: ["./nats.conf:/etc/nats/nats.conf:ro", "nats-3:/data"]

  bide-1:
    <<: *bide
    build:
      context: ../..
      dockerfile: docker/Dockerfile
  bide-2:
    <<: *bide
    pull_policy: never  # It runs the image that bide-1 builds.
    depends_on: [bide-1]

  balancer:
    image: haproxy:2.6-alpine
    volumes: ["./haproxy.cfg:/usr/local/etc/haproxy/haproxy.cfg:ro"]
    networks:
      front: {ipv4_address: 172.29.74.2}
    ports: ["127.0.0.1:7400:7400"]
    restart: unless-stopped

networks:
  nats:
    internal: true  # These servers ask for no password, so only the nodes may reach them.
  front:
    ipam:
      config: [{subnet: 172.29.74.0/24, gateway: 172.29.74.1, ip_range: 172.29.74.128/25}]

volumes:
  nats-1:
  nats-2:
  nats-3:
