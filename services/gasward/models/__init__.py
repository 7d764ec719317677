"""The mathematics. Nothing here knows of events."""
