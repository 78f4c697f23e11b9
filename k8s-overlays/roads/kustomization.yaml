# Adds the roads service. It calls a Valhalla server that you run in the namespace "road-engine".
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: rumbo
resources: [../../k8s, roads.yaml]
images:
  - {name: rumbo/roads, newTag: 0.1.0}
patches:
  - target: {kind: ConfigMap, name: settings}
    patch: |-
      - {op: add, path: /data/Rumbo__Backends__roads, value: "dns:///roads:8081"}
