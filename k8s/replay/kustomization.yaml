# Set the range in job.yaml and your overlay's image here, then `kubectl create -k k8s/replay`.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: ionogrid
resources:
  - job.yaml
# components: [../components/private-ca]
images:
  - name: ionogrid
    newName: ionogrid
    newTag: 0.3.0
