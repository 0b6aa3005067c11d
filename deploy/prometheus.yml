scrape_configs:
  - job_name: coalesce
    scrape_interval: 5s
    authorization:
      credentials_file: /tmp/token
    static_configs:
      - targets: ["coordinator:8080"]
