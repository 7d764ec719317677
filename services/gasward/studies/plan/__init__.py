"""The maintenance plan: what each type, station and depot should do, and what it will cost."""
