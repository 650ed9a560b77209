# kubectl apply -k docker/kubernetes, once the secret `bide` exists. See docs/cluster.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization

resources: [nats.yaml, bide.yaml]

# Name the registry to which you have pushed the image.
images:
  - {name: bide, newName: bide, newTag: latest}

# A change to either file restarts its pods, one at a time.
configMapGenerator:
  - {name: bide, files: [bide.toml]}
  - {name: nats, files: [nats.conf]}
