# Two replicas of each stage. List it before keda, which takes the count over.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
patches:
  - target: { kind: Deployment }
    patch: |-
      apiVersion: apps/v1
      kind: Deployment
      metadata:
        name: every-stage
      spec:
        replicas: 2
