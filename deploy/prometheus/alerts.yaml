# These work under any job name. A caller's own errors raise no alert.
groups:
  - name: facet
    rules:
      - alert: FacetDown
        # Every replica has this series, and it ends with the first scrape that fails.
        expr: absent(facet_memory_budget_bytes)
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: No replica answers.

      - alert: FacetFailing
        expr: |
          sum(rate(facet_calls_total{method!="GetServerInfo", status=~"INTERNAL|UNKNOWN|DATA_LOSS"}[5m]))
            / sum(rate(facet_calls_total{method!="GetServerInfo"}[5m])) > 0.01
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: Over 1% of solves fail inside the server. Its log has a line for each.

      - alert: FacetRefusing
        expr: |
          sum(rate(facet_calls_total{method!="GetServerInfo", status="RESOURCE_EXHAUSTED"}[5m]))
            / sum(rate(facet_calls_total{method!="GetServerInfo"}[5m])) > 0.05
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: Over 5% of solves find the server full. Add replicas.

      - alert: FacetQueueSlow
        expr: histogram_quantile(0.95, sum by (le) (rate(facet_queue_wait_seconds_bucket[5m]))) > 5
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: One call in twenty waits over 5 s to start. Add replicas.

      - alert: FacetMemoryBound
        expr: avg_over_time(facet_reserved_bytes[10m]) / facet_memory_budget_bytes > 0.9
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} has reserved over 90% of its memory. Raise its limit."
