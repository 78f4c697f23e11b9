# Defines the Prometheus alerts for Rumbo. docs/runbook.md says what to do for each of them.
groups:
  - name: rumbo
    rules:
      - alert: RumboServiceDown
        expr: (count(count by (app) (up{job="rumbo",app!="roads"} == 1)) or vector(0)) < 7
        for: 2m
        labels: {severity: critical}
        annotations: {summary: "At least one of the seven services has no replica that responds."}
      - alert: RumboJobStoreDown
        expr: min(rumbo_job_store_up) == 0
        for: 2m
        labels: {severity: critical}
        annotations: {summary: "A gateway cannot use the job store."}
      - alert: RumboFailing
        expr: sum by (family) (rate(rumbo_solves_total{app="gateway",status=~"internal|unavailable"}[5m])) > 0
        for: 10m
        labels: {severity: critical}
        annotations: {summary: "Solves of the {{ $labels.family }} family keep failing."}
      - alert: RumboRefusing
        expr: sum by (family) (rate(rumbo_solves_total{app="gateway",status="resource_exhausted"}[5m])) > 0
        for: 15m
        labels: {severity: warning}
        annotations: {summary: "Solves of the {{ $labels.family }} family are being rejected for lack of capacity."}
      - alert: RumboLosingReplicas
        expr: sum by (family) (increase(rumbo_failovers_total[15m])) > 20
        for: 5m
        labels: {severity: warning}
        annotations: {summary: "Replicas of the {{ $labels.family }} service keep stopping during solves."}
      - alert: RumboJobsWaiting
        expr: max(rumbo_jobs{state="queued"}) > 100
        for: 30m
        labels: {severity: warning}
        annotations: {summary: "Jobs are being submitted faster than they are solved."}
      - alert: RumboJobsFailed
        expr: sum(increase(rumbo_jobs_finished_total{state="failed"}[15m])) > 0
        labels: {severity: warning}
        annotations: {summary: "A job has failed in the last 15 minutes."}
      - alert: RumboJobStoreFull
        expr: sum(increase(rumbo_job_store_full_total[15m])) > 0
        labels: {severity: critical}
        annotations: {summary: "The job store has refused a write for lack of space in the last 15 minutes."}
      # These metrics come from the kubelets, which scrape.yml does not cover. NATS refuses writes at about 10 % free.
      - alert: RumboDiskFilling
        expr: >-
          kubelet_volume_stats_available_bytes{namespace="rumbo"}
          / kubelet_volume_stats_capacity_bytes{namespace="rumbo"} < 0.25
        for: 5m
        labels: {severity: warning}
        annotations: {summary: "Less than a quarter of the volume {{ $labels.persistentvolumeclaim }} is free."}
