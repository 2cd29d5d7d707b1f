# The virtual vehicle of the npm package vda-5050-lib 1.4. docs/integrator/vda5050.md explains each key.
#   crest run site.yaml --mqtt mqtt://127.0.0.1:1883 --config config/vda5050/virtual-agv.yaml
version: 1
vda5050:
  prefix: uagv/v2
  protocol_version: 2.0.0
  map_id: map
  # It lists no loads before its first pick.
  loads: omitted_when_empty
  # It reads instant actions only under their older key.
  older_keys: true
  # It accepts only these values. An action takes one second more than its duration.
  pick:
    parameters: {stationType: floor, loadType: EPAL, duration: 1}
  drop:
    parameters: {stationType: floor, loadType: EPAL, duration: 1}
