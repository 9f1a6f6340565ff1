# Scales each stage on its queue's backlog. Needs KEDA 2, which counts sorted sets as well as lists.
# KEDA takes no URL, so the Secret `ionogrid` must also hold REDIS_ADDRESS, as host:port with the host's full name.
# Where they apply, add REDIS_USERNAME, REDIS_PASSWORD and REDIS_TLS=enable.
# If REDIS_URL names a database other than 0, give every trigger that `databaseIndex`.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
resources:
  - access.yaml
  - scaled-objects.yaml
# Otherwise every apply would reset the count.
patches:
  - target: { kind: Deployment }
    patch: |-
      apiVersion: apps/v1
      kind: Deployment
      metadata:
        name: every-stage
      spec:
        replicas: null
