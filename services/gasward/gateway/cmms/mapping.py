"""Turning an advisory into a CMMS's own fields."""

import json
import re
from collections.abc import Callable
from difflib import get_close_matches
from typing import Any

import yaml

from gasward.contracts.outputs import Advisory, PlannerResponse

MAP_FORMAT = 1
_PLACEHOLDER = re.compile(r"\{([\w.:-]+)\}")
_RULE_KEYS = ("from", "values", "default", "max_length")

Fields = dict[str, Any]
Render = Callable[[Fields], Any]


class MappingError(ValueError):
    """A mistake in the map, with its place and the way out."""


def compile_map(text: str) -> Render:
    try:
        document = yaml.safe_load(text)
    except yaml.YAMLError as error:
        raise MappingError(f'{error}\nText that begins with {{ needs quotes: "{{id}}".') from error
    if not isinstance(document, dict) or not isinstance(document.get("body"), dict | list):
        raise MappingError("the file needs `body:`, with the CMMS's fields under it.")
    if unknown := [key for key in document if key not in ("format", "body")]:
        raise MappingError(f"{unknown[0]}: unknown key. Fields belong under `body:`.")
    if document.get("format", MAP_FORMAT) != MAP_FORMAT:
        raise MappingError(f"format: this version reads format {MAP_FORMAT}. Upgrade gasward.")
    return _compile(document["body"], "body")


def _compile(node: Any, place: str) -> Render:
    if isinstance(node, dict):
        if "from" in node:
            return _compile_rule(node, place)
        if len(node) == 1 and (key := next(iter(node))) in Advisory.model_fields and not node[key]:
            raise MappingError(f'{place}: YAML reads {{{key}}} as a mapping. Write "{{{key}}}".')
        members = {str(key): _compile(value, f"{place}.{key}") for key, value in node.items()}
        return lambda fields: {key: render(fields) for key, render in members.items()}
    if isinstance(node, list):
        items = [_compile(item, f"{place}.{index}") for index, item in enumerate(node)]
        return lambda fields: [render(fields) for render in items]
    if isinstance(node, str):
        return _compile_text(node, place)
    constant = json.loads(json.dumps(node, default=str))
    return lambda fields: constant


def _compile_text(text: str, place: str) -> Render:
    paths = {name: _path(name, place) for name in _PLACEHOLDER.findall(text)}
    if alone := _PLACEHOLDER.fullmatch(text):
        return lambda fields: _look_up(fields, paths[alone[1]])
    return lambda fields: _PLACEHOLDER.sub(lambda m: _text(_look_up(fields, paths[m[1]])), text)


def _compile_rule(rule: Fields, place: str) -> Render:
    if unknown := [key for key in rule if key not in _RULE_KEYS]:
        raise MappingError(f"{place}.{unknown[0]}: unknown key. Use {', '.join(_RULE_KEYS)}.")
    source, table, most = str(rule["from"]), rule.get("values", {}), rule.get("max_length")
    if not isinstance(table, dict):
        raise MappingError(f"{place}.values: write it as {{gasward's value: the CMMS's value}}.")
    if most is not None and (type(most) is not int or most < 1):
        raise MappingError(f"{place}.max_length: write a whole number above 0.")
    if "{" not in source:
        _path(source, place)
        source = f"{{{source}}}"
    read = _compile_text(source, place)
    values = {_text(key): _compile(value, f"{place}.values") for key, value in table.items()}
    default = _compile(rule["default"], f"{place}.default") if "default" in rule else None

    def render(fields: Fields) -> Any:
        value = read(fields)
        if _text(value) in values:
            value = values[_text(value)](fields)
        elif default and (values or value is None):
            value = default(fields)
        return value[:most] if isinstance(value, str) else value

    return render


def _path(name: str, place: str) -> list[str]:
    path = name.split(".")
    known = [*Advisory.model_fields, *(f"response.{key}" for key in PlannerResponse.model_fields)]
    if name not in known and path[0] != "evidence":
        close = get_close_matches(name, known, n=1)
        hint = f"Did you mean {close[0]}?" if close else f"Use one of {', '.join(known)}."
        raise MappingError(f"{place}: an advisory has no field {name}. {hint}")
    return path


def _look_up(value: Any, path: list[str]) -> Any:
    for key in path:
        value = value.get(key) if isinstance(value, dict) else None
    return value


def _text(value: Any) -> str:
    if value is None:
        return ""
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False, default=str)
