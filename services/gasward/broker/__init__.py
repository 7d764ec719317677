"""Kafka, as the worker, the gateway and the commands share it."""
