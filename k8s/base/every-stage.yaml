# What the five Deployments share.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: every-stage
spec:
  strategy:
    rollingUpdate: { maxSurge: 1, maxUnavailable: 0 }
  template:
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 1000
        runAsGroup: 1000
        fsGroup: 1000
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile: { type: RuntimeDefault }
      initContainers:
        # Replicas take turns under a lock. Done here, a long migration does not trip the probes.
        - name: migrate
          image: ionogrid
          command: [ionogrid, migrate]
          env:
            - name: DATABASE_URL
              valueFrom:
                secretKeyRef: { name: ionogrid, key: DATABASE_URL }
          resources:
            requests: { cpu: 100m, memory: 128Mi }
            limits: { memory: 512Mi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: tmp, mountPath: /tmp }
      containers:
        - name: service
          image: ionogrid
          ports:
            - { name: http, containerPort: 8080 }
          env:
            - name: DATABASE_URL
              valueFrom:
                secretKeyRef: { name: ionogrid, key: DATABASE_URL }
            - name: DATABASE_DIRECT_URL
              valueFrom:
                secretKeyRef: { name: ionogrid, key: DATABASE_DIRECT_URL, optional: true }
            - name: REDIS_URL
              valueFrom:
                secretKeyRef: { name: ionogrid, key: REDIS_URL }
            - { name: IONOGRID_CONFIG, value: /etc/ionogrid/ionogrid.yaml }
            - { name: PORT, value: '8080' }
          startupProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 2
            timeoutSeconds: 2
            failureThreshold: 60
          # Not /readyz: a restart does not bring the database back.
          livenessProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 15
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: { path: /readyz, port: http }
            periodSeconds: 10
            timeoutSeconds: 5
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: config, mountPath: /etc/ionogrid, readOnly: true }
            - { name: tmp, mountPath: /tmp }
      volumes:
        - name: config
          configMap: { name: ionogrid }
        - name: tmp
          emptyDir: { sizeLimit: 2Gi }
