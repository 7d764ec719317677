"""The gateway's options for who is let in: tokens, and a proxy's sign-on."""

import functools
import logging
import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from ipaddress import ip_network
from pathlib import Path
from typing import Any, TypeVar

import click

from gasward.cli.exits import WrongSetup
from gasward.gateway.web.sign_on import SECRET_HEADER, Grant, SignOn
from gasward.gateway.web.tokens import Token, checked_digest

log = logging.getLogger("gasward.gateway")
_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)
# It has no option, so that it never shows in a list of processes.
PROXY_SECRET_VARIABLE = "GASWARD_PROXY_SECRET"

T = TypeVar("T")


@dataclass(frozen=True)
class Access:
    tokens: tuple[Token, ...]
    sign_on: SignOn | None


def access_options(command: Callable[..., Any]) -> Callable[..., Any]:
    @click.option(
        "--token",
        multiple=True,
        metavar="NAME:RIGHTS:SECRET",
        help="RIGHTS are read, alarms, planning, recording and telemetry, joined by +; act means "
        "the last four. Better set as GASWARD_TOKEN, with spaces between.",
    )
    @click.option("--token-file", type=_FILE, help="Tokens, one a line.")
    @click.option(
        "--trusted-proxy",
        multiple=True,
        metavar="ADDRESS",
        help="The address or network of a proxy that signs users on. Repeatable.",
    )
    @click.option(
        "--user-header",
        metavar="NAME",
        help="The header in which that proxy names the user, in up to 100 characters.",
    )
    @click.option(
        "--groups-header",
        metavar="NAME",
        help="The header in which it lists the user's groups, with commas between.",
    )
    @click.option(
        "--grant",
        multiple=True,
        metavar="WHO:RIGHTS",
        help="The rights of a signed-on USER, of a @GROUP, or of * for all. Repeatable.",
    )
    @click.option("--grant-file", type=_FILE, help="Grants, one a line.")
    @functools.wraps(command)
    def with_access(
        token: tuple[str, ...],
        token_file: Path | None,
        trusted_proxy: tuple[str, ...],
        user_header: str | None,
        groups_header: str | None,
        grant: tuple[str, ...],
        grant_file: Path | None,
        **options: Any,
    ) -> Any:
        grants = tuple(each for _, each in _listed(Grant.parse, "grant", grant, grant_file))
        sign_on = _sign_on(trusted_proxy, user_header, groups_header, grants)
        return command(access=Access(_tokens(token, token_file), sign_on), **options)

    return with_access


def text_of(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8-sig")
    except (OSError, UnicodeDecodeError) as error:
        raise WrongSetup(f"{path}: cannot be read as UTF-8 text.") from error


def _listed(
    parse: Callable[[str], T], noun: str, given: tuple[str, ...], path: Path | None
) -> Iterator[tuple[str, T]]:
    """Each of an option's values and of a file's lines, with where it stands."""
    places = {f"--{noun}, number {count}": text for count, text in enumerate(given, 1)}
    for number, line in enumerate(text_of(path).splitlines() if path else (), 1):
        if line.strip() and not line.lstrip().startswith("#"):
            places[f"{path}:{number}"] = line
    if path and len(places) == len(given):
        raise WrongSetup(f"{path}: it holds no {noun}. Write one a line, as for --{noun}.")
    for place, text in places.items():
        try:
            yield place, parse(text)
        except ValueError as error:
            raise WrongSetup(f"{place}: {error}") from error


def _tokens(given: tuple[str, ...], path: Path | None) -> tuple[Token, ...]:
    tokens: dict[bytes, Token] = {}
    for place, token in _listed(Token.parse, "token", given, path):
        if tokens.setdefault(token.digest, token) != token:
            raise WrongSetup(f"{place}: another token has the same secret. Give each its own.")
    return tuple(tokens.values())


def _sign_on(
    addresses: tuple[str, ...],
    user_header: str | None,
    groups_header: str | None,
    grants: tuple[Grant, ...],
) -> SignOn | None:
    if not (addresses or user_header or groups_header or grants):
        return None
    if not (addresses and user_header and grants):
        raise WrongSetup("A sign-on needs --trusted-proxy, --user-header and at least one --grant.")
    if not groups_header and any(grant.is_group for grant in grants):
        raise WrongSetup("A grant to a @GROUP needs --groups-header.")
    try:
        proxies = tuple(ip_network(address) for address in addresses)
    except ValueError as error:
        raise WrongSetup(f"--trusted-proxy: {error}. Write as 10.0.0.5 or 10.0.0.0/28.") from error
    secret = os.environ.get(PROXY_SECRET_VARIABLE, "").strip()
    try:
        digest = checked_digest(secret) if secret else None
    except ValueError as error:
        raise WrongSetup(f"{PROXY_SECRET_VARIABLE}: {error}") from error
    if digest is None and any(network.prefixlen == 0 for network in proxies):
        raise WrongSetup(
            "--trusted-proxy covers every address, so anyone could claim any name. "
            f"Narrow it, or set {PROXY_SECRET_VARIABLE}."
        )
    if digest is None:
        log.warning(
            "Any program at %s can claim any name. Set %s, and let the proxy send it as %s",
            ", ".join(addresses),
            PROXY_SECRET_VARIABLE,
            SECRET_HEADER,
        )
    return SignOn(proxies, user_header, groups_header, grants, digest)
