"""What following the advice would have cost, on units that the model never saw."""
