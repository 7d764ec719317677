"""What a date costs, the choice of dates that fit together, and the workload beyond them."""
