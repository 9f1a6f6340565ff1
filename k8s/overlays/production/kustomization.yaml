# For managed PostgreSQL and Redis. The Secret `ionogrid` must hold DATABASE_URL and REDIS_URL.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: ionogrid
resources:
  - ../../base
  - network-policies.yaml
components:
  - ../../components/redundant
  # - ../../components/keda
  # - ../../components/keda-cluster # or keda-sentinel
  # - ../../components/prometheus
  # - ../../components/ntrip-caster
  # - ../../components/private-ca
images:
  - name: ionogrid
    newName: registry.example.org/ionogrid
    newTag: 0.3.0
