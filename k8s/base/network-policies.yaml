# Nothing but DNS, unless another policy allows it. Each overlay opens the way to its databases.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: ionogrid-default
spec:
  podSelector:
    matchLabels: { app.kubernetes.io/name: ionogrid }
  policyTypes: [Ingress, Egress]
  egress:
    - ports:
        - { protocol: UDP, port: 53 }
        - { protocol: TCP, port: 53 }
---
# Casters and passive FTP use any port. Link-local addresses, where clouds keep a node's credentials, are left out.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: ionogrid-sources
spec:
  podSelector:
    matchLabels: { app.kubernetes.io/name: ionogrid, app.kubernetes.io/component: collector }
  policyTypes: [Egress]
  egress:
    - to:
        - ipBlock: { cidr: 0.0.0.0/0, except: [169.254.0.0/16] }
        - ipBlock: { cidr: '2000::/3' }
---
# Add a `from` to admit only your ingress controller.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: ionogrid-readers
spec:
  podSelector:
    matchLabels: { app.kubernetes.io/name: ionogrid, app.kubernetes.io/component: publisher }
  policyTypes: [Ingress]
  ingress:
    - ports:
        - { protocol: TCP, port: 8080 }
