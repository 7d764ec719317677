"""`gasward gateway`."""

import logging
import os
from pathlib import Path
from typing import TYPE_CHECKING

import click

from gasward.broker.file_watch import changes
from gasward.cli.access_options import Access, access_options, text_of
from gasward.cli.broker_options import broker_options, run_against_broker
from gasward.cli.exits import WrongSetup
from gasward.cli.log_options import log_options
from gasward.cli.setup_options import fleet_option, open_fleet
from gasward.gateway.web.tokens import is_loopback
from gasward.intake.mistakes import SetupError

if TYPE_CHECKING:
    from gasward.broker.connection import Connection
    from gasward.gateway.cmms.receiver import Receiver
    from gasward.gateway.target import Target

log = logging.getLogger("gasward.gateway")
_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)
# These have no options, so that they never show in a list of processes.
SECRET_VARIABLE = "GASWARD_WEBHOOK_SECRET"
AUTHORIZATION_VARIABLE = "GASWARD_WEBHOOK_AUTHORIZATION"


@click.command()
@fleet_option
@click.option(
    "--host",
    default="127.0.0.1",
    show_default=True,
    help="The address to listen at. Any but loopback needs a token or a sign-on.",
)
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    default=8080,
    show_default=True,
    help="For the console and the API.",
)
@click.option(
    "--alertmanager",
    multiple=True,
    metavar="URL",
    help="Where alerts are pushed. Repeat it for each replica. It may hold a user and password.",
)
@click.option(
    "--alertmanager-handling",
    is_flag=True,
    help="Mark acknowledged and shelved alerts for routes. Needs the inhibit rule in the docs.",
)
@click.option("--webhook", multiple=True, metavar="URL", help="Is sent each advisory. Repeatable.")
@click.option("--webhook-map", type=_FILE, help="Maps the body to a CMMS's own fields (YAML).")
@click.option("--webhook-file", type=_FILE, help="Webhooks with a secret and a map each (YAML).")
@click.option("--cmms", type=_FILE, help="How to keep a work order for each advisory (YAML).")
@click.option(
    "--history-days",
    type=click.IntRange(0),
    default=30,
    show_default=True,
    help="In a load of history, what closed this long before is not sent. 0 holds nothing back.",
)
@click.option(
    "--stale-seconds",
    type=click.IntRange(0),
    default=900,
    show_default=True,
    help="The console calls its data stale after at most this long without input. 0 is never.",
)
@click.option(
    "--takeover-seconds",
    type=click.IntRange(1),
    default=10,
    show_default=True,
    help="After this long without a sign of this gateway, another delivers in its place.",
)
@click.option("--read-all", is_flag=True, help="Start from the topics, not from the checkpoint.")
@broker_options()
@log_options
@access_options
def command(
    fleet_path: Path,
    connection: "Connection",
    host: str,
    port: int,
    access: Access,
    alertmanager: tuple[str, ...],
    alertmanager_handling: bool,
    webhook: tuple[str, ...],
    webhook_map: Path | None,
    webhook_file: Path | None,
    cmms: Path | None,
    history_days: int,
    stale_seconds: int,
    takeover_seconds: int,
    read_all: bool,
) -> None:
    """Serve the console, and feed Alertmanager and the CMMS.

    Webhooks are signed with GASWARD_WEBHOOK_SECRET, and carry GASWARD_WEBHOOK_AUTHORIZATION as
    their Authorization header. The fleet file is read again when it changes, and on SIGHUP.
    """
    fleet_changes = changes([fleet_path])
    from gasward.broker.topic_check import UnsafeTopicsError
    from gasward.gateway.cmms.orders.setup import read_cmms
    from gasward.gateway.cmms.webhook_file import read_webhooks
    from gasward.gateway.fleet_reload import FleetSource
    from gasward.gateway.service import CannotListenError, serve
    from gasward.gateway.settings import GatewaySettings

    if not (access.tokens or access.sign_on) and not is_loopback(host):
        raise WrongSetup(
            f"--host {host} lets other machines in, so it needs a token. "
            "Set GASWARD_TOKEN to NAME:read+act:SECRET, or give --token-file."
        )
    fleet = FleetSource(fleet_path, open_fleet(fleet_path), fleet_changes)
    alertmanagers = _targets(alertmanager, "--alertmanager")
    receivers = _receivers(_targets(webhook, "--webhook"), webhook_map)
    try:
        receivers += tuple(read_webhooks(webhook_file, os.environ)) if webhook_file else ()
        cmms_setup = read_cmms(cmms, os.environ) if cmms else None
    except SetupError as error:
        raise WrongSetup(str(error)) from error
    names = [receiver.target.name for receiver in receivers]
    names += [cmms_setup.name] if cmms_setup else []
    if twice := [name for name in names if names.count(name) > 1]:
        raise WrongSetup(f"{twice[0]} is given twice. Keep one.")
    settings = GatewaySettings(
        host,
        port,
        history_days,
        stale_seconds,
        takeover_seconds,
        access.tokens,
        alertmanagers,
        receivers,
        read_all,
        access.sign_on,
        cmms=cmms_setup,
        marks_handling=alertmanager_handling,
    )
    try:
        run_against_broker(serve(connection, fleet, settings))
    except (CannotListenError, UnsafeTopicsError) as error:
        raise WrongSetup(str(error)) from error


def _targets(urls: tuple[str, ...], option: str) -> "tuple[Target, ...]":
    from gasward.gateway.target import Target

    try:
        return tuple({target.name: target for target in map(Target.parse, urls)}.values())
    except ValueError as error:
        raise WrongSetup(f"{option}: {error}") from error


def _receivers(targets: "tuple[Target, ...]", map_path: Path | None) -> "tuple[Receiver, ...]":
    from gasward.gateway.cmms.mapping import MappingError, compile_map
    from gasward.gateway.cmms.receiver import Receiver
    from gasward.gateway.cmms.secrecy import Secrets
    from gasward.gateway.cmms.signing import Signer

    if not targets:
        if map_path:
            raise WrongSetup("--webhook-map needs a --webhook.")
        return ()
    secret = os.environ.get(SECRET_VARIABLE, "").strip()
    authorization = os.environ.get(AUTHORIZATION_VARIABLE, "").strip()
    if not (authorization.isascii() and authorization.isprintable()):
        raise WrongSetup(f"{AUTHORIZATION_VARIABLE} must be one line of ASCII.")
    if authorization and any(target.url.user or target.url.password for target in targets):
        raise WrongSetup(f"Set {AUTHORIZATION_VARIABLE} or a user in --webhook, not both.")
    try:
        render = compile_map(text_of(map_path)) if map_path else None
        signer = Signer(secret)
    except MappingError as error:
        raise WrongSetup(f"{map_path}: {error}") from error
    except ValueError as error:
        raise WrongSetup(f"{SECRET_VARIABLE}: {error}.") from error
    if not secret:
        log.warning("%s is not set, so webhooks go unsigned", SECRET_VARIABLE)
    headers = {"Authorization": authorization} if authorization else {}
    return tuple(Receiver(target, signer, Secrets({}), render, headers) for target in targets)
