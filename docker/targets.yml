# Where Prometheus finds the node within compose.yaml.
- targets: ["crest:8080"]
