apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: ionogrid-databases
spec:
  podSelector:
    matchLabels: { app.kubernetes.io/name: ionogrid }
  policyTypes: [Egress]
  egress:
    - to:
        - podSelector:
            matchLabels: { app.kubernetes.io/name: ionogrid-postgres }
      ports:
        - { protocol: TCP, port: 5432 }
    - to:
        - podSelector:
            matchLabels: { app.kubernetes.io/name: ionogrid-redis }
      ports:
        - { protocol: TCP, port: 6379 }
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: ionogrid-postgres
spec:
  podSelector:
    matchLabels: { app.kubernetes.io/name: ionogrid-postgres }
  policyTypes: [Ingress, Egress]
  ingress:
    - from:
        - podSelector:
            matchLabels: { app.kubernetes.io/name: ionogrid }
      ports:
        - { protocol: TCP, port: 5432 }
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: ionogrid-redis
spec:
  podSelector:
    matchLabels: { app.kubernetes.io/name: ionogrid-redis }
  policyTypes: [Ingress, Egress]
  ingress:
    - from:
        - podSelector:
            matchLabels: { app.kubernetes.io/name: ionogrid }
      ports:
        - { protocol: TCP, port: 6379 }
