# The publishers also serve rovers. The Secret `ionogrid` must hold IONOGRID_NTRIP_LOGINS, as user:password,user:password.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
resources:
  - service.yaml
patches:
  - target: { kind: Deployment, name: ionogrid-publisher }
    patch: |-
      - op: add
        path: /spec/template/spec/containers/0/env/-
        value: { name: IONOGRID_NTRIP_PORT, value: '2101' }
      - op: add
        path: /spec/template/spec/containers/0/env/-
        value:
          name: IONOGRID_NTRIP_LOGINS
          valueFrom:
            secretKeyRef: { name: ionogrid, key: IONOGRID_NTRIP_LOGINS, optional: true }
      - op: add
        path: /spec/template/spec/containers/0/ports/-
        value: { name: ntrip, containerPort: 2101 }
