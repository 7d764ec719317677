"""Named bearer tokens, each with the right to read, to act, or both."""

import hmac
import ipaddress
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from hashlib import sha256

READ, ACT = "read", "act"
RIGHTS = frozenset({READ, ACT})
SHORTEST_SECRET = 16
_SECRET = re.compile(rf"[!-~]{{{SHORTEST_SECRET},}}")
_LONGEST_NAME = 100


@dataclass(frozen=True)
class Token:
    name: str
    rights: frozenset[str]
    digest: bytes = field(repr=False)

    @classmethod
    def parse(cls, text: str) -> "Token":
        """From NAME:RIGHTS:SECRET. An error never quotes the text."""
        parts = [part.strip() for part in text.split(":", 2)]
        if len(parts) != 3 or not 0 < len(parts[0]) <= _LONGEST_NAME:
            raise ValueError("write a token as NAME:RIGHTS:SECRET.")
        name, rights, secret = parts[0], frozenset(parts[1].split("+")), parts[2]
        if not rights <= RIGHTS:
            raise ValueError("a token's rights are read, act or read+act.")
        if not _SECRET.fullmatch(secret):
            raise ValueError(
                f"a token's secret needs {SHORTEST_SECRET} or more ASCII characters and no space. "
                "`openssl rand -hex 24` makes one."
            )
        return cls(name, rights, _digest(secret))


def holder_of(secret: str, tokens: Iterable[Token]) -> Token | None:
    digest = _digest(secret)
    return next((token for token in tokens if hmac.compare_digest(token.digest, digest)), None)


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def _digest(secret: str) -> bytes:
    return sha256(secret.encode(errors="replace")).digest()
