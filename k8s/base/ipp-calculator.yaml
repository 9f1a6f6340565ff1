# every-stage.yaml adds the rest.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: ionogrid-ipp-calculator
spec:
  selector:
    matchLabels: { app.kubernetes.io/name: ionogrid, app.kubernetes.io/component: ipp-calculator }
  template:
    metadata:
      labels: { app.kubernetes.io/name: ionogrid, app.kubernetes.io/component: ipp-calculator }
    spec:
      # On SIGTERM, running jobs are finished.
      terminationGracePeriodSeconds: 120
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: { app.kubernetes.io/name: ionogrid, app.kubernetes.io/component: ipp-calculator }
      containers:
        - name: service
          command: [node, dist/ipp-calculator/main.js]
          env:
            - { name: IONOGRID_THREADS, value: '1' }
            - { name: IONOGRID_DB_CONNECTIONS, value: '3' }
          resources:
            requests: { cpu: 100m, memory: 256Mi }
            limits: { memory: 1Gi }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: ionogrid-ipp-calculator
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: { app.kubernetes.io/name: ionogrid, app.kubernetes.io/component: ipp-calculator }
