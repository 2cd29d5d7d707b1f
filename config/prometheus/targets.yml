# One HOST:PORT for each fleet node. Prometheus notices edits by itself.
- targets: ["127.0.0.1:8080"]
