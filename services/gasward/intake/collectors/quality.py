"""The words and codes in which OPC UA, OPC Classic, Ignition and PI say how good a value is."""

import re
from collections.abc import Iterable
from enum import IntEnum
from functools import lru_cache

from gasward.intake.spelling import caseless, keyword
from gasward.intake.values import number_in


class Quality(IntEnum):
    """Numbered as the two top bits of an OPC UA status code."""

    GOOD = 0
    UNCERTAIN = 1
    BAD = 2


CLASSIC_GOOD = 192
_FIRST_CODE_WITH_SEVERITY = 1 << 30
# Codes below 1024 do not occur in OPC UA. Those that are not listed here are bad.
_SMALL_CODES = {
    # OPC Classic, and from 200 Ignition's own good codes.
    **dict.fromkeys(range(64, 128), Quality.UNCERTAIN),
    **dict.fromkeys(range(192, 210), Quality.GOOD),
    # A local override. The codes around these are PI's system states.
    **dict.fromkeys(range(216, 220), Quality.GOOD),
    # Ignition, whose bad codes begin at 512 and whose errors begin at 768.
    **dict.fromkeys(range(256, 299), Quality.UNCERTAIN),
}
_FIRST_UA_CODE = 1024
# OPC HDA sets a flag such as "raw" or "interpolated" above a Classic code.
_HDA_CODES = range(0x1_0000, 0x10_0000)
_HEXADECIMAL = re.compile(r"0x([0-9a-f]{1,8})\b")

# What PI records in place of a value, without spaces or marks.
_PI_STATES = (
    "accessdenied arcoffline calcfailed calcoff calcoverflow commfail configure dcsfailed "
    "equipfail inpoutrange intfshut invaliddata invalidfloat iotimeout nodata nolabdata noresult "
    "nosample notconnect outofserv overrange ptcreated samplebad scanoff scantimeout settobad "
    "shutdown tagnotfound underrange unitdown"
)
_FAILED = "|".join(("bad", "error", *_PI_STATES.split()))
_FAILED_VALUE = re.compile(rf"{_FAILED}|failed$|nan$|inf(inity)?$")
_WORDS = {
    Quality.GOOD: r"good|(ok|g|gut|true|valid|normal)$|норм|хорош|добр|достов",
    Quality.UNCERTAIN: r"uncertain|questionable|suspect|doubtful|substituted|u$|сомнит|сумнів",
    Quality.BAD: rf"{_FAILED}|fail|fault|invalid|stale|not(good|ok|valid)|(b|nok|false|schlecht)$"
    r"|плох|поган|недостов|ошиб|помилк",
}
_WORD_PATTERNS = {
    quality: re.compile(rf"(?:opcua|opcquality|opc|status|quality)?(?:{words})")
    for quality, words in _WORDS.items()
}
_NO_LETTER = re.compile(r"[\W_]+")

_QUALITY_NAME = "quality|qualitycode|quality_code|qual|q|qualität|qualitaet|якість|качество"
# These may as well name a machine's state.
_STATUS_NAME = "status|statuscode|status_code"
_NAMES_QUALITY = re.compile(rf"(?:data_?|opc_?)?(?:{_QUALITY_NAME})")
_NAMES_STATUS = re.compile(_STATUS_NAME)
_QUALITY_OF_SIGNAL = re.compile(
    rf"(.*?[^\s_.:/|(\[-])(?:[\s_.:/|(\[-]++(?:{_QUALITY_NAME}|{_STATUS_NAME})[)\]]?|quality)",
    re.IGNORECASE,
)
_LONGEST_TEXT = 400


def quality_of(status: object, *, zero_is_good: bool = True) -> Quality:
    """No status is good, and an unknown word is bad. Zero is good in OPC UA, bad in OPC Classic."""
    known = known_quality(status, zero_is_good=zero_is_good)
    return Quality.BAD if known is None else known


