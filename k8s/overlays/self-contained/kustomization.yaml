# With its own PostgreSQL and Redis. The Secret `ionogrid` must hold POSTGRES_PASSWORD, REDIS_PASSWORD and
#   DATABASE_URL  postgres://ionogrid:POSTGRES_PASSWORD@ionogrid-postgres:5432/ionogrid
#   REDIS_URL     redis://:REDIS_PASSWORD@ionogrid-redis:6379
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: ionogrid
resources:
  - ../../base
  - postgres.yaml
  - redis.yaml
  - network-policies.yaml
components:
  # - ../../components/keda
  # - ../../components/prometheus
  # - ../../components/ntrip-caster
patches:
  - path: one-node-volume.yaml
  - path: one-node-collectors.yaml
images:
  - name: ionogrid
    newName: ionogrid
    newTag: 0.3.0
