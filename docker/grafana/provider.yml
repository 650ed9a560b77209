apiVersion: 1

providers:
  - name: bide
    type: file
    options:
      path: /etc/grafana/dashboards
