"""The simulator and the embedded broker."""
