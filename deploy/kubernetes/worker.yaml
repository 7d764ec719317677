apiVersion: apps/v1
kind: Deployment
metadata:
  name: gasward-worker
  labels:
    app.kubernetes.io/name: gasward
    app.kubernetes.io/component: worker
spec:
  # A worker needs no disk: its state is in Kafka. More workers than partitions stand idle.
  replicas: 2
  selector:
    matchLabels:
      app.kubernetes.io/name: gasward
      app.kubernetes.io/component: worker
  template:
    metadata:
      labels:
        app.kubernetes.io/name: gasward
        app.kubernetes.io/component: worker
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "9464"
    spec:
      # A Service named gasward would otherwise set GASWARD_PORT, which is an option.
      enableServiceLinks: false
      automountServiceAccountToken: false
      # A worker takes up to 25 s to save its state and leave the group.
      terminationGracePeriodSeconds: 40
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: gasward
              app.kubernetes.io/component: worker
      containers:
        - name: worker
          image: gasward:0.1.0
          args:
            - worker
            - --fleet=/etc/gasward/fleet/fleet.yaml
            - --models=/etc/gasward/models
            - --metrics-host=0.0.0.0
            - --metrics-port=9464
            - --wait-for-broker
          envFrom:
            - configMapRef: {name: gasward-settings}
            - secretRef: {name: gasward-kafka, optional: true}
          ports:
            - {name: http, containerPort: 9464}
          startupProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 2
            failureThreshold: 90
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 10
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            periodSeconds: 5
            timeoutSeconds: 5
          resources:
            requests: {cpu: 500m, memory: 512Mi}
            limits: {memory: 2Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: fleet, mountPath: /etc/gasward/fleet, readOnly: true}
            - {name: models, mountPath: /etc/gasward/models, readOnly: true}
            - {name: scratch, mountPath: /tmp}
      volumes:
        - name: fleet
          configMap: {name: gasward-fleet}
        - name: models
          configMap: {name: gasward-models, optional: true}
        - name: scratch
          emptyDir: {}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: gasward-worker
  labels:
    app.kubernetes.io/name: gasward
    app.kubernetes.io/component: worker
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: gasward
      app.kubernetes.io/component: worker
