"""The Faust service: two agents, the state table and the metrics."""
