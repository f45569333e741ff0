# Prometheus rules for Fixbook. They expect a scrape job named fixbook; see docs/monitoring.md.
# Every web process gives the same figures, so each rule drops the instance, and fires once.
groups:
  - name: fixbook
    interval: 15s
    rules:
      - alert: FixbookInputAtRisk
        expr: max without (instance) (fixbook_alerts{alert="input-at-risk"}) > 0
        labels: {severity: warning}
        annotations:
          summary: "Input may not come for {{ $labels.benchmark }}"
          runbook: docs/runbook.md#input-at-risk
      - alert: FixbookInputMissing
        expr: max without (instance) (fixbook_alerts{alert="input-missing"}) > 0
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.benchmark }} is about to run with no input"
          runbook: docs/runbook.md#input-missing
      - alert: FixbookHold
        expr: max without (instance) (fixbook_alerts{alert="hold"}) > 0
        labels: {severity: critical}
        annotations:
          summary: "A value of {{ $labels.benchmark }} is held"
          runbook: docs/runbook.md#hold
      - alert: FixbookPublicationOverdue
        expr: max without (instance) (fixbook_alerts{alert="publication-overdue"}) > 0
        labels: {severity: critical}
        annotations:
          summary: "A publication of {{ $labels.benchmark }} is overdue"
          runbook: docs/runbook.md#publication-overdue
      - alert: FixbookPublishedLate
        expr: max without (instance) (fixbook_alerts{alert="published-late"}) > 0
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.benchmark }} was published late"
          runbook: docs/runbook.md#published-late
      - alert: FixbookScheduleSilent
        expr: max without (instance) (fixbook_alerts{alert="schedule-silent"}) > 0
        labels: {severity: critical}
        annotations:
          summary: "The schedule is silent"
          runbook: docs/runbook.md#schedule-silent
      - alert: FixbookScheduleFailing
        expr: max without (instance) (fixbook_alerts{alert="schedule-failing"}) > 0
        labels: {severity: critical}
        annotations:
          summary: "The schedule cannot advance {{ $labels.benchmark }}"
          runbook: docs/runbook.md#schedule-failing
      - alert: FixbookMailFailing
        expr: max without (instance) (fixbook_alerts{alert="mail-failing"}) > 0
        labels: {severity: warning}
        annotations:
          summary: "Mail is not being delivered"
          runbook: docs/runbook.md#mail-failing
      - alert: FixbookVendorFailing
        expr: max without (instance) (fixbook_alerts{alert="vendor-failing"}) > 0
        labels: {severity: critical}
        annotations:
          summary: "Delivery to a vendor is failing"
          runbook: docs/runbook.md#vendor-failing
      - alert: FixbookFileRefused
        expr: max without (instance) (fixbook_alerts{alert="file-refused"}) > 0
        labels: {severity: warning}
        annotations:
          summary: "A dropped file was refused"
          runbook: docs/runbook.md#file-refused
      - alert: FixbookVerificationFailed
        expr: max without (instance) (fixbook_alerts{alert="verification-failed"}) > 0
        labels: {severity: critical}
        annotations:
          summary: "The nightly verification failed"
          runbook: docs/runbook.md#verification-failed
      - alert: FixbookCheckpointMissed
        expr: max without (instance) (fixbook_alerts{alert="checkpoint-missed"}) > 0
        labels: {severity: critical}
        annotations:
          summary: "The log is not being signed"
          runbook: docs/runbook.md#checkpoint-missed

  # What Fixbook cannot mail about itself.
  - name: fixbook-from-outside
    interval: 15s
    rules:
      - alert: FixbookWebDown
        expr: absent(up{job="fixbook"} == 1)
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "No web process answers"
          runbook: docs/runbook.md#web-down
      - alert: FixbookDatabaseDown
        expr: min without (instance) (fixbook_database_up) == 0
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: "A web process cannot use the database"
          runbook: docs/runbook.md#database-down
      - alert: FixbookBrokerDown
        expr: min without (instance) (fixbook_broker_up) == 0
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: "A web process cannot reach Redis"
          runbook: docs/runbook.md#broker-down
      - alert: FixbookAlertsUnknown
        expr: max without (instance) (fixbook_alerts_unknown) > 0
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "Some alerts cannot be worked out"
          runbook: docs/runbook.md#alerts-unknown
      - alert: FixbookVerificationOverdue
        expr: time() - max without (instance) (fixbook_verification_timestamp_seconds) > 36 * 3600
        for: 1h
        labels: {severity: warning}
        annotations:
          summary: "No verification has finished for 36 hours"
          runbook: docs/runbook.md#verification-overdue
