# Set your servers' ports, and add a `to` with their addresses.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: ionogrid-databases
spec:
  podSelector:
    matchLabels: { app.kubernetes.io/name: ionogrid }
  policyTypes: [Egress]
  egress:
    - ports:
        - { protocol: TCP, port: 5432 }
        - { protocol: TCP, port: 6432 } # PgBouncer
        - { protocol: TCP, port: 6379 }
        - { protocol: TCP, port: 6380 }
        - { protocol: TCP, port: 26379 }
