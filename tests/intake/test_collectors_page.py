"""The examples of docs/collectors.md do what the page says."""

import json
import re
from pathlib import Path

import pytest
import yaml

from gasward.fleet import Fleet
from gasward.intake.messages import MessageDecoder
from tests.intake.conftest import NOW_S

PAGE = (Path(__file__).parents[2] / "docs" / "collectors.md").read_text(encoding="utf-8")
INTRODUCTION, *SECTIONS = re.split(r"^##+ ", PAGE, flags=re.MULTILINE)
YAML = re.compile(r"```yaml\n(.*?)```", re.DOTALL)
EXAMPLE = re.compile(r"```json\n(.*?)```(?:\s+This gives:\s+```json\n(.*?)```)?", re.DOTALL)


@pytest.mark.parametrize(
    "section", [s for s in SECTIONS if "```" in s], ids=lambda section: section.partition("\n")[0]
)
def test_each_example_gives_what_is_shown(section):
    fleet = {}
    for block in YAML.findall(INTRODUCTION + section):
        fleet |= yaml.safe_load(block)
    decoder = MessageDecoder(Fleet(fleet))
    usual = EXAMPLE.search(INTRODUCTION)[1]
    for sent, shown in EXAMPLE.findall(section):
        messages = sent.encode().splitlines()
        expected = [json.loads(line) for line in (shown or usual * len(messages)).splitlines()]
        entries, refusals = decoder.decode(messages, NOW_S)
        assert refusals == []
        for entry, fields in zip(entries, expected, strict=True):
            assert fields.items() <= entry.as_event().items()
