# BullMQ keeps live jobs in the list `wait`, background jobs in the sorted set `prioritized`, and running ones in the
# list `active`. KEDA counts either type, and reads a wrong key as 0.
# The trigger that asks for most replicas wins. A replica runs IONOGRID_THREADS + 1 jobs, so that length for `active`
# keeps busy replicas and adds none.
# No stage may scale to zero: an idle one still watches its sources, queues work that falls due, or serves readers.
# The maxima fit PostgreSQL's default of 100 connections. Before raising one, see Connections in docs/operating/deployment.md.
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: ionogrid-collector
spec:
  scaleTargetRef: { name: ionogrid-collector }
  minReplicaCount: 1
  maxReplicaCount: 2
  triggers:
    - name: wait
      type: redis
      metadata: { listName: 'ionogrid:collector:wait', listLength: '10' }
      authenticationRef: { name: ionogrid-redis }
    - name: prioritized
      type: redis
      metadata: { listName: 'ionogrid:collector:prioritized', listLength: '10' }
      authenticationRef: { name: ionogrid-redis }
    - name: active
      type: redis
      metadata: { listName: 'ionogrid:collector:active', listLength: '2' }
      authenticationRef: { name: ionogrid-redis }
---
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: ionogrid-leveler
spec:
  scaleTargetRef: { name: ionogrid-leveler }
  minReplicaCount: 1
  maxReplicaCount: 3
  triggers:
    - name: wait
      type: redis
      metadata: { listName: 'ionogrid:leveler:wait', listLength: '10' }
      authenticationRef: { name: ionogrid-redis }
    - name: prioritized
      type: redis
      metadata: { listName: 'ionogrid:leveler:prioritized', listLength: '10' }
      authenticationRef: { name: ionogrid-redis }
    - name: active
      type: redis
      metadata: { listName: 'ionogrid:leveler:active', listLength: '2' }
      authenticationRef: { name: ionogrid-redis }
---
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: ionogrid-ipp-calculator
spec:
  scaleTargetRef: { name: ionogrid-ipp-calculator }
  minReplicaCount: 1
  maxReplicaCount: 3
  triggers:
    - name: wait
      type: redis
      metadata: { listName: 'ionogrid:ipp-calculator:wait', listLength: '10' }
      authenticationRef: { name: ionogrid-redis }
    - name: prioritized
      type: redis
      metadata: { listName: 'ionogrid:ipp-calculator:prioritized', listLength: '10' }
      authenticationRef: { name: ionogrid-redis }
    - name: active
      type: redis
      metadata: { listName: 'ionogrid:ipp-calculator:active', listLength: '2' }
      authenticationRef: { name: ionogrid-redis }
---
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: ionogrid-grid-solver
spec:
  scaleTargetRef: { name: ionogrid-grid-solver }
  minReplicaCount: 1
  maxReplicaCount: 6
  triggers:
    - name: wait
      type: redis
      metadata: { listName: 'ionogrid:grid-solver:wait', listLength: '10' }
      authenticationRef: { name: ionogrid-redis }
    - name: prioritized
      type: redis
      metadata: { listName: 'ionogrid:grid-solver:prioritized', listLength: '10' }
      authenticationRef: { name: ionogrid-redis }
    - name: active
      type: redis
      metadata: { listName: 'ionogrid:grid-solver:active', listLength: '2' }
      authenticationRef: { name: ionogrid-redis }
---
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: ionogrid-publisher
spec:
  scaleTargetRef: { name: ionogrid-publisher }
  minReplicaCount: 1
  maxReplicaCount: 2
  triggers:
    - name: wait
      type: redis
      metadata: { listName: 'ionogrid:publisher:wait', listLength: '10' }
      authenticationRef: { name: ionogrid-redis }
    - name: prioritized
      type: redis
      metadata: { listName: 'ionogrid:publisher:prioritized', listLength: '10' }
      authenticationRef: { name: ionogrid-redis }
    - name: active
      type: redis
      metadata: { listName: 'ionogrid:publisher:active', listLength: '2' }
      authenticationRef: { name: ionogrid-redis }
