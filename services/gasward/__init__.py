"""A streaming maintenance advisor for gas transmission."""

__version__ = "0.1.0"
