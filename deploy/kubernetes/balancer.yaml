apiVersion: v1
kind: Service
metadata:
  name: facet
spec:
  selector: {app.kubernetes.io/component: balancer}
  ports:
    - {name: grpc, port: 50051, appProtocol: kubernetes.io/h2c}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: facet-balancer
spec:
  replicas: 2
  selector:
    matchLabels: {app.kubernetes.io/component: balancer}
  template:
    metadata:
      labels: {app.kubernetes.io/component: balancer}
      annotations: {prometheus.io/scrape: "true", prometheus.io/port: "8404"}
    spec:
      # The pause below, and then as long as a replica gets.
      terminationGracePeriodSeconds: 45
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app.kubernetes.io/component: balancer}
      containers:
        - name: haproxy
          image: haproxy:2.6
          args: [haproxy, -f, /etc/facet/balancing.cfg, -f, /etc/facet/discovery.cfg]
          env:
            - name: NAMESPACE
              valueFrom:
                fieldRef: {fieldPath: metadata.namespace}
            # In full, because HAProxy does not use the search domains.
            - {name: FACET_REPLICAS, value: "facet-replicas.$(NAMESPACE).svc.cluster.local"}
          ports:
            - {name: grpc, containerPort: 50051}
            - {name: status, containerPort: 8404}
          readinessProbe:
            httpGet: {path: /healthz, port: status}
            periodSeconds: 2
          livenessProbe:
            httpGet: {path: /healthz, port: status}
          lifecycle:
            # Keeps accepting until every node has taken this pod out of the Service. The image's
            # stop signal then lets calls finish.
            preStop:
              exec: {command: [sleep, "5"]}
          resources:
            requests: {cpu: 250m, memory: 256Mi}
            limits: {memory: 256Mi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: config, mountPath: /etc/facet, readOnly: true}
      volumes:
        - name: config
          configMap: {name: facet-balancer}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: facet-balancer
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app.kubernetes.io/component: balancer}
