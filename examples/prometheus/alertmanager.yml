# Alertmanager for alerts.yml. Put your own pager, mail or chat in place of the webhook.
route:
  receiver: risk-desk
  group_by: [alertname, job]
  group_wait: 10s
  group_interval: 30s

receivers:
  - name: risk-desk
    webhook_configs:
      - url: http://127.0.0.1:5001/
        send_resolved: true

# While no server answers, these would only repeat that.
inhibit_rules:
  - source_matchers: [alertname = RiskServerDown]
    target_matchers: [alertname =~ RiskLimitUnknown|RiskFeedSilent|RiskBookWaiting]
    equal: [job]
