# Cases for `promtool test rules`, with one sample a minute. Each check lists every alert that fires at its time.
rule_files: [alerts.yml]
evaluation_interval: 1m
tests:
  - name: Two replicas raise one alert for a breach, until five minutes after the recovery
    interval: 1m
    input_series:
      - series: up{job="riskgrpc", instance="a"}
        values: 1x200
      - series: up{job="riskgrpc", instance="b"}
        values: 1x200
      - series: riskgrpc_limit_breached{job="riskgrpc", instance="a", feed="f", limit="l"}
        values: 0x9 1x9 0x20
      - series: riskgrpc_limit_event_revision{job="riskgrpc", instance="a", feed="f", limit="l"}
        values: 0x9 7x9 9x20
      - series: riskgrpc_limit_breached{job="riskgrpc", instance="b", feed="f", limit="l"}
        values: 0x9 1x9 0x20
      - series: riskgrpc_limit_event_revision{job="riskgrpc", instance="b", feed="f", limit="l"}
        values: 0x9 7x9 9x20
    promql_expr_test:
      - expr: &firing count by (alertname, feed) (ALERTS{alertstate="firing"})
        eval_time: 9m
        exp_samples: []
      - expr: *firing
        eval_time: 10m
        exp_samples:
          - { labels: '{alertname="RiskLimitBreached", feed="f"}', value: 1 }
      - expr: *firing
        eval_time: 19m
        exp_samples:
          - { labels: '{alertname="RiskLimitBreached", feed="f"}', value: 1 }
      - expr: *firing
        eval_time: 23m
        exp_samples:
          - { labels: '{alertname="RiskLimitBreached", feed="f"}', value: 1 }
      - { expr: *firing, eval_time: 25m, exp_samples: [] }
    alert_rule_test:
      - alertname: RiskLimitBreached
        eval_time: 10m
        exp_alerts:
          - exp_labels: { job: riskgrpc, feed: f, limit: l, severity: critical }
            exp_annotations: { summary: "The limit l on f is breached, or was within five minutes." }

  - name: A breach that no scrape saw raises it too, even during a restart or before a new limit's first scrape
    interval: 1m
    input_series:
      - series: up{job="riskgrpc", instance="a"}
        values: 1x19 0x7 1x30
      - series: riskgrpc_limit_breached{job="riskgrpc", instance="a", feed="f", limit="l"}
        values: 0x19 stale _x7 0x30
      - series: riskgrpc_limit_event_revision{job="riskgrpc", instance="a", feed="f", limit="l"}
        values: 3x9 5x9 stale _x7 8x30
      - series: riskgrpc_limit_breached{job="riskgrpc", instance="a", feed="new", limit="l"}
        values: _x40 0x18
      - series: riskgrpc_limit_event_revision{job="riskgrpc", instance="a", feed="new", limit="l"}
        values: _x40 2x18
      - series: riskgrpc_limit_breached{job="riskgrpc", instance="a", feed="calm", limit="l"}
        values: _x40 0x18
      - series: riskgrpc_limit_event_revision{job="riskgrpc", instance="a", feed="calm", limit="l"}
        values: _x40 0x18
    promql_expr_test:
      - { expr: *firing, eval_time: 1m, exp_samples: [] }
      - { expr: *firing, eval_time: 9m, exp_samples: [] }
      - expr: *firing
        eval_time: 10m
        exp_samples:
          - { labels: '{alertname="RiskLimitBreached", feed="f"}', value: 1 }
      - { expr: *firing, eval_time: 16m, exp_samples: [] }
      - expr: *firing
        eval_time: 27m
        exp_samples:
          - { labels: '{alertname="RiskServerDown"}', value: 1 }
      - expr: *firing
        eval_time: 28m
        exp_samples:
          - { labels: '{alertname="RiskLimitBreached", feed="f"}', value: 1 }
      - { expr: *firing, eval_time: 34m, exp_samples: [] }
      - expr: *firing
        eval_time: 40m
        exp_samples:
          - { labels: '{alertname="RiskLimitBreached", feed="new"}', value: 1 }
      - { expr: *firing, eval_time: 46m, exp_samples: [] }

  - name: A breach outlasts an outage and a replica that has yet to load its feed, but not the deletion of its limit
    interval: 1m
    input_series:
      - series: up{job="riskgrpc", instance="a"}
        values: 1x4 0x19 1x20
      - series: riskgrpc_limit_breached{job="riskgrpc", instance="a", feed="f", limit="l"}
        values: 1x4 stale _x24 1x4 stale
      - series: riskgrpc_limit_unknown{job="riskgrpc", instance="a", feed="f", limit=""}
        values: _x25 1x4 stale
    promql_expr_test:
      - expr: *firing
        eval_time: 5m
        exp_samples:
          - { labels: '{alertname="RiskLimitBreached", feed="f"}', value: 1 }
      - expr: *firing
        eval_time: 24m
        exp_samples:
          - { labels: '{alertname="RiskLimitBreached", feed="f"}', value: 1 }
          - { labels: '{alertname="RiskServerDown"}', value: 1 }
      - expr: *firing
        eval_time: 26m
        exp_samples:
          - { labels: '{alertname="RiskLimitBreached", feed="f"}', value: 1 }
      - expr: *firing
        eval_time: 28m
        exp_samples:
          - { labels: '{alertname="RiskLimitBreached", feed="f"}', value: 1 }
          - { labels: '{alertname="RiskLimitUnknown", feed="f"}', value: 1 }
      - expr: *firing
        eval_time: 34m
        exp_samples:
          - { labels: '{alertname="RiskLimitBreached", feed="f"}', value: 1 }
      - { expr: *firing, eval_time: 35m, exp_samples: [] }
    alert_rule_test:
      - alertname: RiskLimitUnknown
        eval_time: 28m
        exp_alerts:
          - exp_labels: { job: riskgrpc, feed: f, severity: critical }
            exp_annotations: { summary: "Limits cannot be read on f." }

  - name: A replica that is cut off does not overrule one that knows
    interval: 1m
    input_series:
      - series: up{job="riskgrpc", instance="a"}
        values: 1x200
      - series: up{job="riskgrpc", instance="b"}
        values: 1x200
      - series: riskgrpc_ready{job="riskgrpc", instance="a"}
        values: 1x9
      - series: riskgrpc_ready{job="riskgrpc", instance="b"}
        values: 0x9
      - series: riskgrpc_limit_breached{job="riskgrpc", instance="a", feed="f", limit="l"}
        values: 0x9
      - series: riskgrpc_limit_unknown{job="riskgrpc", instance="a", feed="f", limit="l"}
        values: 0x9
      - series: riskgrpc_limit_value{job="riskgrpc", instance="a", feed="f", limit="l"}
        values: 1x9
      - series: riskgrpc_limit_threshold{job="riskgrpc", instance="a", feed="f", limit="l"}
        values: 5x9
      - series: riskgrpc_limit_breached{job="riskgrpc", instance="b", feed="f", limit="l"}
        values: 1x9
      - series: riskgrpc_limit_unknown{job="riskgrpc", instance="b", feed="f", limit="l"}
        values: 1x9
      - series: riskgrpc_limit_threshold{job="riskgrpc", instance="b", feed="f", limit="l"}
        values: 5x9
      - series: riskgrpc_limit_unknown{job="riskgrpc", instance="b", feed="", limit=""}
        values: 1x9
    promql_expr_test:
      - { expr: *firing, eval_time: 4m, exp_samples: [] }
      - expr: *firing
        eval_time: 6m
        exp_samples:
          - { labels: '{alertname="RiskReplicaDown"}', value: 1 }

  - name: A limit is nearly used from 90% of a positive threshold up to a breach
    interval: 1m
    input_series:
      - series: up{job="riskgrpc", instance="a"}
        values: 1x200
      - series: riskgrpc_limit_value{job="riskgrpc", instance="a", feed="89", limit="l"}
        values: 89x9
      - series: riskgrpc_limit_threshold{job="riskgrpc", instance="a", feed="89", limit="l"}
        values: 100x9
      - series: riskgrpc_limit_breached{job="riskgrpc", instance="a", feed="89", limit="l"}
        values: 0x9
      - series: riskgrpc_limit_value{job="riskgrpc", instance="a", feed="90", limit="l"}
        values: 90x9
      - series: riskgrpc_limit_threshold{job="riskgrpc", instance="a", feed="90", limit="l"}
        values: 100x9
      - series: riskgrpc_limit_breached{job="riskgrpc", instance="a", feed="90", limit="l"}
        values: 0x9
      - series: riskgrpc_limit_value{job="riskgrpc", instance="a", feed="100", limit="l"}
        values: 100x9
      - series: riskgrpc_limit_threshold{job="riskgrpc", instance="a", feed="100", limit="l"}
        values: 100x9
      - series: riskgrpc_limit_breached{job="riskgrpc", instance="a", feed="100", limit="l"}
        values: 0x9
      - series: riskgrpc_limit_value{job="riskgrpc", instance="a", feed="101", limit="l"}
        values: 101x9
      - series: riskgrpc_limit_threshold{job="riskgrpc", instance="a", feed="101", limit="l"}
        values: 100x9
      - series: riskgrpc_limit_breached{job="riskgrpc", instance="a", feed="101", limit="l"}
        values: 1x9
      - series: riskgrpc_limit_value{job="riskgrpc", instance="a", feed="zero", limit="l"}
        values: 0x9
      - series: riskgrpc_limit_threshold{job="riskgrpc", instance="a", feed="zero", limit="l"}
        values: 0x9
      - series: riskgrpc_limit_breached{job="riskgrpc", instance="a", feed="zero", limit="l"}
        values: 0x9
      - series: riskgrpc_limit_value{job="riskgrpc", instance="a", feed="negative", limit="l"}
        values: -200x9
      - series: riskgrpc_limit_threshold{job="riskgrpc", instance="a", feed="negative", limit="l"}
        values: -100x9
      - series: riskgrpc_limit_breached{job="riskgrpc", instance="a", feed="negative", limit="l"}
        values: 0x9
    promql_expr_test:
      - expr: *firing
        eval_time: 2m
        exp_samples:
          - { labels: '{alertname="RiskLimitNearlyUsed", feed="90"}', value: 1 }
          - { labels: '{alertname="RiskLimitNearlyUsed", feed="100"}', value: 1 }
          - { labels: '{alertname="RiskLimitBreached", feed="101"}', value: 1 }

  - name: A limit without a value is unknown, whether its check failed or its measure is undefined
    interval: 1m
    input_series:
      - series: up{job="riskgrpc", instance="a"}
        values: 1x200
      - series: riskgrpc_limit_threshold{job="riskgrpc", instance="a", feed="failed", limit="l"}
        values: 5x9
      - series: riskgrpc_limit_unknown{job="riskgrpc", instance="a", feed="failed", limit="l"}
        values: 1x9
      - series: riskgrpc_limit_threshold{job="riskgrpc", instance="a", feed="empty", limit="l"}
        values: 5x9
      - series: riskgrpc_limit_unknown{job="riskgrpc", instance="a", feed="empty", limit="l"}
        values: 0x9
      - series: riskgrpc_limit_breached{job="riskgrpc", instance="a", feed="empty", limit="l"}
        values: 0x9
      - series: riskgrpc_limit_value{job="riskgrpc", instance="a", feed="empty", limit="l"}
        values: _x5 1x4
    promql_expr_test:
      - { expr: *firing, eval_time: 1m, exp_samples: [] }
      - expr: *firing
        eval_time: 3m
        exp_samples:
          - { labels: '{alertname="RiskLimitUnknown", feed="failed"}', value: 1 }
          - { labels: '{alertname="RiskLimitUnknown", feed="empty"}', value: 1 }
      - expr: *firing
        eval_time: 5m
        exp_samples:
          - { labels: '{alertname="RiskLimitUnknown", feed="failed"}', value: 1 }
    alert_rule_test:
      - alertname: RiskLimitUnknown
        eval_time: 5m
        exp_alerts:
          - exp_labels: { job: riskgrpc, feed: failed, limit: l, severity: critical }
            exp_annotations: { summary: "The limit l has no value on failed." }

  - name: A feed is silent an hour after its last change, through restarts and resets
    interval: 1m
    input_series:
      - series: up{job="riskgrpc", instance="a"}
        values: 1x200
      - series: up{job="riskgrpc", instance="b"}
        values: 1x200
      - series: riskgrpc_feed_revisions_total{job="riskgrpc", instance="a", feed="quiet"}
        values: 0+1x10 10x59 stale _x2 10x20 11x40
      - series: riskgrpc_feed_revisions_total{job="riskgrpc", instance="a", feed="in-memory"}
        values: 0+1x10 10x20 2x100
      - series: riskgrpc_feed_revisions_total{job="riskgrpc", instance="a", feed="moved"}
        values: 0+1x10 10x20 stale
      - series: riskgrpc_feed_revisions_total{job="riskgrpc", instance="b", feed="moved"}
        values: _x32 10x100
      - series: riskgrpc_feed_revisions_total{job="riskgrpc", instance="a", feed="refilled"}
        values: 50x20 0+1x110
      - series: riskgrpc_feed_revisions_total{job="riskgrpc", instance="a", feed="deleted"}
        values: 5x9 stale
      - series: riskgrpc_feed_revisions_total{job="riskgrpc", instance="a", feed="young"}
        values: _x60 5x70
      - series: riskgrpc_feed_revisions_total{job="riskgrpc", instance="a", feed="scenario-set"}
        values: 0+1x130
      - series: riskgrpc_feed_samples_total{job="riskgrpc", instance="a", feed="scenario-set"}
        values: 250x130
    promql_expr_test:
      - { expr: *firing, eval_time: 69m, exp_samples: [] }
      - expr: *firing
        eval_time: 70m
        exp_samples:
          - { labels: '{alertname="RiskFeedSilent", feed="quiet"}', value: 1 }
          - { labels: '{alertname="RiskFeedSilent", feed="in-memory"}', value: 1 }
          - { labels: '{alertname="RiskFeedSilent", feed="moved"}', value: 1 }
      - expr: *firing
        eval_time: 73m
        exp_samples:
          - { labels: '{alertname="RiskFeedSilent", feed="quiet"}', value: 1 }
          - { labels: '{alertname="RiskFeedSilent", feed="in-memory"}', value: 1 }
          - { labels: '{alertname="RiskFeedSilent", feed="moved"}', value: 1 }
      - expr: *firing
        eval_time: 90m
        exp_samples:
          - { labels: '{alertname="RiskFeedSilent", feed="quiet"}', value: 1 }
          - { labels: '{alertname="RiskFeedSilent", feed="in-memory"}', value: 1 }
          - { labels: '{alertname="RiskFeedSilent", feed="moved"}', value: 1 }
      - expr: *firing
        eval_time: 96m
        exp_samples:
          - { labels: '{alertname="RiskFeedSilent", feed="in-memory"}', value: 1 }
          - { labels: '{alertname="RiskFeedSilent", feed="moved"}', value: 1 }
      - expr: *firing
        eval_time: 121m
        exp_samples:
          - { labels: '{alertname="RiskFeedSilent", feed="in-memory"}', value: 1 }
          - { labels: '{alertname="RiskFeedSilent", feed="moved"}', value: 1 }
          - { labels: '{alertname="RiskFeedSilent", feed="young"}', value: 1 }

  - name: A book waits while a time stays pending, and not while its desks only take turns
    interval: 1m
    input_series:
      - series: up{job="riskgrpc", instance="a"}
        values: 1x200
      - series: riskgrpc_feed_samples_total{job="riskgrpc", instance="a", feed="one-behind"}
        values: 9x24 34+1x9
      - series: riskgrpc_book_pending_times{job="riskgrpc", instance="a", feed="one-behind"}
        values: 1+1x24 0x9
      - series: riskgrpc_feed_samples_total{job="riskgrpc", instance="a", feed="stalled"}
        values: 9x16 stale _ 9x15
      - series: riskgrpc_book_pending_times{job="riskgrpc", instance="a", feed="stalled"}
        values: 1x16 stale _ 1x15
      - series: riskgrpc_feed_samples_total{job="riskgrpc", instance="a", feed="taking-turns"}
        values: 9+1x34
      - series: riskgrpc_book_pending_times{job="riskgrpc", instance="a", feed="taking-turns"}
        values: 2x34
      - series: riskgrpc_feed_samples_total{job="riskgrpc", instance="a", feed="complete"}
        values: 9x34
      - series: riskgrpc_book_pending_times{job="riskgrpc", instance="a", feed="complete"}
        values: 0x34
    promql_expr_test:
      - { expr: *firing, eval_time: 14m, exp_samples: [] }
      - expr: *firing
        eval_time: 15m
        exp_samples:
          - { labels: '{alertname="RiskBookWaiting", feed="one-behind"}', value: 1 }
          - { labels: '{alertname="RiskBookWaiting", feed="stalled"}', value: 1 }
      - expr: *firing
        eval_time: 18m
        exp_samples:
          - { labels: '{alertname="RiskBookWaiting", feed="one-behind"}', value: 1 }
          - { labels: '{alertname="RiskBookWaiting", feed="stalled"}', value: 1 }
      - expr: *firing
        eval_time: 25m
        exp_samples:
          - { labels: '{alertname="RiskBookWaiting", feed="stalled"}', value: 1 }
      - expr: *firing
        eval_time: 33m
        exp_samples:
          - { labels: '{alertname="RiskBookWaiting", feed="stalled"}', value: 1 }

  - name: Storage fails for a moment between scrapes, and then for good
    interval: 1m
    input_series:
      - series: up{job="riskgrpc", instance="a"}
        values: 1x200
      - series: up{job="riskgrpc", instance="b"}
        values: 1x200
      - series: riskgrpc_storage_failing{job="riskgrpc", instance="a"}
        values: 0x19 1x20
      - series: riskgrpc_storage_failing{job="riskgrpc", instance="b"}
        values: 0x19 1x20
      - series: riskgrpc_failed_commits_total{job="riskgrpc", instance="a"}
        values: 0x4 1x9 0x25
    promql_expr_test:
      - { expr: *firing, eval_time: 4m, exp_samples: [] }
      - expr: *firing
        eval_time: 5m
        exp_samples:
          - { labels: '{alertname="RiskStorageFailing"}', value: 1 }
      - { expr: *firing, eval_time: 16m, exp_samples: [] }
      - expr: *firing
        eval_time: 35m
        exp_samples:
          - { labels: '{alertname="RiskStorageFailing"}', value: 1 }

  - name: One replica goes down, and then the other loses the database
    interval: 1m
    input_series:
      - series: up{job="riskgrpc", instance="a"}
        values: 1x1 0x20
      - series: up{job="riskgrpc", instance="b"}
        values: 1x200
      - series: riskgrpc_ready{job="riskgrpc", instance="b"}
        values: 1x9 0x12
      - series: up{job="another-program", instance="a"}
        values: 0x22
    promql_expr_test:
      - { expr: *firing, eval_time: 6m, exp_samples: [] }
      - expr: *firing
        eval_time: 8m
        exp_samples:
          - { labels: '{alertname="RiskReplicaDown"}', value: 1 }
      - expr: *firing
        eval_time: 12m
        exp_samples:
          - { labels: '{alertname="RiskServerDown"}', value: 1 }

  - name: No job has a name that the rules look for
    interval: 1m
    input_series:
      - series: up{job="risk", instance="a"}
        values: 1x9
    promql_expr_test:
      - expr: *firing
        eval_time: 2m
        exp_samples:
          - { labels: '{alertname="RiskServerDown"}', value: 1 }

  - name: The Kafka tool falls behind, and meets a bad message
    interval: 1m
    input_series:
      - series: up{job="riskgrpc", instance="a"}
        values: 1x200
      - series: riskgrpc_kafka_lag{job="riskgrpc-kafka", instance="a", topic="t", partition="0"}
        values: 6000x19
      - series: riskgrpc_kafka_lag{job="riskgrpc-kafka", instance="b", topic="t", partition="0"}
        values: 6000x19
      - series: riskgrpc_kafka_lag{job="riskgrpc-kafka", instance="b", topic="t", partition="1"}
        values: 0x9 6000x6 0x9
      - series: riskgrpc_kafka_messages_total{job="riskgrpc-kafka", instance="a", topic="t", outcome="stored"}
        values: 0+9x40
      - series: riskgrpc_kafka_messages_total{job="riskgrpc-kafka", instance="a", topic="t", outcome="dead_lettered"}
        values: 0x19 1x20
    promql_expr_test:
      - { expr: *firing, eval_time: 14m, exp_samples: [] }
      - expr: *firing
        eval_time: 16m
        exp_samples:
          - { labels: '{alertname="RiskKafkaLagging"}', value: 1 }
      - expr: *firing
        eval_time: 21m
        exp_samples:
          - { labels: '{alertname="RiskKafkaDeadLetters"}', value: 1 }
      - { expr: *firing, eval_time: 31m, exp_samples: [] }

  - name: The Kafka tool is blocked, loses its brokers, and exits
    interval: 1m
    input_series:
      - series: up{job="riskgrpc", instance="a"}
        values: 1x200
      - series: up{job="riskgrpc-kafka", instance="a"}
        values: 1x19 0x4
      - series: riskgrpc_kafka_blocked{job="riskgrpc-kafka", instance="a", topic="t", partition="0"}
        values: 1x3 0x15 stale
      - series: riskgrpc_kafka_brokers_up{job="riskgrpc-kafka", instance="a"}
        values: 1x9 0x3 1x5 stale
    promql_expr_test:
      - expr: *firing
        eval_time: 3m
        exp_samples:
          - { labels: '{alertname="RiskKafkaStalled"}', value: 1 }
      - { expr: *firing, eval_time: 9m, exp_samples: [] }
      - expr: *firing
        eval_time: 13m
        exp_samples:
          - { labels: '{alertname="RiskKafkaStalled"}', value: 1 }
      - { expr: *firing, eval_time: 19m, exp_samples: [] }
      - expr: *firing
        eval_time: 23m
        exp_samples:
          - { labels: '{alertname="RiskKafkaStalled"}', value: 1 }
