"""Logging for the services, as text or as JSON lines."""

import functools
import json
import logging
from collections.abc import Callable
from typing import Any

import click

from gasward.contracts.instants import format_instant

_LEVELS = ("debug", "info", "warning", "error")
_LIBRARIES = ("aiokafka", "faust", "mode", "aiohttp")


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
    @click.option("--log-format", type=click.Choice(["text", "json"]), default="text")
    @click.option("--log-level", type=click.Choice(_LEVELS, case_sensitive=False), default="info")
    @functools.wraps(command)
    def with_logging(log_format: str, log_level: str, **options: Any) -> Any:
        handler = logging.StreamHandler()
        text = logging.Formatter("%(asctime)s %(levelname)s %(name)s: %(message)s")
        handler.setFormatter(JsonLines() if log_format == "json" else text)
        logging.basicConfig(level=log_level.upper(), handlers=[handler], force=True)
        logging.captureWarnings(True)
        # Never below INFO: at DEBUG the Kafka client prints its SASL exchange.
        for name in _LIBRARIES:
            logging.getLogger(name).setLevel("INFO" if log_level == "debug" else "WARNING")
        return command(**options)

    return with_logging
