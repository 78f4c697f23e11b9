# Configures Prometheus to find every Rumbo pod through DNS and scrape its metrics.
rule_files: [alerts.yml]
scrape_configs:
  - job_name: rumbo
    dns_sd_configs:
      - type: A
        port: 8080
        names:
          - gateway-pods.rumbo.svc.cluster.local
          - tours.rumbo.svc.cluster.local
          - covering.rumbo.svc.cluster.local
          - balanced.rumbo.svc.cluster.local
          - distribution.rumbo.svc.cluster.local
          - siting.rumbo.svc.cluster.local
          - exact.rumbo.svc.cluster.local
          # This name exists only with the overlay "roads".
          - roads.rumbo.svc.cluster.local
    relabel_configs:
      # Sets the "app" label to the first word of the DNS name, such as "gateway" or "tours".
      - {source_labels: [__meta_dns_name], regex: "([a-z]+).*", target_label: app}
