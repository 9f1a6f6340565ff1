# every-stage.yaml adds the rest.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: ionogrid-grid-solver
spec:
  selector:
    matchLabels: { app.kubernetes.io/name: ionogrid, app.kubernetes.io/component: grid-solver }
  template:
    metadata:
      labels: { app.kubernetes.io/name: ionogrid, app.kubernetes.io/component: grid-solver }
    spec:
      # On SIGTERM, running jobs are finished.
      terminationGracePeriodSeconds: 120
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: { app.kubernetes.io/name: ionogrid, app.kubernetes.io/component: grid-solver }
      containers:
        - name: service
          command: [node, dist/grid-solver/main.js]
          env:
            - { name: IONOGRID_THREADS, value: '1' }
            - { name: IONOGRID_DB_CONNECTIONS, value: '3' }
          resources:
            requests: { cpu: 500m, memory: 384Mi }
            limits: { memory: 2Gi }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: ionogrid-grid-solver
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: { app.kubernetes.io/name: ionogrid, app.kubernetes.io/component: grid-solver }
