"""What the failures on record say that a medium repair restores."""

from gasward.life.maths.restored_share import RepairedCycle, ShareFit, fit_share
from gasward.life.settings.learned_share import LearnedShare, ShareAndLaw
from gasward.life.settings.wear import Life
from gasward.studies.history.lives import TypeHistory
from gasward.studies.history.recorder import Cycle

# Bounds as far apart as this leave the choice of a cycle open.
_WIDEST_BOUNDS = 0.4
# With fewer, some share lines the failures up at one virtual age by chance, and so looks sure.
_FEWEST_FAILURES = 10
_LEAST_SHAPE = 1.0


def learn_share(history: TypeHistory) -> tuple[LearnedShare | None, str]:
    """The estimate if it is sure enough to offer, and either way what can be said of it."""
    cycles = [_repaired(cycle) for cycle in history.cycles if _is_known_from_renewal(cycle)]
    late = len(history.cycles) - len(cycles)
    left_out = f". Cycles left out, as earlier repairs may be missing: {late:,}" if late else ""
    repairs = sum(age < cycle.end_hours for cycle in cycles for age in cycle.medium_repairs_hours)
    failures = sum(len(cycle.failures_hours) for cycle in cycles)
    if not repairs:
        return None, f"no running hours after a medium repair are on record{left_out}"
    if failures < _FEWEST_FAILURES:
        return None, f"it takes {_FEWEST_FAILURES} failures, and there are {failures}{left_out}"
    low, best, high = fit_share(cycles)
    found = (
        f"{failures:,} failures and {repairs:,} medium repairs put it between {low.share:.2f} and "
        f"{high.share:.2f} at 90 % confidence"
    )
    if round(high.share - low.share, 6) >= _WIDEST_BOUNDS:
        return None, f"{found}, which is too wide to use{left_out}"
    if min(fit.law.shape for fit in (low, best, high)) <= _LEAST_SHAPE:
        return None, f"failures do not become likelier with age, so none can show{left_out}"
    learned = LearnedShare(
        **dict(_stored(best)),
        low=_stored(low),
        high=_stored(high),
        failures=failures,
        medium_repairs=repairs,
    )
    return learned, found + left_out


def _is_known_from_renewal(cycle: Cycle) -> bool:
    """A repair from before the unit was watched shows that its log of repairs goes back further."""
    return not cycle.entry_hours or any(
        repair.age_hours < cycle.entry_hours for repair in cycle.medium_repairs
    )


def _repaired(cycle: Cycle) -> RepairedCycle:
    return RepairedCycle(
        cycle.entry_hours,
        cycle.end_hours,
        [repair.age_hours for repair in cycle.medium_repairs],
        [age for age, _ in cycle.failures if cycle.entry_hours < age <= cycle.end_hours],
    )


def _stored(fit: ShareFit) -> ShareAndLaw:
    law = Life(shape=fit.law.shape, scale_hours=fit.law.scale_hours)
    return ShareAndLaw(share=fit.share, recurrence=law)
