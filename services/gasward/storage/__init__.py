"""Underground storage: the health of wells, the inventory, and the season."""
