# every-stage.yaml adds the rest.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: ionogrid-collector
spec:
  selector:
    matchLabels: { app.kubernetes.io/name: ionogrid, app.kubernetes.io/component: collector }
  template:
    metadata:
      labels: { app.kubernetes.io/name: ionogrid, app.kubernetes.io/component: collector }
    spec:
      # On SIGTERM, running jobs are finished. A large file or download may take minutes.
      terminationGracePeriodSeconds: 300
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: { app.kubernetes.io/name: ionogrid, app.kubernetes.io/component: collector }
      containers:
        - name: service
          command: [node, dist/collector/main.js]
          env:
            - { name: IONOGRID_THREADS, value: '1' }
            # A file is one long transaction, and streams must be saved meanwhile.
            - { name: IONOGRID_DB_CONNECTIONS, value: '6' }
            # The logins that a source's usernameEnv and passwordEnv can name.
            - name: ARCHIVE_USERNAME
              valueFrom:
                secretKeyRef: { name: ionogrid, key: ARCHIVE_USERNAME, optional: true }
            - name: ARCHIVE_PASSWORD
              valueFrom:
                secretKeyRef: { name: ionogrid, key: ARCHIVE_PASSWORD, optional: true }
            - name: NTRIP_USERNAME
              valueFrom:
                secretKeyRef: { name: ionogrid, key: NTRIP_USERNAME, optional: true }
            - name: NTRIP_PASSWORD
              valueFrom:
                secretKeyRef: { name: ionogrid, key: NTRIP_PASSWORD, optional: true }
          resources:
            requests: { cpu: 100m, memory: 256Mi }
            limits: { memory: 1Gi }
          volumeMounts:
            - { name: incoming, mountPath: /data/incoming }
      volumes:
        - name: incoming
          persistentVolumeClaim: { claimName: ionogrid-incoming }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: ionogrid-collector
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: { app.kubernetes.io/name: ionogrid, app.kubernetes.io/component: collector }
---
# Any replica may be given any file, so all must see the same ones.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: ionogrid-incoming
spec:
  accessModes: [ReadWriteMany]
  resources:
    requests: { storage: 20Gi }
