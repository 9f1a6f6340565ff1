# The services do the work. Deleting this Job does not stop it: `ionogrid replay --cancel` does.
apiVersion: batch/v1
kind: Job
metadata:
  name: ionogrid-replay
spec:
  # A second attempt would start a second replay.
  backoffLimit: 0
  ttlSecondsAfterFinished: 86400
  template:
    metadata:
      labels: { app.kubernetes.io/name: ionogrid, app.kubernetes.io/component: replay }
    spec:
      restartPolicy: Never
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 1000
        runAsGroup: 1000
        fsGroup: 1000
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: replay
          image: ionogrid
          command: [ionogrid, replay, --from, '2024-05-10', --to, '2024-05-11', --wait]
          env:
            - name: DATABASE_URL
              valueFrom:
                secretKeyRef: { name: ionogrid, key: DATABASE_URL }
            - name: REDIS_URL
              valueFrom:
                secretKeyRef: { name: ionogrid, key: REDIS_URL }
            - { name: IONOGRID_DB_CONNECTIONS, value: '2' }
          resources:
            requests: { cpu: 100m, memory: 128Mi }
            limits: { memory: 512Mi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: tmp, mountPath: /tmp }
      volumes:
        - { name: tmp, emptyDir: {} }
