"""A unit's declared signals that have never come, or no longer do."""

from collections.abc import Collection
from typing import Any

from gasward.unit.facts import METER, NEVER
from gasward.unit.live import LiveUnit
from gasward.unit.near_names import near_names
from gasward.unit.profile import Profile


def unseen_signals(profile: Profile, came: Collection[str]) -> list[str]:
    return [name for name in profile.declared_signals if name not in came]


def other_signals(profile: Profile, came: Collection[str]) -> tuple[str, ...]:
    """Those that came, and that nothing in the settings reads."""
    return tuple(name for name in came if name not in profile.expected and name != METER)


def signal_gaps(live: LiveUnit) -> dict[str, Any]:
    """For the prognosis. Empty if all is there, and until the unit's first moment has passed."""
    if live.course.previous_reading_s == NEVER:
        return {}
    came, lapsed = live.course.signal_times_s, live.unit.held.lapsed
    if not lapsed and all(map(came.__contains__, live.profile.declared_signals)):
        return {}
    unseen = unseen_signals(live.profile, came)
    others = other_signals(live.profile, came) if unseen else ()
    gaps = {
        "unseen": unseen,
        "near": {name: [*near] for name in unseen if (near := near_names(name, others))},
        "missing": [n for n in lapsed if n not in unseen and n not in live.profile.computed],
    }
    return {key: value for key, value in gaps.items() if value}
