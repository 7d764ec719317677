"""The quality that OPC servers attach to a value."""

import re
from enum import IntEnum

from gasward.intake.spelling import caseless
from gasward.intake.values import number_in

_HEXADECIMAL = re.compile(r"0x([0-9a-f]{1,8})\b")
_GOOD = re.compile(r"(?:opcua_|status)?good|ok\b|true$|valid$|normal$|норм|хорош|добр|достов")
_UNCERTAIN = re.compile(r"(?:opcua_|status)?uncertain|questionable|suspect")
CLASSIC_GOOD = range(192, 256)


class Quality(IntEnum):
    """Numbered as the two top bits of an OPC UA status code."""

    GOOD = 0
    UNCERTAIN = 1
    BAD = 2


def quality_of(status: object) -> Quality:
    """Reads a status code, its object form, its symbol, or Telegraf's sentence about it."""
    if isinstance(status, dict):
        parts = {key.lower(): part for key, part in status.items()}
        status = parts.get("code", parts.get("symbol"))
    if status is None or status == "":
        return Quality.GOOD
    if (code := number_in(status)) is not None:
        return _of_code(int(code))
    text = caseless(str(status))
    if found := _HEXADECIMAL.search(text):
        return _of_code(int(found[1], 16))
    if _GOOD.match(text):
        return Quality.GOOD
    return Quality.UNCERTAIN if _UNCERTAIN.match(text) else Quality.BAD


def _of_code(code: int) -> Quality:
    if 0 < code < CLASSIC_GOOD.stop:
        # OPC Classic, in which 192 is good and 64 is uncertain.
        return {3: Quality.GOOD, 1: Quality.UNCERTAIN}.get(code >> 6, Quality.BAD)
    return Quality(min(code >> 30 & 3, Quality.BAD))
