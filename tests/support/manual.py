"""The manual's pages, and the examples in them.

A comment on the line before an example says how it is tested. On a page's first line, it holds
for each example of that page that has none.

    <!-- not run: WHY -->    Its gasward commands are only parsed.
    <!-- run by FILE -->     That test runs it.
    <!-- slow -->            Only `make test-long` runs it.
    <!-- printed -->         The shell example before it prints these lines.
"""

import re
import textwrap
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
_FENCE = re.compile(r"^(?: *<!-- ([^\n]*) -->\n)? *```(\w*)\n(.*?)^ *```", re.M | re.S)


class Example(NamedTuple):
    mark: str
    language: str
    text: str


def name_of(page):
    return str(page.relative_to(ROOT))


def examples_of(page, *languages):
    text = page.read_text(encoding="utf-8")
    usual = re.match(r"(?:<!-- (.*) -->)?", text)[1] or ""
    return [
        Example(mark or usual, language, textwrap.dedent(code))
        for mark, language, code in _FENCE.findall(text)
        if language in languages or not languages
    ]


def prose_of(page):
    return _FENCE.sub("", page.read_text(encoding="utf-8"))
