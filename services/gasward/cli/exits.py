"""Errors that end a command, by exit status."""

import click


class NothingDone(click.ClickException):
    """Nothing usable in the input, or the broker cannot be reached."""

    exit_code = 1


class WrongSetup(click.ClickException):
    """A wrong call, fleet file or model file."""

    exit_code = 2

    def show(self, file: object = None) -> None:
        # No prefix, so that editors can follow `file:line:`.
        click.echo(self.format_message(), err=True)
