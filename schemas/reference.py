"""The pages of docs/reference, made from the descriptions in the code."""

import inspect
import json
from collections.abc import Iterable, Iterator, Mapping
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

import click
from pydantic import BaseModel
from pydantic.fields import FieldInfo

from gasward.cli.main import COMMANDS, main
from gasward.contracts.events import EVENT_KINDS, BaseEvent
from gasward.contracts.outputs import Advisory, Alert, Prognosis, Rejected, UnitOutput
from gasward.fleet.file import FleetFile, UnitType
from gasward.gateway.cmms.orders.settings import CmmsFile
from gasward.gateway.cmms.webhook_file import WebhookFile

Model = type[BaseModel]

_GENERATED = "<!-- Written by `make schemas` from the descriptions in the code. Edit those. -->"
_SCALARS = {bool: "true or false", int: "whole number", float: "number", str: "text"}


class UndescribedError(Exception):
    """Something that users can write or read has no description in the code."""


def pages() -> dict[str, str]:
    """Each page's name and text."""
    found = {
        "settings.md": _settings(),
        "events.md": _events(),
        "outputs.md": _outputs(),
        "commands.md": _commands(),
        "cmms.md": _cmms(),
    }
    return {name: "\n\n".join([_GENERATED, *parts]) + "\n" for name, parts in found.items()}


def _settings() -> Iterator[str]:
    yield "# Reference: the fleet file"
    yield (
        "This page lists every key of the [fleet file](../fleet-file.md). Keys that have keys of "
        "their own link to their table."
    )
    tables = Tables({UnitType: "Types and units"})
    yield "## The top level"
    yield from tables.of(FleetFile)
    yield "## Types and units"
    yield "These keys stand under a type's name. All but `kind` may also stand on a unit's line."
    yield from tables.of(UnitType)


def _cmms() -> Iterator[str]:
    yield "# Reference: the files for a CMMS and for webhooks"
    yield (
        "This page lists every key of the files that the gateway takes as [`--cmms`](../cmms.md) "
        "and as [`--webhook-file`](../webhooks.md)."
    )
    tables = Tables()
    for title, model in (("The CMMS file", CmmsFile), ("The webhook file", WebhookFile)):
        yield f"## {title}"
        yield from tables.of(model)


def _events() -> Iterator[str]:
    yield "# Reference: events"
    yield (
        "This page lists every kind of [event](../events.md) with its fields. An event names its "
        "kind in the field `kind`, and is `telemetry` if it names none."
    )
    yield ", ".join(f"[`{kind}`](#{kind})" for kind in sorted(EVENT_KINDS))
    tables = Tables()
    yield "## Fields of every event"
    yield from tables.of(BaseEvent)
    for kind, model in sorted(EVENT_KINDS.items()):
        yield f"## `{kind}`"
        yield _docstring(model)
        yield from tables.of(model, f"{kind}.", without=[*BaseEvent.model_fields, "kind"])


def _outputs() -> Iterator[str]:
    yield "# Reference: outputs"
    yield "This page lists the fields of all that gasward [publishes](../outputs.md)."
    tables = Tables(with_defaults=False)
    yield "## Fields of every prognosis, advisory and alert"
    yield from tables.of(UnitOutput)
    for model in (Prognosis, Advisory, Alert, Rejected):
        yield f"## {model.__name__}"
        yield _docstring(model)
        shared = UnitOutput.model_fields if issubclass(model, UnitOutput) else ()
        yield from tables.of(model, without=shared)


class Tables:
    """Gives a model's table, and after it those of the models in it that have not had one."""

    def __init__(self, titles: Mapping[Model, str] = {}, *, with_defaults: bool = True) -> None:
        self._titles = dict(titles)
        self._with_defaults = with_defaults

    def of(self, model: Model, path: str = "", without: Iterable[str] = ()) -> Iterator[str]:
        fields = {
            field.alias or name: field
            for name, field in model.model_fields.items()
            if name not in without
        }
        inner = []
        for key, field in fields.items():
            for each in _models_in(field.annotation):
                if each not in self._titles:
                    self._titles[each] = f"`{path}{key}`"
                    inner.append((each, f"{path}{key}."))
        rows = [self._row(model, key, field) for key, field in fields.items()]
        if rows:
            yield _table(["Key", "Takes", *["Default"] * self._with_defaults, "Meaning"], rows)
        for each, inner_path in inner:
            yield f"### {self._titles[each]}"
            if each.__doc__:
                yield _docstring(each)
            yield from self.of(each, inner_path)

    def _row(self, model: Model, key: str, field: FieldInfo) -> list[str]:
        if not field.description:
            raise UndescribedError(
                f"{model.__module__}.{model.__name__}.{key} needs `Field(description=...)`."
            )
        takes = self._takes(field.annotation, field.metadata)
        return [f"`{key}`", takes, *[_default(field)] * self._with_defaults, field.description]

    def _takes(self, annotation: Any, metadata: Iterable[Any] = ()) -> str:
        origin, arguments = get_origin(annotation), get_args(annotation)
        if origin is Annotated:
            return self._takes(arguments[0], [*metadata, *arguments[1:]])
        if origin is Literal:
            return ", ".join(f"`{word}`" for word in arguments)
        if origin in (Union, UnionType):
            choices = [self._takes(each, metadata) for each in arguments if each is not NoneType]
            return " or ".join(dict.fromkeys(choices))
        if origin is dict:
            return "keys" if arguments[1] is Any else f"by name: {self._takes(arguments[1])}"
        if origin in (list, tuple, set, frozenset):
            return f"list: {self._takes(arguments[0])}"
        if annotation in self._titles:
            return f"[keys](#{_anchor(self._titles[annotation])})"
        if any("date-time" in repr(each) for each in metadata):
            return "time"
        return _SCALARS.get(annotation, "any")


