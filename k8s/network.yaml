# Only the gateway checks keys, so nothing else may be reached from outside.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata: {name: closed}
spec:
  podSelector: {}
  policyTypes: [Ingress, Egress]
  egress:
    - to: [{podSelector: {}}]
    - ports: [{port: 53, protocol: UDP}, {port: 53, protocol: TCP}]
    - to: [{namespaceSelector: {matchLabels: {kubernetes.io/metadata.name: monitoring}}}]
      ports: [{port: 4317}, {port: 4318}]
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata: {name: gateway}
spec:
  podSelector: {matchLabels: {role: gateway}}
  ingress: [{ports: [{port: 8080}, {port: 8081}]}]
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata: {name: families}
spec:
  podSelector: {matchLabels: {role: family}}
  ingress: [{from: [{podSelector: {matchLabels: {role: gateway}}}], ports: [{port: 8081}]}]
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata: {name: exact}
spec:
  podSelector: {matchLabels: {role: exact}}
  ingress:
    - from: [{podSelector: {matchLabels: {role: gateway}}}, {podSelector: {matchLabels: {role: family}}}]
      ports: [{port: 8081}]
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata: {name: store}
spec:
  podSelector: {matchLabels: {role: store}}
  ingress:
    - {from: [{podSelector: {matchLabels: {role: gateway}}}], ports: [{port: 4222}]}
    - {from: [{podSelector: {matchLabels: {role: store}}}], ports: [{port: 6222}]}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata: {name: scraping}
spec:
  podSelector: {}
  ingress:
    - from: [{namespaceSelector: {matchLabels: {kubernetes.io/metadata.name: monitoring}}}]
      ports: [{port: 8080}]
