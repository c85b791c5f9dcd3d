# PostgreSQL, one EventStoreDB node and two Rollbook instances. See docs/reference/deployment.md.
name: rollbook

x-rollbook: &rollbook
  build:
    context: ..
    dockerfile: deploy/Dockerfile
  environment:
    ROLLBOOK_DATABASE_URL: postgres://rollbook:${POSTGRES_PASSWORD:?run ./make-secrets}@postgres/rollbook?sslmode=disable
    ROLLBOOK_EVENTSTORE_URL: esdb://eventstore-1:2113?tls=false
    ROLLBOOK_MASTER_KEY: ${ROLLBOOK_MASTER_KEY:?run ./make-secrets}
  depends_on:
    postgres: {condition: service_healthy}
    eventstore-1: {condition: service_healthy}
  networks: [front, storage]
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  # Requests get 20 seconds to finish.
  stop_grace_period: 30s
  restart: unless-stopped

services:
  rollbook-1:
    <<: *rollbook
    ports: ["127.0.0.1:4000:4000"]
    # It holds the list of erasures, which must outlive the databases.
    volumes: ["rollbook-1:/var/lib/rollbook"]

  rollbook-2:
    <<: *rollbook
    ports: ["127.0.0.1:4001:4000"]
    volumes: ["rollbook-2:/var/lib/rollbook"]

  postgres:
    image: postgres:17
    environment:
      POSTGRES_USER: rollbook
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?run ./make-secrets}
    healthcheck:
      # Over TCP, as the image first runs a short-lived server on its socket alone.
      test: [CMD, pg_isready, -q, -h, 127.0.0.1, -U, rollbook]
      interval: 2s
      start_period: 1m
    volumes: ["postgres:/var/lib/postgresql/data"]
    networks: [storage]
    shm_size: 256m
    stop_grace_period: 1m
    restart: unless-stopped

  eventstore-1:
    image: docker.eventstore.com/eventstore/eventstoredb-ee:24.10.14
    environment:
      EVENTSTORE_CLUSTER_SIZE: "1"
      # No TLS and no accounts, so its port must never be published.
      EVENTSTORE_INSECURE: "true"
    healthcheck:
      test: [CMD, curl, --fail, --silent, "http://localhost:2113/health/live"]
      interval: 2s
      start_period: 2m
    volumes: ["eventstore-1:/var/lib/eventstore"]
    networks: [storage]
    restart: unless-stopped

networks:
  front:
  storage:
    internal: true

volumes:
  rollbook-1:
  rollbook-2:
  postgres:
  eventstore-1:
