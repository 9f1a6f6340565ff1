apiVersion: keda.sh/v1alpha1
kind: TriggerAuthentication
metadata:
  name: ionogrid-redis
spec:
  secretTargetRef:
    - { parameter: address, name: ionogrid, key: REDIS_ADDRESS }
    - { parameter: username, name: ionogrid, key: REDIS_USERNAME }
    - { parameter: password, name: ionogrid, key: REDIS_PASSWORD }
    - { parameter: tls, name: ionogrid, key: REDIS_TLS }
---
# It selects no pod where Redis is managed.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: ionogrid-keda
spec:
  podSelector:
    matchLabels: { app.kubernetes.io/name: ionogrid-redis }
  policyTypes: [Ingress]
  ingress:
    - from:
        - namespaceSelector:
            matchLabels: { kubernetes.io/metadata.name: keda }
      ports:
        - { protocol: TCP, port: 6379 }
