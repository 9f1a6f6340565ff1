apiVersion: v1
kind: Service
metadata:
  name: ionogrid-redis
spec:
  clusterIP: None
  selector: { app.kubernetes.io/name: ionogrid-redis }
  ports:
    - { name: redis, port: 6379 }
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: ionogrid-redis
spec:
  serviceName: ionogrid-redis
  selector:
    matchLabels: { app.kubernetes.io/name: ionogrid-redis }
  template:
    metadata:
      labels: { app.kubernetes.io/name: ionogrid-redis }
    spec:
      terminationGracePeriodSeconds: 60
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 999
        runAsGroup: 999
        fsGroup: 999
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: redis
          image: redis:7.4
          command: [redis-server]
          # BullMQ breaks if its keys are evicted.
          args:
            [
              --maxmemory,
              256mb,
              --maxmemory-policy,
              noeviction,
              --appendonly,
              'yes',
              --dir,
              /data,
              --requirepass,
              $(REDISCLI_AUTH),
            ]
          env:
            - name: REDISCLI_AUTH
              valueFrom:
                secretKeyRef: { name: ionogrid, key: REDIS_PASSWORD }
          ports:
            - { name: redis, containerPort: 6379 }
          # No liveness probe: it would cut a long recovery short.
          readinessProbe:
            exec:
              command: [sh, -c, 'redis-cli ping | grep -q PONG']
            periodSeconds: 5
            timeoutSeconds: 5
          resources:
            requests: { cpu: 100m, memory: 128Mi }
            limits: { memory: 512Mi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: data, mountPath: /data }
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: { storage: 2Gi }
