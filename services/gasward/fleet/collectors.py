"""How the names that collectors use map to units and signals."""

import re
from typing import Annotated, Self
from urllib.parse import urlsplit

from pydantic import AfterValidator, Field, model_validator

from gasward.contracts.numbers import Number
from gasward.contracts.settings import SettingError, Settings
from gasward.fleet.exports import Exports
from gasward.fleet.json_paths import JsonMapping
from gasward.fleet.zones import ZoneName

PLACEHOLDER = re.compile(r"(\{[^{}]*\}|\*)")


def _bare_url(url: str) -> str:
    try:
        parts = urlsplit(url)
        is_url = parts.scheme in ("http", "https") and bool(parts.hostname) and parts.port != 0
    except ValueError:
        is_url = False
    if any(mark in url for mark in "@?#"):
        raise ValueError(
            "the journal stores the fleet file, so the URL may hold no credentials and no query. "
            "Set GASWARD_SCHEMA_REGISTRY_USER and GASWARD_SCHEMA_REGISTRY_PASSWORD instead."
        )
    if not is_url or any(mark in url for mark in ", "):
        raise ValueError("write one URL, such as https://registry.example:8081.")
    return url


class Tag(Settings):
    """Where a tag's values go. What is left out comes from the tag's name or its message."""

    unit: str | None = Field(None, description="The unit that the tag belongs to.")
    signal: str | None = Field(None, description="The signal; `running_hours` is the hour meter.")
    scale: Number = Field(1.0, description="Each value is multiplied by this.")
    measure: str | None = Field(
        None, description="What its scaled values are measured in, whatever a message says."
    )


class Collectors(Settings):
    """For collectors' messages and historians' tags."""

    unit_tags: tuple[str, ...] = Field(
        ("unit", "asset", "equipment"), description="Tags and keys that may name the unit."
    )
    signal_tags: tuple[str, ...] = Field(
        (), description="Tags and keys whose value joins the signal's name, to part two series."
    )
    passing_tags: tuple[str, ...] = Field(
        ("host",), description="Tags and keys that change while the series stays the same."
    )
    units: dict[str, str] = Field(
        default_factory=dict,
        description="Other systems' names for units, each with ours. They apply to all input.",
    )
    signals: dict[str, str] = Field(
        default_factory=dict,
        description="Other systems' names for signals, each with ours. They apply to all input.",
    )
    tags: dict[str, Tag] = Field(
        default_factory=dict,
        description="Where a field, node id, topic, `metric.field` or `writer.field` goes. The "
        "name may be a template with `{unit}`, `{signal}` and `*`.",
    )
    ignore: tuple[str, ...] = Field(
        (),
        description="Tags, metrics and writers to pass over; `*` is any text. Any other that maps "
        "to no unit is rejected.",
    )
    accept_uncertain: bool = Field(False, description="Use values of uncertain quality.")
    good_quality: tuple[str, ...] = Field(
        (), description="The only good qualities, for a system with codes or words of its own."
    )
    retract_deleted: bool = Field(
        False, description="A row that is deleted from a database takes back its event."
    )
    schema_registry: Annotated[str, AfterValidator(_bare_url)] | None = Field(
        None, description="The URL of a Schema Registry. Credentials come from the environment."
    )
    mappings: tuple[JsonMapping, ...] = Field(
        (), description="For JSON of any other shape. The first that fits a message is used."
    )

    @model_validator(mode="after")
    def _templates_are_sound(self) -> Self:
        for name in self.tags:
            marks = [mark for mark in PLACEHOLDER.findall(name) if mark != "*"]
            if len(set(marks)) < len(marks) or set(marks) - {"{unit}", "{signal}"}:
                raise SettingError(
                    ("tags", name), "a template may hold {unit} and {signal} once each, and *."
                )
        return self


class CollectorSections(Settings):
    """Top-level keys of the fleet file."""

    timezone: ZoneName | None = Field(
        None, description="The plant's time zone, for times that name none."
    )
    collectors: Collectors = Field(
        Collectors(),
        description="How the messages of collectors and the tags of historians are read.",
    )
    exports: Exports = Field(
        Exports(), description="How the tables that a historian or a CMMS exports are read."
    )
