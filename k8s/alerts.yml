groups:
  - name: rumbo
    rules:
      - alert: RumboServiceDown
        expr: (count(count by (app) (up{job="rumbo"} == 1)) or vector(0)) < 7
        for: 2m
        labels: {severity: critical}
        annotations: {summary: "One of the seven services has no replica that answers."}
      - alert: RumboJobStoreDown
        expr: min(rumbo_job_store_up) == 0
        for: 2m
        labels: {severity: critical}
        annotations: {summary: "A gateway cannot use the job store."}
      - alert: RumboFailing
        expr: sum by (family) (rate(rumbo_solves_total{app="gateway",status=~"internal|unavailable"}[5m])) > 0
        for: 10m
        labels: {severity: critical}
        annotations: {summary: "Solves of {{ $labels.family }} keep failing."}
      - alert: RumboRefusing
        expr: sum by (family) (rate(rumbo_solves_total{app="gateway",status="resource_exhausted"}[5m])) > 0
        for: 15m
        labels: {severity: warning}
        annotations: {summary: "Solves of {{ $labels.family }} are being refused for want of room."}
      - alert: RumboLosingReplicas
        expr: sum by (family) (increase(rumbo_failovers_total[15m])) > 20
        for: 5m
        labels: {severity: warning}
        annotations: {summary: "Replicas of {{ $labels.family }} keep ending in mid-solve."}
      - alert: RumboJobsWaiting
        expr: max(rumbo_jobs{state="queued"}) > 100
        for: 30m
        labels: {severity: warning}
        annotations: {summary: "Jobs come faster than they are solved."}
