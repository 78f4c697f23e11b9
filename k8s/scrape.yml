rule_files: [alerts.yml]
scrape_configs:
  - job_name: rumbo
    kubernetes_sd_configs:
      - role: pod
        namespaces: {names: [rumbo]}
    relabel_configs:
      - {source_labels: [__meta_kubernetes_pod_container_port_name], regex: http, action: keep}
      - {source_labels: [__meta_kubernetes_pod_label_app], target_label: app}
      - {source_labels: [__meta_kubernetes_pod_name], target_label: pod}