def known_quality(status: object, *, zero_is_good: bool = True) -> Quality | None:
    """Reads a code, its object form, a word or Telegraf's sentence. None for anything else."""
    if isinstance(status, dict):
        parts = {key.lower(): part for key, part in status.items()}
        # OPC UA writes a good status as an empty object.
        if parts and parts.keys().isdisjoint(("code", "symbol", "name")):
            return None
        return known_quality(parts.get("code", parts.get("symbol", parts.get("name"))))
    if status is None or status == "":
        return Quality.GOOD
    if (code := number_in(status)) is not None:
        if code == 0:
            return Quality.GOOD if zero_is_good else Quality.BAD
        return _of_code(int(code)) if code.is_integer() else None
    return _of_text(str(status)[-_LONGEST_TEXT:]) if isinstance(status, str | bool) else None


def is_quality_word(status: object) -> bool:
    """Whether this says good, uncertain or bad in words, and so cannot be a measurement."""
    is_text = isinstance(status, str) and status != "" and number_in(status) is None
    return is_text and known_quality(status) is not None


def makes_zero_bad(status: object) -> bool:
    """Whether this is a good code of OPC Classic or Ignition, beside which 0 means bad."""
    code = number_in(status)
    return code is not None and _SMALL_CODES.get(int(code)) is Quality.GOOD


def is_surely_a_code(number: float) -> bool:
    """Whether no machine's status would have this number."""
    return number == CLASSIC_GOOD or abs(number) >= _FIRST_CODE_WITH_SEVERITY


def is_failed_value(text: str) -> bool:
    """Whether this text stands in place of a value that could not be had, as `I/O Timeout` does."""
    return _FAILED_VALUE.match(_letters(text[:_LONGEST_TEXT])) is not None


def names_quality(name: str) -> bool:
    """Whether a key or heading is one such as `Quality` or `q`."""
    return _NAMES_QUALITY.fullmatch(keyword(name)) is not None


def names_status(name: str) -> bool:
    """Whether it is one such as `Status`, which is a quality only if its values say so."""
    return _NAMES_STATUS.fullmatch(keyword(name)) is not None


def signal_qualified_by(name: str) -> str | None:
    """The `x` of `x_quality`, `x.Q`, `x (status)` or `x::status`. Check that there is such an x."""
    found = _QUALITY_OF_SIGNAL.fullmatch(name.strip()) if len(name) <= _LONGEST_TEXT else None
    return found[1] if found else None


class GoodQualities:
    """A plant's own list of the good qualities, for a system that has codes of its own."""

    def __init__(self, good: Iterable[object]) -> None:
        self._good = {_spelled(status) for status in good}

    def __bool__(self) -> bool:
        return bool(self._good)

    def quality_of(self, status: object) -> Quality:
        is_good = status is None or status == "" or _spelled(status) in self._good
        return Quality.GOOD if is_good else Quality.BAD


def _spelled(status: object) -> float | str:
    code = number_in(status)
    return keyword(str(status)) if code is None else code


def _of_code(code: int) -> Quality:
    if code in _HDA_CODES:
        return _SMALL_CODES.get(code & 0xFF, Quality.BAD)
    if 0 < code < _FIRST_UA_CODE:
        return _SMALL_CODES.get(code, Quality.BAD)
    # Ignition's full codes have the same two top bits, and PI's negative ones have both set.
    return Quality(min(code >> 30 & 3, Quality.BAD))


@lru_cache(1024)
def _of_text(written: str) -> Quality | None:
    if found := _HEXADECIMAL.search(caseless(written)):
        return _of_code(int(found[1], 16))
    # What follows a comma or a bracket is detail, as in `OK (in range)`.
    text = _letters(re.split(r"(?<=\w)\s*[,(:;]", written, maxsplit=1)[0])
    return next((quality for quality, words in _WORD_PATTERNS.items() if words.match(text)), None)


def _letters(text: str) -> str:
    return _NO_LETTER.sub("", caseless(text))
