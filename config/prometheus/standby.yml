# For nodes that share a store in etcd. Give the nodes of each store a label site, if one Prometheus watches several.
# Tested by: promtool test rules standby_test.yml
groups:
  - name: crest-standby
    rules:
      - alert: CrestNoLeader
        # The look back keeps the alert up when no node can be scraped at all.
        expr: max by (job, site) (last_over_time(crest_etcd_leader[1h])) * 0 unless max by (job, site) (crest_etcd_leader) == 1
        for: 15s
        labels: {severity: critical}
        annotations:
          summary: "No node leads the fleet, so no robot is cleared to move."

      - alert: CrestTwoLeaders
        # Two nodes are scraped at different moments, so both may seem to lead just after a handover.
        expr: sum by (job, site) (crest_etcd_leader) > 1
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: "{{ $value }} nodes lead; check that all have the same --store."

      - alert: CrestNoStandby
        expr: crest_etcd_standbys == 0 and crest_etcd_leader == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "No standby would take over from {{ $labels.instance }}."

      - alert: CrestEtcdAway
        expr: crest_etcd_reachable == 0
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} cannot reach etcd, so it cannot lead."

      - alert: CrestLeaderKeepsChanging
        expr: sum by (job, site) (increase(crest_etcd_terms_total[10m])) > 5
        labels: {severity: warning}
        annotations:
          summary: "Leaders keep losing their leases; check etcd's disks and the network, or raise --etcd-ttl."

      - alert: CrestSiteFileIgnored
        expr: crest_site_file_ignored == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} leads with the store's site and not with its own file; its log says why."
