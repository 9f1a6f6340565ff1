# Needs the Prometheus Operator. If your Prometheus selects monitors and rules by a label, add it under `labels`.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
resources:
  - scraping.yaml
  - alerts.yaml
