apiVersion: v1
kind: Namespace
metadata:
  name: rumbo
  labels: {pod-security.kubernetes.io/enforce: restricted}
