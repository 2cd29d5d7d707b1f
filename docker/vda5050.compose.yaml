# The fleet node, a broker and two virtual VDA 5050 vehicles. From the repository's root:
#   export CREST_TOKEN=$(openssl rand -hex 16) CREST_MQTT_PASSWORD=$(openssl rand -hex 16) VEHICLE_PASSWORD=$(openssl rand -hex 16)
#   docker compose -f docker/vda5050.compose.yaml up --build
# The broker has no TLS here, so its port is not published.
name: crest-vda5050

services:
  crest:
    build:
      context: ..
      dockerfile: docker/sim.Dockerfile
    # Virtual vehicles start where the site has them, so the node keeps no store. With real ones, give it a volume.
    command: >-
      run /site/site.json --config /site/virtual-agv.yaml --store none --listen 0.0.0.0:8080
      --mqtt mqtt://broker:1883 --mqtt-user crest
    environment:
      CREST_TOKEN: ${CREST_TOKEN:?set it to 16 or more random characters}
      CREST_MQTT_PASSWORD: ${CREST_MQTT_PASSWORD:?set it to random letters and digits}
    volumes: ["../config/vda5050:/site:ro"]
    ports: ["127.0.0.1:8080:8080"]
    read_only: true
    cap_drop: [ALL]
    depends_on: [broker]

  broker:
    image: docker.io/library/eclipse-mosquitto:2.0
    environment:
      CREST_MQTT_PASSWORD: ${CREST_MQTT_PASSWORD:?set it to random letters and digits}
      VEHICLE_PASSWORD: ${VEHICLE_PASSWORD:?set it to random letters and digits}
    entrypoint: [sh, -ec]
    command:
      - |
        cd /mosquitto/data
        umask 077
        printf 'crest:%s\nvehicle:%s\n' "$$CREST_MQTT_PASSWORD" "$$VEHICLE_PASSWORD" > passwords
        mosquitto_passwd -U passwords
        chown mosquitto: passwords
        exec mosquitto -c /mosquitto/config/mosquitto.conf
    volumes: ["./mosquitto:/mosquitto/config:ro"]

  vehicles:
    image: docker.io/library/node:20-slim
    user: node
    working_dir: /home/node
    environment:
      NODE_PATH: /home/node/node_modules
      VEHICLE_PASSWORD: ${VEHICLE_PASSWORD:?set it to random letters and digits}
    command:
      - sh
      - -ec
      - |
        npm install --ignore-scripts vda-5050-lib@1.4.0
        exec node /site/virtual-agv.js --broker "mqtt://vehicle:$$VEHICLE_PASSWORD@broker:1883" /site/site.json > /dev/null
    volumes: ["../config/vda5050:/site:ro"]
    depends_on: [broker]
