# What the workers and the gateway share. docs/deployment.md shows how to make the rest:
# the ConfigMaps gasward-fleet and gasward-models, and the Secrets gasward-kafka and gasward-gateway.
apiVersion: v1
kind: ConfigMap
metadata:
  name: gasward-settings
  labels:
    app.kubernetes.io/name: gasward
data:
  GASWARD_BROKER: kafka:9092
  GASWARD_LOG_FORMAT: json
