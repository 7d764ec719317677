"""A URL that the gateway calls. Any part of it but the host may be a secret."""

from dataclasses import dataclass, field
from hashlib import blake2b

from aiohttp import ClientConnectorError, ClientSSLError
from yarl import URL


@dataclass(frozen=True)
class Target:
    url: URL = field(repr=False)

    @classmethod
    def parse(cls, text: str) -> "Target":
        try:
            url = URL(text.strip())
            usable = url.scheme in ("http", "https") and url.host and url.port
        except ValueError:
            usable = False
        if not usable:
            raise ValueError("write it as http://HOST[:PORT][/PATH] or https://...")
        return cls(url)

    @property
    def name(self) -> str:
        """Safe to show. It survives a change of the URL's user or password."""
        digest = blake2b(str(self.url.with_user(None)).encode(), digest_size=4).hexdigest()
        return f"{self.url.host}:{self.url.port}-{digest}"


def describe_failure(error: Exception) -> str:
    """In words of our own, because aiohttp's may quote the URL."""
    if isinstance(error, TimeoutError):
        return "no answer in time"
    if isinstance(error, ClientSSLError):
        return "the TLS handshake failed; is its certificate trusted?"
    if isinstance(error, ClientConnectorError):
        return "cannot connect"
    return f"the connection broke ({type(error).__name__})"
