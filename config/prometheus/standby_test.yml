rule_files: [standby.yml, alerts.yml]
evaluation_interval: 5s

tests:
  - name: a handover raises nothing, and a standby is not stuck
    interval: 5s
    input_series:
      - {series: 'up{job="crest",instance="a"}', values: 1x120}
      - {series: 'up{job="crest",instance="b"}', values: 1x120}
      - {series: 'crest_etcd_leader{job="crest",instance="a"}', values: 1x10 0x109}
      - {series: 'crest_etcd_leader{job="crest",instance="b"}', values: 0x9 1x110}
      - {series: 'crest_ready{job="crest",instance="a"}', values: 1x10 stale}
      - {series: 'crest_ready{job="crest",instance="b"}', values: _x10 1x110}
      - {series: 'crest_etcd_standbys{job="crest",instance="b"}', values: 1x120}
      - {series: 'crest_etcd_reachable{job="crest",instance="a"}', values: 1x120}
      - {series: 'crest_etcd_terms_total{job="crest",instance="b"}', values: 0x9 1x110}
      - {series: 'crest_site_file_ignored{job="crest",instance="b"}', values: 0x120}
    promql_expr_test:
      - {expr: 'count_over_time(ALERTS{alertstate="firing"}[10m])', eval_time: 10m, exp_samples: []}

  - name: no leader, while etcd is away and after the last node has gone
    interval: 5s
    input_series:
      - {series: 'crest_etcd_leader{job="crest",site="east",instance="a"}', values: 1 0x20}
      - {series: 'crest_etcd_reachable{job="crest",site="east",instance="a"}', values: 1 0x20}
      - {series: 'crest_etcd_leader{job="crest",site="west",instance="b"}', values: 1 stale}
      - {series: 'crest_etcd_leader{job="crest",site="north",instance="c"}', values: 1x20}
    alert_rule_test:
      - {alertname: CrestNoLeader, eval_time: 15s}
      - alertname: CrestNoLeader
        eval_time: 1m
        exp_alerts:
          - exp_labels: {severity: critical, job: crest, site: east}
            exp_annotations: &no_leader {summary: "No node leads the fleet, so no robot is cleared to move."}
          - exp_labels: {severity: critical, job: crest, site: west}
            exp_annotations: *no_leader
      - {alertname: CrestTwoLeaders, eval_time: 1m}
      - alertname: CrestEtcdAway
        eval_time: 1m
        exp_alerts:
          - exp_labels: {severity: critical, job: crest, site: east, instance: a}
            exp_annotations: {summary: "a cannot reach etcd, so it cannot lead."}

  - name: two leaders, one of them with no standby, an old file and many terms
    interval: 1m
    input_series:
      - {series: 'crest_etcd_leader{job="crest",instance="a"}', values: 1x10}
      - {series: 'crest_etcd_leader{job="crest",instance="b"}', values: 1x10}
      - {series: 'crest_etcd_standbys{job="crest",instance="a"}', values: 0x10}
      - {series: 'crest_etcd_terms_total{job="crest",instance="a"}', values: 0+1x10}
      - {series: 'crest_site_file_ignored{job="crest",instance="a"}', values: 1x10}
    alert_rule_test:
      - alertname: CrestTwoLeaders
        eval_time: 1m
        exp_alerts:
          - exp_labels: {severity: critical, job: crest}
            exp_annotations: {summary: "2 nodes lead; check that all have the same --store."}
      - {alertname: CrestNoStandby, eval_time: 4m}
      - alertname: CrestNoStandby
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: warning, job: crest, instance: a}
            exp_annotations: {summary: "No standby would take over from a."}
      - alertname: CrestLeaderKeepsChanging
        eval_time: 10m
        exp_alerts:
          - exp_labels: {severity: warning, job: crest}
            exp_annotations: {summary: "Leaders keep losing their leases; check etcd's disks and the network, or raise --etcd-ttl."}
      - alertname: CrestSiteFileIgnored
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: warning, job: crest, instance: a}
            exp_annotations: {summary: "a leads with the store's site and not with its own file; its log says why."}
