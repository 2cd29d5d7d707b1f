# Tested by: promtool test rules alerts_test.yml
groups:
  - name: crest
    rules:
      - alert: CrestDown
        expr: up{job="crest"} == 0
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: "The fleet node {{ $labels.instance }} cannot be scraped."

      - alert: CrestStuck
        expr: up{job="crest"} == 1 unless on (job, instance) (crest_ready or crest_etcd_leader == 0)
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: "The coordinator of {{ $labels.instance }} does not answer."

      - alert: CrestStoreFailing
        expr: crest_alarms{kind="store_failed"} > 0
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} cannot write its store, so no robot is cleared to move."

      - alert: CrestStoreLost
        expr: crest_alarms{kind="store_lost"} > 0
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} has a new store but robots that have worked before; restore the store, or start with --fresh."

      - alert: CrestStoreRestored
        expr: crest_alarms{kind="store_restored"} > 0
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} runs on a restored store, and moves nothing; correct the shelves, then give crest confirm."

      - alert: CrestHistoryFailing
        expr: crest_alarms{kind="history_failed"} > 0
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} cannot write its history; check its disk."

      - alert: CrestTokensFailing
        expr: crest_alarms{kind="tokens_failed"} > 0
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} cannot use its file of tokens, and would not start again; its log says why."

      - alert: CrestBrokerAway
        expr: crest_mqtt_connected == 0
        for: 15s
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} has no connection to its MQTT broker, so its vehicles stand still; crest status says why."

      - alert: CrestBrokerUnsteady
        expr: increase(crest_mqtt_connections_total[10m]) > 5
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} keeps losing its MQTT broker; look at the network, and for another client with its ID."

      # Unknown vehicles are those of other sites on the same broker.
      - alert: CrestVehicleMessagesRejected
        expr: increase(crest_mqtt_rejected_messages_total{reason!="unknown_vehicle"}[2m]) > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} keeps dropping messages from its MQTT broker, as {{ $labels.reason }}."

      - alert: CrestContactPossible
        expr: crest_inspections_pending > 0
        labels: {severity: critical}
        annotations:
          summary: "{{ $value }} shelves or robots of {{ $labels.instance }} may have had contact; crest status names them."

      - alert: CrestWebhookFailing
        expr: crest_webhook_failing == 1
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "The webhook {{ $labels.receiver }} of {{ $labels.instance }} takes no events; crest status says why."

      - alert: CrestWebhookLostEvents
        expr: increase(crest_webhook_dropped_events_total[15m]) > 0
        labels: {severity: critical}
        annotations:
          summary: "The webhook {{ $labels.receiver }} of {{ $labels.instance }} has lost events, and must read the jobs and shelves anew."

      - alert: CrestSafetyStop
        expr: crest_robot_trouble{state="safety_stop"} == 1
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "Robot {{ $labels.robot }} is held by its scanner or emergency stop; clear its way or release it."

      - alert: CrestRobotSilent
        expr: crest_robot_trouble{state="silent"} == 1
        for: 30s
        labels: {severity: warning}
        annotations:
          summary: "Robot {{ $labels.robot }} is silent, and its cells are closed to the others."

      - alert: CrestRobotNeedsHelp
        expr: crest_robot_trouble{state!~"silent|safety_stop"} == 1
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "Robot {{ $labels.robot }} is {{ $labels.state }}."

      - alert: CrestShelfPresentedTooLong
        expr: crest_station_presented_seconds > 300
        labels: {severity: warning}
        annotations:
          summary: "Station {{ $labels.station }} has presented one shelf for over 5 minutes; release it, or its queue stands still."

      - alert: CrestStationClosedWithVisitsDue
        expr: crest_station_visits_due > 0 and crest_station_closed == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "Station {{ $labels.station }} is closed while {{ $value }} visits wait for it; open it, or name another."

      - alert: CrestStationStarved
        expr: >
          (crest_station_visits_due > 0 and crest_station_closed == 0 and crest_station_presenting == 0
          and changes(crest_station_visits_total[1m]) == 0) and on (job, instance) crest_paused == 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "Station {{ $labels.station }} has {{ $value }} visits due, and has had no shelf for 10 minutes."

      - alert: CrestBatteryFlat
        expr: crest_alarms{kind="battery_flat"} > 0
        labels: {severity: critical}
        annotations:
          summary: "{{ $value }} robots of {{ $labels.instance }} have a flat battery; crest status names them."

      - alert: CrestBatteryNeedsHelp
        expr: crest_alarms{kind=~"battery_(low|fault|unreliable)"} > 0
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "{{ $value }} robots of {{ $labels.instance }} have the alarm {{ $labels.kind }}; crest status says what to do."

      - alert: CrestChargeFailed
        expr: crest_alarms{kind="charge_failed"} > 0
        labels: {severity: warning}
        annotations:
          summary: "The last charge failed on {{ $value }} chargers of {{ $labels.instance }}; crest status names them."

      - alert: CrestChargerBlocked
        expr: crest_chargers{state="blocked"} > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $value }} chargers of {{ $labels.instance }} are closed, cut off or taken by a robot that does not charge."

      # The wait starts again with each delivery, so work that arrives after a quiet spell does not fire it at once.
      - alert: CrestNoProgress
        expr: crest_shelves_pending > 0 and crest_paused == 0 and changes(crest_shelves_delivered_total[1m]) == 0
        for: 10m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} has {{ $value }} shelves to move, and has delivered none for 10 minutes."

      - alert: CrestPlanningSlow
        expr: >
          histogram_quantile(0.99, sum by (job, instance, le) (rate(crest_planning_duration_seconds_bucket{phase="round"}[5m]))) > 0.1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "More than 1% of planning rounds on {{ $labels.instance }} take over 100 ms."

      - alert: CrestClearanceSlow
        expr: >
          histogram_quantile(0.99, sum by (job, instance, le) (rate(crest_report_to_clearance_seconds_bucket[5m]))) > 0.25
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "More than 1% of clearances on {{ $labels.instance }} take over 250 ms; look at planning and at the disk."
