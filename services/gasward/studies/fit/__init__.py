"""Learning a model of each unit type from its history."""
