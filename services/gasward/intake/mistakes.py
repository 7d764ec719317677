"""Mistakes that stop a command, unlike a bad row or message."""

from collections.abc import Callable

# Takes a remark on something that was assumed or left out.
Warn = Callable[[str], None]


class SetupError(ValueError):
    """A fleet file, model file or option that cannot be used. One mistake a line."""


class AmbiguousFileError(SetupError):
    """A file that can be read in two ways. The message names the option that settles it."""


class UnreadableFileError(ValueError):
    """A file in which no events can be found."""
