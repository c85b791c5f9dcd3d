# Laid over compose.yaml: three EventStoreDB nodes, with TLS and passwords. See docs/reference/deployment.md.
# A name of its own keeps its volumes apart from the single node's.
name: rollbook-cluster

x-rollbook: &rollbook
  environment:
    ROLLBOOK_EVENTSTORE_URL: esdb://admin:${EVENTSTORE_ADMIN_PASSWORD:?run ./make-secrets}@eventstore-1:2113,eventstore-2:2113,eventstore-3:2113?tlsCaFile=/certs/ca/ca.crt
  depends_on:
    eventstore-2: {condition: service_healthy}
    eventstore-3: {condition: service_healthy}
  volumes: ["./certs/ca:/certs/ca:ro"]

x-node: &node
  image: docker.eventstore.com/eventstore/eventstoredb-ee:24.10.14
  healthcheck:
    test: [CMD, curl, --fail, --silent, --cacert, /certs/ca/ca.crt, "https://localhost:2113/health/live"]
    interval: 2s
    start_period: 2m
  networks: [storage]
  restart: unless-stopped

x-cluster: &cluster
  EVENTSTORE_CLUSTER_SIZE: "3"
  EVENTSTORE_DISCOVER_VIA_DNS: "false"
  EVENTSTORE_NODE_IP: 0.0.0.0
  EVENTSTORE_REPLICATION_IP: 0.0.0.0
  EVENTSTORE_INSECURE: "false"
  EVENTSTORE_TRUSTED_ROOT_CERTIFICATES_PATH: /certs/ca
  EVENTSTORE_CERTIFICATE_FILE: /certs/node/node.crt
  EVENTSTORE_CERTIFICATE_PRIVATE_KEY_FILE: /certs/node/node.key
  # Without these, both accounts get a well-known password. Only the first start reads them.
  EVENTSTORE_DEFAULT_ADMIN_PASSWORD: ${EVENTSTORE_ADMIN_PASSWORD:?run ./make-secrets}
  EVENTSTORE_DEFAULT_OPS_PASSWORD: ${EVENTSTORE_OPS_PASSWORD:?run ./make-secrets}

services:
  rollbook-1: *rollbook
  rollbook-2: *rollbook

  eventstore-1:
    <<: *node
    environment:
      <<: *cluster
      EVENTSTORE_NODE_HOST_ADVERTISE_AS: eventstore-1
      EVENTSTORE_REPLICATION_HOST_ADVERTISE_AS: eventstore-1
      EVENTSTORE_GOSSIP_SEED: eventstore-2:2113,eventstore-3:2113
    volumes:
      - eventstore-1:/var/lib/eventstore
      - ./certs/ca:/certs/ca:ro
      - ./certs/eventstore-1:/certs/node:ro

  eventstore-2:
    <<: *node
    environment:
      <<: *cluster
      EVENTSTORE_NODE_HOST_ADVERTISE_AS: eventstore-2
      EVENTSTORE_REPLICATION_HOST_ADVERTISE_AS: eventstore-2
      EVENTSTORE_GOSSIP_SEED: eventstore-1:2113,eventstore-3:2113
    volumes:
      - eventstore-2:/var/lib/eventstore
      - ./certs/ca:/certs/ca:ro
      - ./certs/eventstore-2:/certs/node:ro

  eventstore-3:
    <<: *node
    environment:
      <<: *cluster
      EVENTSTORE_NODE_HOST_ADVERTISE_AS: eventstore-3
      EVENTSTORE_REPLICATION_HOST_ADVERTISE_AS: eventstore-3
      EVENTSTORE_GOSSIP_SEED: eventstore-1:2113,eventstore-2:2113
    volumes:
      - eventstore-3:/var/lib/eventstore
      - ./certs/ca:/certs/ca:ro
      - ./certs/eventstore-3:/certs/node:ro

volumes:
  eventstore-2:
  eventstore-3:
