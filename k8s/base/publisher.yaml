# every-stage.yaml adds the rest.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: ionogrid-publisher
spec:
  selector:
    matchLabels: { app.kubernetes.io/name: ionogrid, app.kubernetes.io/component: publisher }
  template:
    metadata:
      labels: { app.kubernetes.io/name: ionogrid, app.kubernetes.io/component: publisher }
    spec:
      # On SIGTERM, running jobs are finished.
      terminationGracePeriodSeconds: 120
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: { app.kubernetes.io/name: ionogrid, app.kubernetes.io/component: publisher }
      containers:
        - name: service
          command: [node, dist/publisher/main.js]
          env:
            - { name: IONOGRID_THREADS, value: '1' }
            - { name: IONOGRID_DB_CONNECTIONS, value: '3' }
            - { name: IONOGRID_DB_READER_CONNECTIONS, value: '3' }
            - name: DATABASE_READER_URL
              valueFrom:
                secretKeyRef: { name: ionogrid, key: DATABASE_READER_URL, optional: true }
            - name: IONOGRID_OPERATOR_TOKEN
              valueFrom:
                secretKeyRef: { name: ionogrid, key: IONOGRID_OPERATOR_TOKEN, optional: true }
          resources:
            requests: { cpu: 250m, memory: 384Mi }
            limits: { memory: 1536Mi }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: ionogrid-publisher
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: { app.kubernetes.io/name: ionogrid, app.kubernetes.io/component: publisher }
---
# The page and the API.
apiVersion: v1
kind: Service
metadata:
  name: ionogrid
spec:
  selector: { app.kubernetes.io/name: ionogrid, app.kubernetes.io/component: publisher }
  ports:
    - { name: http, port: 80, targetPort: http }
