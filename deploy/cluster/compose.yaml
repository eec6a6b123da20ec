# Two brokers on three OpenSearch nodes, to try a cluster on one machine. Put your sources in isobroker.toml.
# sudo sysctl vm.max_map_count=262144
# docker compose -f deploy/cluster/compose.yaml up --build
x-search: &search
  image: opensearchproject/opensearch:2.19.6
  restart: unless-stopped
  networks: [search]
  environment:
    discovery.seed_hosts: search-1,search-2,search-3
    cluster.initial_cluster_manager_nodes: search-1,search-2,search-3
    OPENSEARCH_JAVA_OPTS: -Xms1g -Xmx1g
    # Only the brokers can reach these nodes. In any other setup, keep the security plugin enabled.
    DISABLE_SECURITY_PLUGIN: "true"
    DISABLE_INSTALL_DEMO_CONFIG: "true"
  healthcheck:
    test: ["CMD", "curl", "--fail", "--silent", "http://127.0.0.1:9200/_cluster/health"]
    interval: 10s
    retries: 30

x-broker: &broker
  build:
    context: ../..
    dockerfile: deploy/Dockerfile
  restart: unless-stopped
  networks: [default, search]
  depends_on:
    search-1:
      condition: service_healthy
  environment:
    ISOBROKER_ADMIN_TOKEN:
    ISOBROKER_BASE_URL:
    ISOBROKER_CONFIG: /etc/isobroker/isobroker.toml
  volumes:
    - .:/etc/isobroker:ro
  tmpfs:
    - /tmp
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

services:
  search-1:
    <<: *search
    hostname: search-1
    volumes: ["search-1:/usr/share/opensearch/data"]
  search-2:
    <<: *search
    hostname: search-2
    volumes: ["search-2:/usr/share/opensearch/data"]
  search-3:
    <<: *search
    hostname: search-3
    volumes: ["search-3:/usr/share/opensearch/data"]
  broker-1:
    <<: *broker
    ports: ["127.0.0.1:8080:8080"]
  broker-2:
    <<: *broker
    ports: ["127.0.0.1:8081:8080"]

networks:
  search:
    internal: true

volumes:
  search-1:
  search-2:
  search-3:
