# Clients call the Service `facet`. A Service alone balances connections, and a gRPC client keeps
# one open, so it leads to HAProxy, which picks a replica for each call.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - ../haproxy
  - balancer.yaml
  - server.yaml
labels:
  - pairs: {app.kubernetes.io/name: facet}
    includeSelectors: true
images:
  # Add newName to point this at your registry.
  - name: facet
    newTag: 0.2.0
