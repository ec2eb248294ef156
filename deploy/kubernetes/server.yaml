apiVersion: apps/v1
kind: Deployment
metadata:
  name: facet-server
spec:
  # No `replicas`: the autoscaler owns that number.
  selector:
    matchLabels: {app.kubernetes.io/component: server}
  strategy:
    rollingUpdate: {maxSurge: 1, maxUnavailable: 0}
  # Time for the balancer to find a new pod in DNS before an old one goes.
  minReadySeconds: 35
  template:
    metadata:
      labels: {app.kubernetes.io/component: server}
      annotations: {prometheus.io/scrape: "true", prometheus.io/port: "9464"}
    spec:
      # Longer than FACET_DRAIN_SECONDS.
      terminationGracePeriodSeconds: 40
      automountServiceAccountToken: false
      # These would put FACET_* variables, named after the Services, among the server's settings.
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app.kubernetes.io/component: server}
      containers:
        - name: server
          image: facet
          env:
            # Plain text inside the cluster. The network policy admits only the balancer.
            - {name: FACET_INSECURE, value: "true"}
            - {name: FACET_DRAIN_SECONDS, value: "30"}
          ports:
            - {name: grpc, containerPort: 50051}
            - {name: metrics, containerPort: 9464}
          readinessProbe:
            httpGet: {path: /readyz, port: metrics}
            periodSeconds: 2
            timeoutSeconds: 3
          # Not /readyz, which also fails while the server drains.
          livenessProbe:
            httpGet: {path: /metrics, port: metrics}
            timeoutSeconds: 5
          # The server sizes its workers and its memory budget by the limits.
          resources:
            requests: {cpu: "2", memory: 2Gi}
            limits: {cpu: "2", memory: 2Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
---
# Headless: its name resolves to every replica.
apiVersion: v1
kind: Service
metadata:
  name: facet-replicas
spec:
  clusterIP: None
  # The balancer asks /readyz itself, and would break off the calls of a draining pod that left DNS.
  publishNotReadyAddresses: true
  selector: {app.kubernetes.io/component: server}
  ports:
    - {name: grpc, port: 50051}
    - {name: metrics, port: 9464}
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: facet-server
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: facet-server}
  minReplicas: 2
  # The balancer has room for 32, which must hold those that drain too.
  maxReplicas: 16
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: {type: Utilization, averageUtilization: 70}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: facet-server
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app.kubernetes.io/component: server}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: facet-server
spec:
  podSelector:
    matchLabels: {app.kubernetes.io/component: server}
  ingress:
    - from:
        - podSelector:
            matchLabels: {app.kubernetes.io/component: balancer}
      ports: [{port: grpc}]
    - ports: [{port: metrics}]
