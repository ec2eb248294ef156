# For `promtool test rules`.
rule_files: [../../deploy/prometheus/alerts.yaml]

tests:
  - name: one replica down, callers' errors and a light load are no alarm
    interval: 1m
    input_series:
      - {series: 'up{job="kubernetes-pods", instance="a"}', values: 1x30}
      - {series: 'up{job="kubernetes-pods", instance="b"}', values: 0x30}
      - {series: 'facet_calls_total{method="Flow", status="OK"}', values: 0+1000x30}
      - {series: 'facet_calls_total{method="Flow", status="INVALID_ARGUMENT"}', values: 0+500x30}
      - {series: 'facet_calls_total{method="Flow", status="INTERNAL"}', values: 0+5x30}
      - {series: 'facet_calls_total{method="Flow", status="RESOURCE_EXHAUSTED"}', values: 0+30x30}
      - {series: 'facet_queue_wait_seconds_bucket{le="1"}', values: 0+99x30}
      - {series: 'facet_queue_wait_seconds_bucket{le="10"}', values: 0+100x30}
      - {series: 'facet_queue_wait_seconds_bucket{le="+Inf"}', values: 0+100x30}
      - {series: 'facet_reserved_bytes{instance="a"}', values: 80x30}
      - {series: 'facet_memory_budget_bytes{instance="a"}', values: 100x30}
    promql_expr_test:
      - {expr: ALERTS, eval_time: 30m, exp_samples: []}

  - name: the last replica goes, while the balancer is still scraped
    interval: 1m
    input_series:
      - {series: 'up{job="kubernetes-pods", instance="balancer"}', values: 1x15}
      - {series: 'up{job="kubernetes-pods", instance="a"}', values: 1x4 0x10}
      - series: 'facet_memory_budget_bytes{job="kubernetes-pods", instance="a"}'
        values: 100x4 stale
    alert_rule_test:
      - {alertname: FacetDown, eval_time: 6m, exp_alerts: []}
      - alertname: FacetDown
        eval_time: 8m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: No replica answers.}

  - name: cheap calls do not hide failed and refused solves
    interval: 1m
    input_series:
      - {series: 'facet_calls_total{method="GetServerInfo", status="OK"}', values: 0+9000x30}
      - {series: 'facet_calls_total{method="Flow", status="OK"}', values: 0+88x30}
      - {series: 'facet_calls_total{method="Flow", status="INTERNAL"}', values: 0+2x30}
      - {series: 'facet_calls_total{method="Flow", status="RESOURCE_EXHAUSTED"}', values: 0+10x30}
    alert_rule_test:
      - alertname: FacetFailing
        eval_time: 8m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: Over 1% of solves fail inside the server. Its log has a line for each.
      - {alertname: FacetRefusing, eval_time: 8m, exp_alerts: []}
      - alertname: FacetRefusing
        eval_time: 15m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: Over 5% of solves find the server full. Add replicas.}

  - name: calls wait for memory
    interval: 1m
    input_series:
      - {series: 'facet_queue_wait_seconds_bucket{le="1"}', values: 0+50x30}
      - {series: 'facet_queue_wait_seconds_bucket{le="10"}', values: 0+100x30}
      - {series: 'facet_queue_wait_seconds_bucket{le="+Inf"}', values: 0+100x30}
      - {series: 'facet_reserved_bytes{instance="a"}', values: 95x30}
      - {series: 'facet_memory_budget_bytes{instance="a"}', values: 100x30}
    alert_rule_test:
      - alertname: FacetQueueSlow
        eval_time: 15m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: One call in twenty waits over 5 s to start. Add replicas.}
      - alertname: FacetMemoryBound
        eval_time: 15m
        exp_alerts:
          - exp_labels: {severity: warning, instance: a}
            exp_annotations: {summary: a has reserved over 90% of its memory. Raise its limit.}