def _models_in(annotation: Any) -> Iterator[Model]:
    if get_origin(annotation) is None and inspect.isclass(annotation):
        if issubclass(annotation, BaseModel):
            yield annotation
    else:
        for argument in get_args(annotation):
            yield from _models_in(argument)


def _default(field: FieldInfo) -> str:
    return "required" if field.is_required() else _value(field.default)


def _value(value: Any) -> str:
    """Nothing for what is empty, or is no plain value."""
    if isinstance(value, float):
        return f"`{value:g}`"
    if isinstance(value, int):
        return f"`{json.dumps(value)}`"
    if isinstance(value, list | tuple) and value and all(map(_value, value)):
        return ", ".join(map(_value, value))
    return f"`{value}`" if value and isinstance(value, str) else ""


def _commands() -> Iterator[str]:
    yield "# Reference: commands"
    yield (
        "This page lists every command with its options, as `gasward COMMAND --help` does. Any "
        "option can also be set in the environment: `--log-format` is `GASWARD_LOG_FORMAT`."
    )
    yield _table(["Command", "Does"], [[f"[`{n}`](#{n})", does] for n, does in COMMANDS.items()])
    commands = {name: main.get_command(click.Context(main), name) for name in COMMANDS}
    rows = {name: list(_options(name, command)) for name, command in commands.items()}
    shared = {
        "Options for the broker": _common(rows["tail"], rows["topics"], rows["worker"]),
        "Options for reading files": _common(rows["init"], rows["fit"], rows["send"]),
    }
    for name, command in commands.items():
        yield f"## `{name}`"
        usage = " ".join(command.collect_usage_pieces(click.Context(command)))
        yield f"`gasward {name} {usage}`"
        yield inspect.cleandoc(command.help).replace("\b\n", "")
        own, links = rows[name], []
        for title, common in shared.items():
            if all(row in own for row in common):
                own = [row for row in own if row not in common]
                links.append(f"the [{title.lower()}](#{_anchor(title)})")
        if own:
            yield _table(["Option", "Default", "Meaning"], own)
        if links:
            yield f"It {'also ' * bool(own)}takes {' and '.join(links)}."
    for title, common in shared.items():
        yield f"## {title}"
        yield _table(["Option", "Default", "Meaning"], common)


def _options(name: str, command: click.Command) -> Iterator[list[str]]:
    if not command.help:
        raise UndescribedError(f"The command {name} needs a docstring.")
    for option in command.params:
        if isinstance(option, click.Option) and not option.hidden:
            if not option.help:
                raise UndescribedError(f"{name} {option.opts[0]} needs `help`.")
            default = "" if option.is_flag else _value(option.default)
            yield [f"`{_written(option)}`", "required" if option.required else default, option.help]


def _written(option: click.Option) -> str:
    """Not click's own help record, whose form changes between its versions."""
    names = ", ".join(option.opts + option.secondary_opts)
    if option.is_flag:
        return names
    choices = "|".join(getattr(option.type, "choices", ()))
    return f"{names} {option.metavar or choices or option.type.name.split()[0].upper()}"


def _common(first: list[list[str]], *others: list[list[str]]) -> list[list[str]]:
    return [row for row in first if all(row in other for other in others)]


def _docstring(model: Model) -> str:
    if not model.__doc__:
        raise UndescribedError(f"{model.__module__}.{model.__name__} needs a docstring.")
    return inspect.cleandoc(model.__doc__)


def _anchor(title: str) -> str:
    return title.lower().replace("`", "").replace(".", "").replace(" ", "-")


def _cell(text: str) -> str:
    return text.replace("|", r"\|").replace("<", "&lt;")


def _table(headings: list[str], rows: list[list[str]]) -> str:
    lines = [" | ".join(map(_cell, row)) for row in (headings, *rows)]
    lines.insert(1, " | ".join("---" for _ in headings))
    return "\n".join(f"| {line} |" for line in lines)
