apiVersion: v1
kind: Service
metadata:
  name: ionogrid-ntrip
spec:
  type: LoadBalancer
  # Keeps each rover's own address, by which the caster limits connections.
  externalTrafficPolicy: Local
  selector: { app.kubernetes.io/name: ionogrid, app.kubernetes.io/component: publisher }
  ports:
    - { name: ntrip, port: 2101, targetPort: ntrip }
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: ionogrid-rovers
spec:
  podSelector:
    matchLabels: { app.kubernetes.io/name: ionogrid, app.kubernetes.io/component: publisher }
  policyTypes: [Ingress]
  ingress:
    - ports:
        - { protocol: TCP, port: 2101 }
