"""Logging for the services, as text or as JSON lines."""

import functools
import json
import logging
import math
from collections.abc import Callable
from typing import Any

import click

from gasward.contracts.instants import format_instant

_LEVELS = ("debug", "info", "warning", "error")
_LIBRARIES = ("aiokafka", "faust", "mode", "aiohttp")
REPEAT_AFTER_S = 60.0
MOST_LINES_REMEMBERED = 1000


class FewRepeats(logging.Filter):
    """Lets a warning through once a minute, since clients retry ten times a second in an outage.

    A library's lines count as the same if they differ only in their particulars.
    """

    def __init__(self) -> None:
        super().__init__()
        # By line: when it was last shown, and how often it has come since.
        self._lines: dict[tuple[str, str], tuple[float, int]] = {}

    def filter(self, record: logging.LogRecord) -> bool:
        if record.levelno < logging.WARNING:
            return True
        is_ours = record.name.startswith("gasward")
        line = record.name, record.getMessage() if is_ours else str(record.msg)
        shown_s, left_out = self._lines.get(line, (-math.inf, 0))
        if 0 <= record.created - shown_s < REPEAT_AFTER_S:
            self._lines[line] = shown_s, left_out + 1
            return False
        if len(self._lines) >= MOST_LINES_REMEMBERED:
            self._lines.clear()
        self._lines[line] = record.created, 0
        if left_out:
            record.msg = f"{record.getMessage()} ({left_out:,} more like this were left out)"
            record.args = ()
        return True


class JsonLines(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": format_instant(record.created),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": record.getMessage(),
        }
        if record.exc_info:
            line["exception"] = self.formatException(record.exc_info)
        return json.dumps(line, ensure_ascii=False)


def log_options(command: Callable[..., Any]) -> Callable[..., Any]:
    @click.option(
        "--log-format",
        type=click.Choice(["text", "json"]),
        default="text",
        help="With json, each line is an object: time, level, logger, message and any exception.",
    )
    @click.option(
        "--log-level",
        type=click.Choice(_LEVELS, case_sensitive=False),
        default="info",
        help="The least grave lines to log.",
    )
    @functools.wraps(command)
    def with_logging(log_format: str, log_level: str, **options: Any) -> Any:
        handler = logging.StreamHandler()
        text = logging.Formatter("%(asctime)s %(levelname)s %(name)s: %(message)s")
        handler.setFormatter(JsonLines() if log_format == "json" else text)
        if log_level != "debug":
            handler.addFilter(FewRepeats())
        logging.basicConfig(level=log_level.upper(), handlers=[handler], force=True)
        logging.captureWarnings(True)
        # Never below INFO: at DEBUG the Kafka client prints its SASL exchange.
        for name in _LIBRARIES:
            logging.getLogger(name).setLevel("INFO" if log_level == "debug" else "WARNING")
        return command(**options)

    return with_logging
