# Two replicas behind HAProxy, at 127.0.0.1:50051:
#
#     docker compose -f deploy/compose.yaml up --build
name: facet

x-confined: &confined
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  restart: unless-stopped
  # Longer than the drain.
  stop_grace_period: 40s

services:
  replica:
    <<: *confined
    image: facet
    build: ..
    environment:
      # Only the balancer's port is published, and only on loopback.
      FACET_INSECURE: "true"
      FACET_DRAIN_SECONDS: "30"
    deploy:
      replicas: 2
      resources:
        # The server sizes its workers and its memory budget by these.
        limits: {cpus: "2", memory: 2G}

  balancer:
    <<: *confined
    image: haproxy:2.6
    command: [haproxy, -f, /etc/facet/balancing.cfg, -f, /etc/facet/discovery.cfg]
    environment:
      FACET_REPLICAS: replica
    volumes: ["./haproxy:/etc/facet:ro"]
    ports: ["127.0.0.1:50051:50051"]
    depends_on:
      replica: {condition: service_healthy}
