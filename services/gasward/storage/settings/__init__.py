"""The keys of wells and stores in the fleet file and the model file."""
