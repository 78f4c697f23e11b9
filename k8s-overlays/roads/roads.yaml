# Runs the roads service, which gets travel times and routes from a road engine.
apiVersion: apps/v1
kind: Deployment
metadata: {name: roads}
spec:
  # The engine does the work, and each replica has its own cache, so more replicas help only when one fails.
  replicas: 1
  selector: {matchLabels: {app: roads}}
  strategy: {rollingUpdate: {maxUnavailable: 0, maxSurge: 1}}
  # Callers need time to find a new pod before the old one stops, and cluster DNS may cache an answer for 30 s.
  minReadySeconds: 35
  template:
    metadata:
      labels: {app: roads, role: roads}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext: {runAsNonRoot: true, runAsUser: 1654, runAsGroup: 1654, fsGroup: 1654, seccompProfile: {type: RuntimeDefault}}
      topologySpreadConstraints:
        - {maxSkew: 1, topologyKey: kubernetes.io/hostname, whenUnsatisfiable: ScheduleAnyway, labelSelector: {matchLabels: {app: roads}}}
      terminationGracePeriodSeconds: 45
      containers:
        - name: roads
          image: rumbo/roads
          envFrom:
            - configMapRef: {name: settings}
          # For OSRM, set Rumbo__Roads__Osrm__car and so on instead.
          env: [{name: Rumbo__Roads__Valhalla, value: "http://valhalla.road-engine:8002"}]
          ports: [{name: http, containerPort: 8080}, {name: grpc, containerPort: 8081}]
          startupProbe: {httpGet: {path: /healthz, port: http}, periodSeconds: 1, failureThreshold: 60}
          livenessProbe: {httpGet: {path: /healthz, port: http}, timeoutSeconds: 5, failureThreshold: 6}
          readinessProbe: {httpGet: {path: /readyz, port: http}, periodSeconds: 3, timeoutSeconds: 2}
          resources: {requests: {cpu: 200m, memory: 512Mi}, limits: {cpu: "2", memory: 2Gi}}
          securityContext: {allowPrivilegeEscalation: false, readOnlyRootFilesystem: true, capabilities: {drop: [ALL]}}
          volumeMounts: [{name: tmp, mountPath: /tmp}]
      volumes: [{name: tmp, emptyDir: {sizeLimit: 256Mi}}]
---
apiVersion: v1
kind: Service
metadata: {name: roads}
spec:
  # The Service is headless, so DNS returns the address of every pod and clients balance their own calls.
  clusterIP: None
  selector: {app: roads}
  ports: [{name: grpc, port: 8081, appProtocol: kubernetes.io/h2c}]
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata: {name: roads}
spec: {maxUnavailable: 1, selector: {matchLabels: {app: roads}}}
---
# Only the gateway may call the roads service, which may also call the default ports of Valhalla and OSRM.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata: {name: roads}
spec:
  podSelector: {matchLabels: {role: roads}}
  ingress: [{from: [{podSelector: {matchLabels: {role: gateway}}}], ports: [{port: 8081}]}]
  egress:
    - to: [{namespaceSelector: {matchLabels: {kubernetes.io/metadata.name: road-engine}}}]
      ports: [{port: 8002}, {port: 5000}]
