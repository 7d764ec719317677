"""What the gateway knows, all of it rebuilt from Kafka."""
