# Hands these files to ../kubernetes, which may not read outside its own folder.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
configMapGenerator:
  - name: facet-balancer
    files: [balancing.cfg, discovery.cfg]
