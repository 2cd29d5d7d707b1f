# Two nodes on simulated robots, which elect a leader through three members of etcd. From the repository's root:
#   export CREST_TOKEN=$(openssl rand -hex 16)
#   docker compose -f docker/standby.compose.yaml up --build
#   crest status --server 127.0.0.1:8081,127.0.0.1:8082
# etcd has no TLS and no users here, so it is on a network that only the nodes can reach.
name: crest-standby

x-node: &node
  build:
    context: ..
    dockerfile: docker/sim.Dockerfile
  environment:
    CREST_TOKEN: ${CREST_TOKEN:?set it to 16 or more random characters}
  networks: [default, store]
  read_only: true
  cap_drop: [ALL]
  restart: unless-stopped
  depends_on: [etcd1, etcd2, etcd3]

x-etcd: &etcd
  image: quay.io/coreos/etcd:v3.5.21
  environment:
    ETCD_DATA_DIR: /data
    ETCD_LISTEN_CLIENT_URLS: http://0.0.0.0:2379
    ETCD_LISTEN_PEER_URLS: http://0.0.0.0:2380
    ETCD_INITIAL_CLUSTER: etcd1=http://etcd1:2380,etcd2=http://etcd2:2380,etcd3=http://etcd3:2380
  networks: [store]
  restart: unless-stopped

services:
  crest1:
    <<: *node
    command: >-
      run /etc/crest/example.yaml --sim --listen 0.0.0.0:8080 --advertise 127.0.0.1:8081
      --store etcd://etcd1:2379,etcd2:2379,etcd3:2379/example
    ports: ["127.0.0.1:8081:8080"]

  crest2:
    <<: *node
    command: >-
      run /etc/crest/example.yaml --sim --listen 0.0.0.0:8080 --advertise 127.0.0.1:8082
      --store etcd://etcd1:2379,etcd2:2379,etcd3:2379/example
    ports: ["127.0.0.1:8082:8080"]

  etcd1:
    <<: *etcd
    command: etcd --name etcd1 --advertise-client-urls http://etcd1:2379 --initial-advertise-peer-urls http://etcd1:2380
    volumes: ["etcd1:/data"]

  etcd2:
    <<: *etcd
    command: etcd --name etcd2 --advertise-client-urls http://etcd2:2379 --initial-advertise-peer-urls http://etcd2:2380
    volumes: ["etcd2:/data"]

  etcd3:
    <<: *etcd
    command: etcd --name etcd3 --advertise-client-urls http://etcd3:2379 --initial-advertise-peer-urls http://etcd3:2380
    volumes: ["etcd3:/data"]

networks:
  store:
    internal: true

volumes:
  etcd1:
  etcd2:
  etcd3:
