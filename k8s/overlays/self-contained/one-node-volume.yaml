# A small cluster seldom has shared storage, so the collectors share a node instead.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: ionogrid-incoming
spec:
  accessModes: [ReadWriteOnce]
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: ionogrid-collector
spec:
  template:
    spec:
      affinity:
        podAffinity:
          requiredDuringSchedulingIgnoredDuringExecution:
            - topologyKey: kubernetes.io/hostname
              labelSelector:
                matchLabels: { app.kubernetes.io/name: ionogrid, app.kubernetes.io/component: collector }
