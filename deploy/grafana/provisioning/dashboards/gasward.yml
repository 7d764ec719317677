apiVersion: 1
providers:
  - name: gasward
    type: file
    options:
      path: /etc/grafana/dashboards
