apiVersion: 1
providers:
  - name: crest
    type: file
    options:
      path: /var/lib/grafana/dashboards
