"""What crosses the product's borders: events, outputs, the fleet file and the model file."""
