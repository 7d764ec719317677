"""Times that are written alike but for their last digits, so that one reading serves them all.

A window is an hour of a clock, or a thousand seconds of an epoch. Its text has zeros for the
digits that count the time within it.
"""

import re
from typing import NamedTuple

import numpy as np

from gasward.intake.files.grids.groups import Groups, Ints
from gasward.intake.files.grids.texts import ZERO, bytes_of, from_bytes

# Its place in the text, the microseconds that it counts, and the highest that it may be.
Digit = tuple[int, int, int]
_OF_A_CLOCK = (600_000_000, 5), (60_000_000, 9), (10_000_000, 5), (1_000_000, 9)
_CLOCK = re.compile(rb"[^:]*\d:(\d\d)(?::(\d\d)(?:[.,](\d+))?)?(?!\d)")
_COMPACT = re.compile(rb"\d{10}(\d\d)(\d\d)?()$")
_EPOCH = re.compile(rb"\d{7}(\d{3})(?:(\d{3}|\d{6}|\d{9})|[.,](\d{1,6}))?$")


class Windows(NamedTuple):
    # The window of each time, and the text of each window.
    groups: Groups
    texts: list[str]
    within_us: Ints


def windows_of(times: object, shapes: Groups, shape_texts: list[str]) -> Windows:
    """Of an Arrow array of texts. One that fits no window is a window of its own."""
    data, offsets = bytes_of(times)
    zeroed, within_us = data.copy(), np.zeros(len(offsets) - 1, np.int64)
    for shape, members in zip(shape_texts, shapes.members(), strict=True):
        if not (digits := _counting_digits(shape.encode())):
            continue
        starts = offsets.take(members).astype(np.intp)
        fits, total_us = np.ones(len(members), bool), np.zeros(len(members), np.int64)
        for place, worth_us, highest in digits:
            digit = data[place:].take(starts) - np.uint8(ZERO)
            fits &= digit <= highest
            total_us += digit * np.int64(worth_us)
        within_us[members], starts = total_us * fits, starts[fits]
        for place, _, _ in digits:
            zeroed[place:][starts] = ZERO
    groups, texts = Groups.among(from_bytes(zeroed, offsets))
    return Windows(groups, texts.to_pylist(), within_us)


def end_of(window: str) -> tuple[str, int]:
    """The last time in a window, and the microseconds that it should lie after the first."""
    text, within_us = bytearray(window.encode()), 0
    for place, worth_us, highest in _counting_digits(bytes(text)):
        text[place], within_us = ZERO + highest, within_us + highest * worth_us
    return text.decode(), within_us


def _counting_digits(text: bytes) -> list[Digit]:
    if found := _CLOCK.match(text) or _COMPACT.match(text):
        places = [*range(*found.span(1)), *range(*found.span(2))]
        clock = [(place, *worth) for place, worth in zip(places, _OF_A_CLOCK, strict=False)]
        # A clock's digits below a microsecond are cut off.
        fraction = enumerate(range(*found.span(3)))
        return clock + [(place, 100_000 // 10**at, 9) for at, place in fraction]
    if found := _EPOCH.match(text):
        places = [place for part in (1, 2, 3) for place in range(*found.span(part))]
        # An epoch's are rounded, so they must be zero.
        return [(place, 10**8 // 10**at, 9 * (at < 9)) for at, place in enumerate(places)]
    return []
