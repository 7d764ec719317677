"""The manual's examples are run or validated, as tests/support/manual.py describes."""

import json
import re
import runpy
import shlex
import sys
import tomllib
from contextlib import redirect_stdout
from io import StringIO
from pathlib import Path

import click
import pytest
import yaml
from click.testing import CliRunner

from gasward.cli.main import main
from gasward.contracts.events import parse_event
from gasward.fleet import Fleet
from gasward.fleet.file import FleetFile
from gasward.gateway.cmms.dates import Dates
from gasward.gateway.cmms.mapping import compile_map
from gasward.gateway.cmms.orders.settings import CmmsFile
from gasward.gateway.cmms.webhook_file import WebhookFile
from gasward.sections.settings.section import SectionSettings
from tests.support.manual import PAGES, ROOT, examples_of, name_of

LEAST_CMMS = {"url": "https://cmms.example", "create": {"number": "id"}}


def is_run_here(example):
    return not example.mark.startswith(("not run: ", "run by "))


def pages_with(*languages):
    chosen = [page for page in PAGES if examples_of(page, *languages)]
    return pytest.mark.parametrize("page", chosen, ids=name_of)


def commands_of(example):
    for line in example.text.replace("\\\n", " ").splitlines():
        for command in line.split(" && "):
            if words := shlex.split(command, comments=True):
                yield words


def expanded(word):
    return sorted(map(str, Path().glob(word))) if "*" in word else [word]


def output_of(words, monkeypatch):
    """Runs a command in this process, since starting another takes seconds."""
    if ">" in words:
        Path(words[-1]).write_text(output_of(words[:-2], monkeypatch), encoding="utf-8")
        return ""
    program, *rest = [each for word in words for each in expanded(word)]
    if program == "gasward":
        ran = CliRunner().invoke(main, rest, catch_exceptions=False)
        assert ran.exit_code == 0, ran.output
        return ran.output
    assert program == "python", f"Mark the example with {program} as `<!-- not run: WHY -->`."
    monkeypatch.setattr(sys, "argv", rest)
    with redirect_stdout(StringIO()) as printed:
        runpy.run_path(rest[0], run_name="__main__")
    return printed.getvalue()


def runs():
    for page in PAGES:
        marks = {example.mark for example in examples_of(page, "sh")}
        if "" in marks:
            yield pytest.param(page, [""], id=name_of(page))
        if "slow" in marks:
            yield pytest.param(
                page, ["", "slow"], id=f"{name_of(page)}-whole", marks=pytest.mark.long
            )


@pytest.mark.parametrize(("page", "marks"), list(runs()))
def test_shell_examples_run_and_print_what_is_shown(page, marks, tmp_path, monkeypatch):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)
    said = None
    for example in examples_of(page, "sh", "text"):
        if example.language == "sh":
            said = None
            if example.mark in marks:
                said = " ".join(output_of(words, monkeypatch) for words in commands_of(example))
        elif example.mark == "printed" and said is not None:
            for line in example.text.splitlines():
                assert " ".join(line.split()) in " ".join(said.split())


@pages_with("sh")
def test_every_command_that_is_shown_parses(page):
    for example in examples_of(page, "sh"):
        for words in commands_of(example):
            if "gasward" in words[:-1] and all("=" in w for w in words[: words.index("gasward")]):
                name, *rest = words[words.index("gasward") + 1 :]
                command = main.get_command(click.Context(main), name)
                assert command, f"there is no command {name}"
                context = click.Context(command, help_option_names=["--help"])
                command.make_parser(context).parse_args(rest)


@pages_with()
def test_marks_are_known_and_name_tests_that_read_the_page(page):
    for mark in {example.mark for example in examples_of(page)}:
        assert re.fullmatch(r"|slow|printed|not run: .+|run by tests/\S+", mark)
        if mark.startswith("run by "):
            assert page.name in (ROOT / mark.split()[-1]).read_text(encoding="utf-8")


def as_fleet(document):
    """A fragment stands for a type's keys, or takes the types that it names for granted."""
    if not document.keys() <= FleetFile.model_fields.keys():
        kind = "section" if document.keys() & SectionSettings.model_fields.keys() else "machine"
        return {"types": {"shown": {"kind": kind, **document}}}
    named = {unit["type"]: {"kind": "machine"} for unit in document.get("units", {}).values()}
    return {"types": named, **document}


@pages_with("yaml")
def test_yaml_examples_are_valid_settings(page):
    for example in examples_of(page, "yaml"):
        document = yaml.safe_load(example.text)
        if not is_run_here(example):
            continue
        if document.keys() <= CmmsFile.model_fields.keys():
            CmmsFile.model_validate(LEAST_CMMS | document)
        elif "webhooks" in document:
            WebhookFile.model_validate(document)
        elif "body" in document:
            compile_map(example.text, Dates())
        else:
            Fleet(as_fleet(document))


def values_in(text):
    while text := text.lstrip():
        value, end = json.JSONDecoder().raw_decode(text)
        yield value
        text = text[end:]


@pages_with("json")
def test_json_examples_parse_and_events_among_them_are_valid(page):
    for example in examples_of(page, "json"):
        for value in values_in(example.text):
            if is_run_here(example) and "kind" in value:
                event = parse_event(value)
                assert value.keys() <= event.model_dump(by_alias=True).keys()


@pages_with("python", "toml")
def test_python_examples_run_and_toml_parses(page):
    for example in examples_of(page, "python"):
        code = compile(example.text, page.name, "exec")
        if is_run_here(example):
            exec(code, {})
    for example in examples_of(page, "toml"):
        assert tomllib.loads(example.text)
