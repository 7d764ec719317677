"""An export of past events, turned into the lives of its units."""
