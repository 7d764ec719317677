"""What the files of webhooks and of a CMMS share: an address, headers, TLS and dates."""

import re
import ssl
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, Field, model_validator

from gasward.contracts.settings import SettingError, Settings
from gasward.fleet.zones import ZoneName, zone_named
from gasward.gateway.cmms.dates import Dates, checked_format
from gasward.gateway.cmms.mapping import MappingError
from gasward.gateway.cmms.secrecy import Secrets
from gasward.gateway.target import Target
from gasward.intake.spelling import closest

_HEADER_NAME = re.compile(r"[\w!#$%&'*+.^`|~-]+", re.ASCII)


def _header_name(name: str) -> str:
    if not _HEADER_NAME.fullmatch(name):
        raise ValueError("a header's name has letters, digits and hyphens, and no space or colon.")
    return name


HeaderName = Annotated[str, AfterValidator(_header_name)]
DateFormat = Annotated[str, AfterValidator(checked_format)]


class Section(Settings):
    @model_validator(mode="before")
    @classmethod
    def _has_known_keys(cls, given: Any) -> Any:
        for key in given if isinstance(given, dict) else ():
            if key not in cls.model_fields:
                meant = closest(key, cls.model_fields)
                hint = (
                    f"Did you mean `{meant}`?" if meant else f"Use {', '.join(cls.model_fields)}."
                )
                raise SettingError((key,), f"unknown key. {hint}")
        return given


class Endpoint(Section):
    url: str = Field(
        description="The address. A CMMS call's `path` is added to it, and its query goes with "
        "every call."
    )
    headers: dict[HeaderName, str] = Field(
        default_factory=dict, description="Headers that are sent with every call."
    )
    ca_file: str | None = Field(
        None,
        description="A private authority's certificate in PEM, which is trusted beside the "
        "system's.",
    )
    certificate_file: str | None = Field(
        None, description="The gateway's own certificate, for mutual TLS."
    )
    key_file: str | None = Field(
        None, description="The key of that certificate. It must have no password."
    )
    timezone: ZoneName = Field(
        "UTC", description="The other system's time zone, such as `Europe/Kyiv`."
    )
    dates: DateFormat | None = Field(
        None,
        description="The form of every time that is sent: `iso`, `date`, `epoch`, `epoch_ms`, "
        "`odata`, `odata_date` or a pattern for `strftime`. By default it is RFC 3339 in UTC.",
    )

    @property
    def calendar(self) -> Dates:
        return Dates(zone_named(self.timezone), self.dates)

    def target(self, secrets: Secrets, under: str = "") -> Target:
        with mistakes_at(f"{under}url"):
            target = Target.parse(secrets.expand(self.url))
            if target.url.user and "authorization" in map(str.lower, self.headers):
                raise ValueError("give a user here or an Authorization header, not both.")
            return target

    def sent_headers(self, secrets: Secrets, under: str = "") -> Mapping[str, str]:
        headers = {}
        for name, value in self.headers.items():
            with mistakes_at(f"{under}headers.{name}"):
                headers[name] = one_line(secrets.expand(value))
        return headers

    def tls(self, folder: Path, secrets: Secrets, under: str = "") -> ssl.SSLContext | None:
        if self.key_file and not self.certificate_file:
            raise MappingError(f"{under}key_file", "it needs `certificate_file`. Add that.")
        if not (self.ca_file or self.certificate_file):
            return None
        # The system's authorities stay, since a token's issuer may have a public certificate.
        context = ssl.create_default_context()
        if self.ca_file:
            with mistakes_at(f"{under}ca_file"):
                context.load_verify_locations(folder / secrets.expand(self.ca_file))
        if self.certificate_file:
            with mistakes_at(f"{under}certificate_file"):
                key = folder / secrets.expand(self.key_file) if self.key_file else None
                # With no password given, OpenSSL would ask at the terminal.
                context.load_cert_chain(folder / secrets.expand(self.certificate_file), key, "")
        return context


def one_line(value: str) -> str:
    if not (value.isascii() and value.isprintable()):
        raise ValueError("a header must be one line of ASCII.")
    return value


@contextmanager
def mistakes_at(place: str) -> Iterator[None]:
    try:
        yield
    except ssl.SSLError:
        raise MappingError(
            place, "the file must hold a certificate in PEM. A key must have no password."
        ) from None
    except OSError as error:
        raise MappingError(place, f"the file cannot be read: {error.strerror}.") from None
    except ValueError as error:
        raise MappingError(place, str(error)) from None
