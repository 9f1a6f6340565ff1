apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - namespace.yaml
  - collector.yaml
  - leveler.yaml
  - ipp-calculator.yaml
  - grid-solver.yaml
  - publisher.yaml
  - network-policies.yaml
patches:
  - path: every-stage.yaml
    target: { kind: Deployment }
labels:
  - pairs: { app.kubernetes.io/name: ionogrid }
    includeSelectors: false
# The name carries a hash of the content, so a change restarts the services.
configMapGenerator:
  - name: ionogrid
    files: [ionogrid.yaml]
