apiVersion: apps/v1
kind: Deployment
metadata:
  name: bide
spec:
  replicas: 3
  minReadySeconds: 5  # For the clients of one pod to resume before the next goes.
  strategy:
    rollingUpdate: {maxUnavailable: 0, maxSurge: 1}
  selector:
    matchLabels: {app: bide}
  template:
    metadata:
      labels: {app: bide}
      annotations: {prometheus.io/scrape: "true", prometheus.io/port: "9400"}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false  # They would set variables such as BIDE_PORT.
      securityContext:
        runAsNonRoot: true
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app: bide}
      containers:
        - name: bide
          image: bide
          env:
            - {name: BIDE_CONFIG, value: /etc/bide/bide.toml}
            - name: BIDE_AUTH_SECRET
              valueFrom:
                secretKeyRef: {name: bide, key: auth-secret}
            - name: BIDE_CLUSTER_TOKEN
              valueFrom:
                secretKeyRef: {name: bide, key: nats-token}
          ports:
            - {name: clients, containerPort: 7400}
            - {name: metrics, containerPort: 9400}
          readinessProbe:
            httpGet: {path: /readyz, port: clients}
            periodSeconds: 2
          # It stays healthy without NATS, which a restart would not bring back.
          livenessProbe:
            httpGet: {path: /healthz, port: clients}
            timeoutSeconds: 5
          resources:
            requests: {cpu: "1", memory: 1Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: config, mountPath: /etc/bide}
      volumes:
        - name: config
          configMap: {name: bide}
---
apiVersion: v1
kind: Service
metadata:
  name: bide
spec:
  type: LoadBalancer
  externalTrafficPolicy: Local  # Keeps players' addresses, for limits.connections_per_address.
  selector: {app: bide}
  ports:
    - {name: clients, port: 7400, targetPort: clients}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: bide
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app: bide}
