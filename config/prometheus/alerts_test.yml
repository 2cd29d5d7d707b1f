rule_files: [alerts.yml]
evaluation_interval: 30s

tests:
  - name: a node that is down, and one that answers without its coordinator
    interval: 30s
    input_series:
      - {series: 'up{job="crest", instance="down"}', values: "1 0x4"}
      - {series: 'up{job="crest", instance="stuck"}', values: "1x5"}
      - {series: 'up{job="crest", instance="well"}', values: "1x5"}
      - {series: 'crest_ready{job="crest", instance="well"}', values: "0x5"}
    alert_rule_test:
      - {alertname: CrestDown, eval_time: 30s, exp_alerts: []}
      - alertname: CrestDown
        eval_time: 1m
        exp_alerts:
          - exp_labels: {severity: critical, job: crest, instance: down}
            exp_annotations: {summary: The fleet node down cannot be scraped.}
      - alertname: CrestStuck
        eval_time: 1m
        exp_alerts:
          - exp_labels: {severity: critical, job: crest, instance: stuck}
            exp_annotations: {summary: The coordinator of stuck does not answer.}

  - name: a webhook that fails for long, one that soon recovers, and one that loses events
    interval: 30s
    input_series:
      - {series: 'crest_webhook_failing{instance="a", receiver="dead"}', values: "0 1x5"}
      - {series: 'crest_webhook_failing{instance="a", receiver="back"}', values: "0 1 1 0x3"}
      - {series: 'crest_webhook_dropped_events_total{instance="a", receiver="dead"}', values: "0 0 0 7 7"}
      - {series: 'crest_webhook_dropped_events_total{instance="a", receiver="back"}', values: "0x4"}
    alert_rule_test:
      - {alertname: CrestWebhookFailing, eval_time: 1m, exp_alerts: []}
      - alertname: CrestWebhookFailing
        eval_time: 2m
        exp_alerts:
          - exp_labels: {severity: critical, instance: a, receiver: dead}
            exp_annotations: {summary: "The webhook dead of a takes no events; crest status says why."}
      - {alertname: CrestWebhookLostEvents, eval_time: 1m, exp_alerts: []}
      - alertname: CrestWebhookLostEvents
        eval_time: 2m
        exp_alerts:
          - exp_labels: {severity: critical, instance: a, receiver: dead}
            exp_annotations: {summary: "The webhook dead of a has lost events, and must read the jobs and shelves anew."}

  - name: a failing store fires at once, and other alarms do not
    interval: 30s
    input_series:
      - {series: 'crest_alarms{instance="a", kind="store_failed"}', values: "_ 1 stale"}
      - {series: 'crest_alarms{instance="a", kind="lift_failed"}', values: "1x2"}
    alert_rule_test:
      - alertname: CrestStoreFailing
        eval_time: 30s
        exp_alerts:
          - exp_labels: {severity: critical, instance: a, kind: store_failed}
            exp_annotations: {summary: "a cannot write its store, so no robot is cleared to move."}
      - {alertname: CrestStoreFailing, eval_time: 1m, exp_alerts: []}

  - name: a failing history and a broken file of tokens fire after a minute
    interval: 30s
    input_series:
      - {series: 'crest_alarms{instance="a", kind="history_failed"}', values: "1x2"}
      - {series: 'crest_alarms{instance="b", kind="tokens_failed"}', values: "1x2"}
    alert_rule_test:
      - {alertname: CrestHistoryFailing, eval_time: 30s, exp_alerts: []}
      - alertname: CrestHistoryFailing
        eval_time: 1m
        exp_alerts:
          - exp_labels: {severity: warning, instance: a, kind: history_failed}
            exp_annotations: {summary: "a cannot write its history; check its disk."}
      - alertname: CrestTokensFailing
        eval_time: 1m
        exp_alerts:
          - exp_labels: {severity: warning, instance: b, kind: tokens_failed}
            exp_annotations: {summary: "b cannot use its file of tokens, and would not start again; its log says why."}

  - name: a lost store, a restored one and a possible contact fire at once
    interval: 30s
    input_series:
      - {series: 'crest_alarms{instance="a", kind="store_lost"}', values: "_ 1"}
      - {series: 'crest_alarms{instance="b", kind="store_restored"}', values: "_ 1"}
      - {series: 'crest_inspections_pending{instance="a"}', values: "0 2 0"}
    alert_rule_test:
      - alertname: CrestStoreLost
        eval_time: 30s
        exp_alerts:
          - exp_labels: {severity: critical, instance: a, kind: store_lost}
            exp_annotations: {summary: "a has a new store but robots that have worked before; restore the store, or start with --fresh."}
      - alertname: CrestStoreRestored
        eval_time: 30s
        exp_alerts:
          - exp_labels: {severity: critical, instance: b, kind: store_restored}
            exp_annotations: {summary: "b runs on a restored store, and moves nothing; correct the shelves, then give crest confirm."}
      - alertname: CrestContactPossible
        eval_time: 30s
        exp_alerts:
          - exp_labels: {severity: critical, instance: a}
            exp_annotations: {summary: "2 shelves or robots of a may have had contact; crest status names them."}
      - {alertname: CrestContactPossible, eval_time: 1m, exp_alerts: []}

  - name: a robot in trouble is named, unless it is soon back
    interval: 30s
    input_series:
      - {series: 'crest_robot_trouble{robot="r1", state="silent"}', values: "1x5"}
      - {series: 'crest_robot_trouble{robot="r2", state="silent"}', values: "_ 1 stale"}
      - {series: 'crest_robot_trouble{robot="r3", state="faulted"}', values: "1x5"}
      - {series: 'crest_robot_trouble{robot="r4", state="safety_stop"}', values: "1x5"}
    alert_rule_test:
      - alertname: CrestSafetyStop
        eval_time: 2m
        exp_alerts:
          - exp_labels: {severity: warning, robot: r4, state: safety_stop}
            exp_annotations: {summary: "Robot r4 is held by its scanner or emergency stop; clear its way or release it."}
      - alertname: CrestRobotSilent
        eval_time: 30s
        exp_alerts:
          - exp_labels: {severity: warning, robot: r1, state: silent}
            exp_annotations: {summary: "Robot r1 is silent, and its cells are closed to the others."}
      - {alertname: CrestRobotNeedsHelp, eval_time: 90s, exp_alerts: []}
      - alertname: CrestRobotNeedsHelp
        eval_time: 2m
        exp_alerts:
          - exp_labels: {severity: warning, robot: r3, state: faulted}
            exp_annotations: {summary: Robot r3 is faulted.}

  - name: only a fleet with work that is neither paused nor delivering makes no progress
    interval: 30s
    input_series:
      - {series: 'crest_shelves_pending{instance="stalled"}', values: "7x30"}
      - {series: 'crest_paused{instance="stalled"}', values: "0x30"}
      - {series: 'crest_shelves_delivered_total{instance="stalled"}', values: "3x30"}
      - {series: 'crest_shelves_pending{instance="paused"}', values: "7x30"}
      - {series: 'crest_paused{instance="paused"}', values: "1x30"}
      - {series: 'crest_shelves_delivered_total{instance="paused"}', values: "3x30"}
      - {series: 'crest_shelves_pending{instance="just started"}', values: "0x24 7x5"}
      - {series: 'crest_paused{instance="just started"}', values: "0x30"}
      - {series: 'crest_shelves_delivered_total{instance="just started"}', values: "3x30"}
      - {series: 'crest_shelves_pending{instance="slow"}', values: "7x30"}
      - {series: 'crest_paused{instance="slow"}', values: "0x30"}
      - {series: 'crest_shelves_delivered_total{instance="slow"}', values: "3x14 4x15"}
    alert_rule_test:
      - {alertname: CrestNoProgress, eval_time: 9m, exp_alerts: []}
      - alertname: CrestNoProgress
        eval_time: 15m
        exp_alerts:
          - exp_labels: {severity: critical, instance: stalled}
            exp_annotations: {summary: "stalled has 7 shelves to move, and has delivered none for 10 minutes."}

  - name: a station alerts if its shelf stays, if it is closed while visits wait, or if no shelf comes
    interval: 30s
    input_series:
      - {series: 'crest_paused{instance="n"}', values: "0x30"}
      - {series: 'crest_station_presented_seconds{instance="n", station="held"}', values: "0+30x30"}
      - {series: 'crest_station_visits_due{instance="n", station="held"}', values: "2x30"}
      - {series: 'crest_station_closed{instance="n", station="held"}', values: "0x30"}
      - {series: 'crest_station_presenting{instance="n", station="held"}', values: "1x30"}
      - {series: 'crest_station_visits_total{instance="n", station="held"}', values: "5x30"}
      - {series: 'crest_station_presented_seconds{instance="n", station="shut"}', values: "0x30"}
      - {series: 'crest_station_visits_due{instance="n", station="shut"}', values: "3x30"}
      - {series: 'crest_station_closed{instance="n", station="shut"}', values: "1x30"}
      - {series: 'crest_station_presenting{instance="n", station="shut"}', values: "0x30"}
      - {series: 'crest_station_visits_total{instance="n", station="shut"}', values: "5x30"}
      - {series: 'crest_station_visits_due{instance="n", station="unused"}', values: "0x30"}
      - {series: 'crest_station_closed{instance="n", station="unused"}', values: "1x30"}
      - {series: 'crest_station_visits_due{instance="n", station="starved"}', values: "4x30"}
      - {series: 'crest_station_closed{instance="n", station="starved"}', values: "0x30"}
      - {series: 'crest_station_presenting{instance="n", station="starved"}', values: "0x30"}
      - {series: 'crest_station_visits_total{instance="n", station="starved"}', values: "5x30"}
      - {series: 'crest_station_visits_due{instance="n", station="busy"}', values: "4x30"}
      - {series: 'crest_station_closed{instance="n", station="busy"}', values: "0x30"}
      - {series: 'crest_station_presenting{instance="n", station="busy"}', values: "0x30"}
      - {series: 'crest_station_visits_total{instance="n", station="busy"}', values: "5+1x30"}
    alert_rule_test:
      - {alertname: CrestShelfPresentedTooLong, eval_time: 4m, exp_alerts: []}
      - alertname: CrestShelfPresentedTooLong
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: warning, instance: "n", station: held}
            exp_annotations: {summary: "Station held has presented one shelf for over 5 minutes; release it, or its queue stands still."}
      - {alertname: CrestStationClosedWithVisitsDue, eval_time: 4m, exp_alerts: []}
      - alertname: CrestStationClosedWithVisitsDue
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: warning, instance: "n", station: shut}
            exp_annotations: {summary: "Station shut is closed while 3 visits wait for it; open it, or name another."}
      - {alertname: CrestStationStarved, eval_time: 9m, exp_alerts: []}
      - alertname: CrestStationStarved
        eval_time: 12m
        exp_alerts:
          - exp_labels: {severity: warning, instance: "n", station: starved}
            exp_annotations: {summary: "Station starved has 4 visits due, and has had no shelf for 10 minutes."}

  - name: latency is judged by its 99th percentile, and a long solve is no round
    interval: 30s
    input_series:
      - {series: 'crest_planning_duration_seconds_bucket{instance="slow", phase="round", le="0.1"}', values: "0+98x20"}
      - {series: 'crest_planning_duration_seconds_bucket{instance="slow", phase="round", le="0.25"}', values: "0+100x20"}
      - {series: 'crest_planning_duration_seconds_bucket{instance="slow", phase="round", le="+Inf"}', values: "0+100x20"}
      - {series: 'crest_planning_duration_seconds_bucket{instance="fast", phase="round", le="0.1"}', values: "0+199x20"}
      - {series: 'crest_planning_duration_seconds_bucket{instance="fast", phase="round", le="0.25"}', values: "0+200x20"}
      - {series: 'crest_planning_duration_seconds_bucket{instance="fast", phase="round", le="+Inf"}', values: "0+200x20"}
      - {series: 'crest_planning_duration_seconds_bucket{instance="fast", phase="solve", le="0.1"}', values: "0x20"}
      - {series: 'crest_planning_duration_seconds_bucket{instance="fast", phase="solve", le="0.25"}', values: "0+50x20"}
      - {series: 'crest_planning_duration_seconds_bucket{instance="fast", phase="solve", le="+Inf"}', values: "0+50x20"}
      - {series: 'crest_report_to_clearance_seconds_bucket{instance="slow", le="0.25"}', values: "0+98x20"}
      - {series: 'crest_report_to_clearance_seconds_bucket{instance="slow", le="0.5"}', values: "0+100x20"}
      - {series: 'crest_report_to_clearance_seconds_bucket{instance="slow", le="+Inf"}', values: "0+100x20"}
      - {series: 'crest_report_to_clearance_seconds_bucket{instance="fast", le="0.25"}', values: "0+100x20"}
      - {series: 'crest_report_to_clearance_seconds_bucket{instance="fast", le="+Inf"}', values: "0+100x20"}
    alert_rule_test:
      - {alertname: CrestPlanningSlow, eval_time: 4m, exp_alerts: []}
      - alertname: CrestPlanningSlow
        eval_time: 8m
        exp_alerts:
          - exp_labels: {severity: warning, instance: slow}
            exp_annotations: {summary: More than 1% of planning rounds on slow take over 100 ms.}
      - alertname: CrestClearanceSlow
        eval_time: 8m
        exp_alerts:
          - exp_labels: {severity: warning, instance: slow}
            exp_annotations: {summary: More than 1% of clearances on slow take over 250 ms; look at planning and at the disk.}

  - name: a flat battery and a failed charge fire at once, and a low battery or a blocked charger only if it lasts
    interval: 1m
    input_series:
      - {series: 'crest_alarms{instance="a", kind="battery_flat"}', values: "1x20"}
      - {series: 'crest_alarms{instance="a", kind="charge_failed"}', values: "2x20"}
      - {series: 'crest_alarms{instance="a", kind="battery_low"}', values: "3x20"}
      - {series: 'crest_chargers{instance="a", state="blocked"}', values: "1x20"}
      - {series: 'crest_chargers{instance="a", state="free"}', values: "1x20"}
    alert_rule_test:
      - alertname: CrestBatteryFlat
        eval_time: 0m
        exp_alerts:
          - exp_labels: {severity: critical, instance: a, kind: battery_flat}
            exp_annotations: {summary: "1 robots of a have a flat battery; crest status names them."}
      - alertname: CrestChargeFailed
        eval_time: 0m
        exp_alerts:
          - exp_labels: {severity: warning, instance: a, kind: charge_failed}
            exp_annotations: {summary: "The last charge failed on 2 chargers of a; crest status names them."}
      - {alertname: CrestBatteryNeedsHelp, eval_time: 1m, exp_alerts: []}
      - alertname: CrestBatteryNeedsHelp
        eval_time: 2m
        exp_alerts:
          - exp_labels: {severity: warning, instance: a, kind: battery_low}
            exp_annotations: {summary: "3 robots of a have the alarm battery_low; crest status says what to do."}
      - {alertname: CrestChargerBlocked, eval_time: 14m, exp_alerts: []}
      - alertname: CrestChargerBlocked
        eval_time: 15m
        exp_alerts:
          - exp_labels: {severity: warning, instance: a, state: blocked}
            exp_annotations: {summary: "1 chargers of a are closed, cut off or taken by a robot that does not charge."}

  - name: a broker that stays away, a connection that keeps breaking and dropped messages fire, but not another site's vehicles
    interval: 10s
    input_series:
      - {series: 'crest_mqtt_connected{instance="away"}', values: "0x100"}
      - {series: 'crest_mqtt_connected{instance="restarted"}', values: "0 1x100"}
      - {series: 'crest_mqtt_connections_total{instance="restarted"}', values: "1 2x100"}
      - {series: 'crest_mqtt_connections_total{instance="cut"}', values: "0+1x100"}
      - {series: 'crest_mqtt_rejected_messages_total{instance="a", reason="malformed"}', values: "0+1x100"}
      - {series: 'crest_mqtt_rejected_messages_total{instance="a", reason="unknown_vehicle"}', values: "0+900x100"}
      - {series: 'crest_mqtt_rejected_messages_total{instance="once", reason="too_large"}', values: "0 1x100"}
    alert_rule_test:
      - {alertname: CrestBrokerAway, eval_time: 0m, exp_alerts: []}
      - alertname: CrestBrokerAway
        eval_time: 1m
        exp_alerts:
          - exp_labels: {severity: critical, instance: away}
            exp_annotations: {summary: "away has no connection to its MQTT broker, so its vehicles stand still; crest status says why."}
      - alertname: CrestBrokerUnsteady
        eval_time: 5m
        exp_alerts:
          - exp_labels: {severity: warning, instance: cut}
            exp_annotations: {summary: "cut keeps losing its MQTT broker; look at the network, and for another client with its ID."}
      - alertname: CrestVehicleMessagesRejected
        eval_time: 8m
        exp_alerts:
          - exp_labels: {severity: warning, instance: a, reason: malformed}
            exp_annotations: {summary: "a keeps dropping messages from its MQTT broker, as malformed."}
