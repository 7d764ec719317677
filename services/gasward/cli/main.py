"""The `gasward` command."""

import os
import signal
from functools import cache
from importlib import import_module

import click

from gasward import __version__
from gasward.cli.loading import loading

# Our matrices are small. Threads only slow them, badly so on a busy machine, and a different
# number of threads could round differently. This must come before numpy is imported.
for _library in ("OPENBLAS", "OMP", "MKL"):
    os.environ.setdefault(f"{_library}_NUM_THREADS", "1")

# Each lives in the module of its name, which is imported only when needed.
COMMANDS = {
    "demo": "Watch a small fleet run on an embedded broker.",
    "init": "Draft a fleet file from raw exports.",
    "worker": "Read events from Kafka; publish prognoses, advisories and alerts.",
    "gateway": "Serve the console, and feed Alertmanager and the CMMS.",
    "send": "Put files of events on the broker.",
    "tail": "Print an output topic.",
    "replay": "Run the worker's engine over files, or over the journal.",
    "recall": "Give units that an earlier version stored their record, from the journal.",
    "fit": "Learn a model for each unit type from its history.",
    "backtest": "Show what following the advice would have cost.",
    "plan": "Compare strategies; size stations, stock and upkeep.",
    "programme": "Date the overhauls within crews, budget and standby.",
    "check": "Find mistakes in a fleet file.",
    "grow": "Move a running installation to more partitions.",
    "leftovers": "Find and close what stayed open when state was lost.",
    "topics": "List the topics, or create them.",
}

_RELOAD_ON_SIGHUP = ("worker", "gateway")


@cache
def _command(name: str) -> click.Command:
    with loading():
        command: click.Command = import_module(f"gasward.cli.{name}").command
    return command


class Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        if args[0] in _RELOAD_ON_SIGHUP:
            # It would end them during their imports, which take seconds. The files are read later.
            signal.signal(signal.SIGHUP, signal.SIG_IGN)
        return super().resolve_command(ctx, args)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command = _command(cmd_name)
        for parameter in command.params:
            if isinstance(parameter, click.Option) and parameter.envvar is None:
                flag = max(parameter.opts, key=len).lstrip("-")
                parameter.envvar = f"GASWARD_{flag.replace('-', '_').upper()}"
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="gasward")
def main() -> None:
    """A streaming maintenance advisor for gas transmission.

    Any option can also be set in the environment, as GASWARD_<OPTION>.
    """
