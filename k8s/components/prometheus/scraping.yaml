apiVersion: monitoring.coreos.com/v1
kind: PodMonitor
metadata:
  name: ionogrid
spec:
  selector:
    matchLabels: { app.kubernetes.io/name: ionogrid }
  podMetricsEndpoints:
    - { port: http, path: /metrics, interval: 30s }
---
# Set the namespace that Prometheus runs in.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: ionogrid-prometheus
spec:
  podSelector:
    matchLabels: { app.kubernetes.io/name: ionogrid }
  policyTypes: [Ingress]
  ingress:
    - from:
        - namespaceSelector:
            matchLabels: { kubernetes.io/metadata.name: monitoring }
      ports:
        - { protocol: TCP, port: 8080 }
