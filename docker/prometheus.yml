global:
  scrape_interval: 5s

scrape_configs:
  - job_name: bide
    static_configs:
      - targets: ["bide:7400"]
