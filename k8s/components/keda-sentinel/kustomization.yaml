# For KEDA on Redis Sentinel. List it after keda, in place of keda-cluster.
# REDIS_ADDRESS then holds the sentinels, with commas between them, and REDIS_SENTINEL_MASTER the primary's name.
# Where they apply, add REDIS_SENTINEL_USERNAME and REDIS_SENTINEL_PASSWORD.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
patches:
  - target: { kind: TriggerAuthentication }
    patch: |-
      - { op: replace, path: /spec/secretTargetRef/0/parameter, value: addresses }
      - op: add
        path: /spec/secretTargetRef/-
        value: { parameter: sentinelMaster, name: ionogrid, key: REDIS_SENTINEL_MASTER }
      - op: add
        path: /spec/secretTargetRef/-
        value: { parameter: sentinelUsername, name: ionogrid, key: REDIS_SENTINEL_USERNAME }
      - op: add
        path: /spec/secretTargetRef/-
        value: { parameter: sentinelPassword, name: ionogrid, key: REDIS_SENTINEL_PASSWORD }
  - target: { kind: ScaledObject }
    patch: |-
      - { op: replace, path: /spec/triggers/0/type, value: redis-sentinel }
      - { op: replace, path: /spec/triggers/1/type, value: redis-sentinel }
      - { op: replace, path: /spec/triggers/2/type, value: redis-sentinel }
