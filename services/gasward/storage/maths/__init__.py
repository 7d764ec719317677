"""Wells and reservoirs. Pressures are absolute MPa, and gas is counted at 20 C."""
