"""A unit whose telemetry has stopped. This alone runs on arrival times, so it stands apart."""

import math

import msgspec

from gasward.unit.facts import Unit
from gasward.unit.findings import Alarm

SILENCE = "silence"
SHORTEST_LEARNED_S = 900.0
TIMES_USUAL_GAP = 5
# After an outage collectors need a while to reconnect and empty their buffers.
LONGEST_GRACE_S = 300.0


class Hearing(msgspec.Struct):
    arrived_s: float | None = None
    usual_gap_s: float | None = None

    def hear(self, arrived_s: float, reading_gap_s: float, was_silent: bool) -> None:
        """Note fresh telemetry. A collector may sample often yet deliver rarely, or the reverse."""
        if self.arrived_s is not None and 0 < reading_gap_s < math.inf:
            gap_s = max(reading_gap_s, arrived_s - self.arrived_s)
            usual_s = self.usual_gap_s
            if usual_s is None:
                self.usual_gap_s = gap_s
            elif was_silent:
                # An outage must not pass for the unit's rhythm, yet a slower rhythm is learned.
                self.usual_gap_s = min(
                    gap_s, 2 * max(usual_s, SHORTEST_LEARNED_S / TIMES_USUAL_GAP)
                )
            else:
                self.usual_gap_s = usual_s + (gap_s - usual_s) * (0.5 if gap_s > usual_s else 0.02)
        self.arrived_s = arrived_s


def silence_alarm(
    unit: Unit, hearing: Hearing, setting_s: float | None, now_s: float, listening_since_s: float
) -> Alarm | None:
    allowed_s = setting_s
    if allowed_s is None and hearing.usual_gap_s is not None:
        allowed_s = max(SHORTEST_LEARNED_S, TIMES_USUAL_GAP * hearing.usual_gap_s)
    if not allowed_s or not unit.is_running:
        return None
    last_s = listening_since_s if hearing.arrived_s is None else hearing.arrived_s
    if now_s - last_s < allowed_s or now_s - listening_since_s < min(allowed_s, LONGEST_GRACE_S):
        return None
    reason = (
        f"{unit.name} has sent no telemetry for {_span(now_s - last_s)}, so nothing watches it. "
        "Check its collector and link."
    )
    evidence = {"silent_seconds": round(now_s - last_s), "allowed_seconds": round(allowed_s)}
    return Alarm("silence", "silence", "warning", reason, evidence=evidence)


def _span(seconds: float) -> str:
    if seconds < 120:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 7200 else f"{seconds / 3600:,.0f} h"
