# A vehicle that keeps to the text of VDA 5050 2.1. Copy this file for each make, and change what its manual says.
# docs/integrator/vda5050.md explains each key.
version: 1
vda5050:
  prefix: uagv/v2
  protocol_version: 2.1.0
  map_id: map
  loads: reported
  lift_on: extra_node
  turns_with_shelf: false
  older_keys: false
  ask_for_factsheet: true
  lists_requests: true
  echo_timeout: 2s
  poll_after: 1500ms
  pick:
    type: pick
    parameters: {stationType: floor, loadType: shelf, loadId: "{shelf}"}
  drop:
    type: drop
    parameters: {stationType: floor, loadType: shelf, loadId: "{shelf}"}
  start_charging: {type: startCharging}
  stop_charging: {type: stopCharging}
