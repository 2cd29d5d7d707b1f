# Run with: prometheus --config.file=config/prometheus/prometheus.yml
# The files that it names lie beside this one.
global:
  scrape_interval: 5s
  evaluation_interval: 5s

rule_files:
  - alerts.yml
  - standby.yml

scrape_configs:
  - job_name: crest
    file_sd_configs:
      - files: [targets.yml]
    authorization:
      # Put the node's token in this file. It may stay empty for a node that has none.
      credentials_file: token
