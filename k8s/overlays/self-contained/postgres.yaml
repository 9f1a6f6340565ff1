apiVersion: v1
kind: Service
metadata:
  name: ionogrid-postgres
spec:
  clusterIP: None
  selector: { app.kubernetes.io/name: ionogrid-postgres }
  ports:
    - { name: postgres, port: 5432 }
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: ionogrid-postgres
spec:
  serviceName: ionogrid-postgres
  selector:
    matchLabels: { app.kubernetes.io/name: ionogrid-postgres }
  template:
    metadata:
      labels: { app.kubernetes.io/name: ionogrid-postgres }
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
        - name: postgres
          image: postgres:17
          # Each replica of each stage keeps a pool.
          args: [-c, max_connections=300, -c, shared_buffers=256MB]
          env:
            - { name: POSTGRES_USER, value: ionogrid }
            - { name: POSTGRES_DB, value: ionogrid }
            # The server must own its folder, and root owns the volume's top.
            - { name: PGDATA, value: /var/lib/postgresql/data/pgdata }
            - name: POSTGRES_PASSWORD
              valueFrom:
                secretKeyRef: { name: ionogrid, key: POSTGRES_PASSWORD }
          ports:
            - { name: postgres, containerPort: 5432 }
          # No liveness probe: it would cut a long recovery short.
          readinessProbe:
            exec:
              command: [pg_isready, -h, 127.0.0.1, -U, ionogrid]
            periodSeconds: 5
            timeoutSeconds: 5
          resources:
            requests: { cpu: 500m, memory: 1Gi }
            limits: { memory: 2Gi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: data, mountPath: /var/lib/postgresql/data }
            - { name: socket, mountPath: /var/run/postgresql }
            - { name: tmp, mountPath: /tmp }
            - { name: shm, mountPath: /dev/shm }
      volumes:
        - { name: socket, emptyDir: {} }
        - { name: tmp, emptyDir: {} }
        - { name: shm, emptyDir: { medium: Memory, sizeLimit: 256Mi } }
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: { storage: 50Gi }
