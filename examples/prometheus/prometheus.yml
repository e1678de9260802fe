# Prometheus for a server on this machine; docs/monitoring.md explains it.
global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files: [alerts.yml]

alerting:
  alertmanagers:
    - static_configs:
        - targets: ["127.0.0.1:9093"]

scrape_configs:
  - job_name: riskgrpc
    # List every replica, and not their load balancer.
    static_configs:
      - targets: ["127.0.0.1:50080"]
    # These feeds or nodes with these measures, and besides them only the books and the feeds that have limits.
    params:
      feed: [rates]
      measure: ["es(0.975)", "var(0.99)"]
    # For a server with TLS and keys:
    # scheme: https
    # authorization: { credentials_file: /etc/prometheus/riskgrpc.key }

  # - job_name: riskgrpc-kafka
  #   static_configs:
  #     - targets: ["127.0.0.1:50090"]
