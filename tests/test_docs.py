"""The manual's reference is current, its links lead somewhere, and the options it names exist."""

import re

import click
import pytest

from gasward.cli.main import main
from gasward.contracts.settings import Settings
from schemas import reference
from tests.support.manual import PAGES, ROOT, name_of, prose_of

each_page = pytest.mark.parametrize("page", PAGES, ids=name_of)


def anchors_of(page):
    headings = re.findall(r"^#+ (.+)", prose_of(page), flags=re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links_of(page):
    """Each relative link, as the file that it names and the anchor in it."""
    for link in re.findall(r"\]\((?!\w+:)([^)\s]+)\)", prose_of(page)):
        path, _, anchor = link.partition("#")
        yield (page.parent / path).resolve() if path else page.resolve(), anchor


def options_of(name):
    context = click.Context(main)
    command = main.get_command(context, name)
    assert command, f"there is no command {name}"
    return {
        word for each in command.get_params(context) for word in each.opts + each.secondary_opts
    }


@each_page
def test_every_link_leads_to_a_file_and_a_heading(page):
    broken = [
        f"{target.name}#{anchor}"
        for target, anchor in links_of(page)
        if not target.exists() or (anchor and anchor not in anchors_of(target))
    ]
    assert broken == []


def test_the_index_leads_to_every_page():
    indexes = (ROOT / "README.md", ROOT / "docs" / "README.md")
    linked = {target for index in indexes for target, _ in links_of(index)}
    assert [name_of(page) for page in PAGES[1:] if page.resolve() not in linked] == []


@each_page
def test_no_example_is_indented_since_only_fenced_ones_are_run(page):
    assert re.findall(r"\n\n {4}.*", prose_of(page)) == []


@each_page
def test_no_page_points_outside_the_checkout(page):
    assert "../shared" not in page.read_text(encoding="utf-8")


def test_the_reference_is_current():
    kept = {page.name: page.read_text(encoding="utf-8") for page in ROOT.glob("docs/reference/*")}
    fresh = reference.pages()
    stale = [name for name in fresh | kept if fresh.get(name) != kept.get(name)]
    assert not stale, "run `make schemas`"


def test_a_setting_with_no_description_gets_no_reference():
    class Forgetful(Settings):
        speed: float = 1.0

    with pytest.raises(reference.UndescribedError, match=r"Forgetful\.speed"):
        list(reference.Tables().of(Forgetful))


@each_page
def test_commands_have_the_options_that_they_are_shown_with(page):
    text = page.read_text(encoding="utf-8").replace("\\\n", " ")
    unknown = [
        f"{name} {option}"
        for name, rest in re.findall(r"(?:^ *|`)gasward +([a-z]+)( +[^`\n]*--[^`\n]*)", text, re.M)
        for option in re.findall(r"--[a-z][a-z-]*", rest)
        if option not in options_of(name)
    ]
    assert unknown == []
