"""Writes this directory's documents and docs/reference. With a directory, only the first."""

import json
import sys
from pathlib import Path

import asyncapi
import reference
from json_schemas import json_schemas

from gasward.gateway.web import openapi


def documents() -> dict[str, str]:
    """Each file's name and text."""
    found = {
        **json_schemas(),
        "asyncapi.json": asyncapi.document(),
        "openapi.json": openapi.document(),
    }
    return {name: json.dumps(document, indent=2) + "\n" for name, document in found.items()}


if __name__ == "__main__":
    directory = Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent
    for name, text in documents().items():
        (directory / name).write_text(text, encoding="utf-8")
    if not sys.argv[1:]:
        for name, text in reference.pages().items():
            (directory.parent / "docs" / "reference" / name).write_text(text, encoding="utf-8")
