# Alert rules for RiskGrpc; docs/monitoring.md explains them.
#
# A job's name must begin with "riskgrpc", and the Kafka tool's with "riskgrpc-kafka". The targets of one job are
# replicas of one store. The rules merge them, so that they raise one alert between them.
groups:
  - name: riskgrpc-servers
    rules:
      - record: riskgrpc:serving
        expr: |
          up{job=~"riskgrpc.*", job!~"riskgrpc-kafka.*"} unless riskgrpc_ready == 0
          or riskgrpc_ready{job=~"riskgrpc.*"}

      - alert: RiskServerDown
        expr: max by (job) (riskgrpc:serving) == 0 or absent(riskgrpc:serving)
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: No server can answer, so nothing is known of any limit.

      - alert: RiskReplicaDown
        expr: riskgrpc:serving == 0 and on (job) riskgrpc:serving == 1
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} is down, or cut off from its database."

      # The counter shows failures that ended between two scrapes.
      - alert: RiskStorageFailing
        expr: max by (job) (riskgrpc_storage_failing == 1 or increase(riskgrpc_failed_commits_total[5m]) > 0)
        labels: { severity: critical }
        annotations:
          summary: Commits are failing. Look at the disk or the database.

  - name: riskgrpc-limits
    rules:
      # Some server has reported every limit. A series without a limit's name stands for those that it could not read.
      - record: riskgrpc:limits_listed
        expr: |
          max by (job) (up{job=~"riskgrpc.*"} == 1 unless on (job, instance) riskgrpc_limit_unknown{limit=""})

      # A replica that knows goes before one that remembers. Silence is no recovery, so while no server reports every
      # limit, these two keep their last values. They repeat the rule above, which may have seen an earlier scrape.
      - record: riskgrpc:limit_breached
        expr: |
          max by (job, feed, limit, measure) (riskgrpc_limit_breached unless riskgrpc_limit_unknown == 1)
          or max by (job, feed, limit, measure) (riskgrpc_limit_breached)
          or riskgrpc:limit_breached
            unless on (job) (up == 1 unless on (job, instance) riskgrpc_limit_unknown{limit=""})

      - record: riskgrpc:limit_event_revision
        expr: |
          max by (job, feed, limit, measure) (riskgrpc_limit_event_revision)
          or riskgrpc:limit_event_revision
            unless on (job) (up == 1 unless on (job, instance) riskgrpc_limit_unknown{limit=""})

      # It is breached now; or it has had a breach or a recovery in the last five minutes; or it is newer than that, and
      # has had one at all.
      - alert: RiskLimitBreached
        expr: |
          riskgrpc:limit_breached == 1
          or riskgrpc:limit_event_revision > min_over_time(riskgrpc:limit_event_revision[5m])
          or (
            riskgrpc:limit_event_revision > 0
            unless (riskgrpc:limit_breached offset 5m or riskgrpc:limit_event_revision offset 5m)
            and on (job) riskgrpc:limits_listed offset 5m
          )
        labels: { severity: critical }
        annotations:
          summary: "The limit {{ $labels.limit }} on {{ $labels.feed }} is breached, or was within five minutes."

      # As on the dashboard, a share of a threshold means something only if that is positive.
      - alert: RiskLimitNearlyUsed
        expr: |
          max by (job, feed, limit, measure) (riskgrpc_limit_value / (riskgrpc_limit_threshold > 0)) >= 0.9
          unless riskgrpc:limit_breached == 1
        for: 1m
        labels: { severity: warning }
        annotations:
          summary: "The limit {{ $labels.limit }} on {{ $labels.feed }} is {{ $value | humanizePercentage }} used."

      - alert: RiskLimitUnknown
        expr: |
          max by (job, feed, limit, measure) (riskgrpc_limit_threshold)
            unless max by (job, feed, limit, measure) (riskgrpc_limit_value)
          or max by (job, feed) (riskgrpc_limit_unknown{limit=""}) unless on (job) riskgrpc:limits_listed
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: >-
            {{ with $labels.limit }}The limit {{ . }} has no value{{ else }}Limits cannot be read{{ end }}
            on {{ or $labels.feed "some feeds" }}.

  # The recorded series bridge a restart, so that it neither resolves an alert nor postpones one.
  - name: riskgrpc-feeds
    rules:
      # To watch only some feeds, select them here, as in riskgrpc_feed_revisions_total{feed=~"ticks/.*"}.
      - record: riskgrpc:feed_revisions
        expr: max by (job, feed) (last_over_time(riskgrpc_feed_revisions_total[5m]))

      # Revisions, since a scenario set always has the same number of samples. A fall, as when an in_memory feed starts
      # afresh, is no sign of life.
      - alert: RiskFeedSilent
        expr: |
          riskgrpc:feed_revisions <= last_over_time(riskgrpc:feed_revisions[1h] offset 1h)
          unless changes(riskgrpc:feed_revisions[1h]) > resets(riskgrpc:feed_revisions[1h])
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.feed }} has not changed for an hour."

      - record: riskgrpc:book_pending_times
        expr: max by (job, feed) (last_over_time(riskgrpc_book_pending_times[5m]))

      - record: riskgrpc:book_complete_times
        expr: max by (job, feed) (last_over_time(riskgrpc_feed_samples_total[5m])) and riskgrpc:book_pending_times

      # A time that was pending 15 minutes ago still is, whether or not the other positions have gone on since.
      - alert: RiskBookWaiting
        expr: |
          riskgrpc:book_complete_times
            < riskgrpc:book_complete_times offset 15m + riskgrpc:book_pending_times offset 15m
          and min_over_time(riskgrpc:book_pending_times[15m]) > 0
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.feed }} has waited 15 minutes for a position. Its report says for which."

  - name: riskgrpc-kafka
    rules:
      # During a rebalance two instances may report one partition.
      - alert: RiskKafkaLagging
        expr: sum by (job, topic) (max by (job, topic, partition) (riskgrpc_kafka_lag)) > 10000
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "The topic {{ $labels.topic }} is {{ $value }} messages behind."

      # In the first two cases there is no lag to see.
      - alert: RiskKafkaStalled
        expr: |
          max by (job) (up{job=~"riskgrpc-kafka.*"}) == 0
          or max by (job) (riskgrpc_kafka_brokers_up) == 0
          or max by (job) (riskgrpc_kafka_blocked) == 1
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: The Kafka tool is down, has lost its brokers, or cannot store a partition's messages.

      - alert: RiskKafkaDeadLetters
        expr: sum by (job, topic) (increase(riskgrpc_kafka_messages_total{outcome="dead_lettered"}[10m])) > 0
        labels: { severity: warning }
        annotations:
          summary: "Messages of the topic {{ $labels.topic }} have gone to the dead-letter topic."
