"""Mistakes in the files that set gasward up."""


class SetupError(ValueError):
    """A fleet file or model file that cannot be used. The message has one mistake a line."""
