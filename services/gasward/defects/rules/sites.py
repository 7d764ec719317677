"""Gives each dig the key that its advisory already has, so that the id outlasts a new run."""

from collections.abc import Collection, Sequence

from gasward.defects.maths.history import UNREPAIRED
from gasward.defects.maths.interaction import Indices
from gasward.defects.rules.memory import Site
from gasward.defects.rules.survey import Survey

_PREFIX = "dig/"


class Sites:
    def __init__(
        self,
        earlier: dict[str, Site],
        open_keys: Sequence[str],
        closed: Collection[str],
        reach_m: float,
    ) -> None:
        """Where two advisories come to be one dig, the first of `open_keys` stays."""
        self._open, self._reach_m = set(open_keys), reach_m
        self.remembered = {key: earlier[key] for key in (*open_keys, *closed) if key in earlier}
        # By the id of a repair, the keys whose worst defect it covers.
        self.closes: dict[str, list[str]] = {}

    def follow(self, survey: Survey, dig_of_row: Indices) -> dict[int, str]:
        """By the number of a dig, the key that it inherits."""
        history, keys, lost = survey.history, dict[int, str](), []
        wanted = {name for site in self.remembered.values() for name in site.identities}
        rows = {name: row for row, name in enumerate(history.seen.identity) if name in wanted}
        for key, site in self.remembered.items():
            known = [history.latest(rows[name]) for name in site.identities if name in rows]
            if not known:
                lost += [key] if key in self._open else []
            elif (mended := history.mended_by[known[0]]) != UNREPAIRED:
                self.closes.setdefault(history.mended[mended].repair.id, []).append(key)
            elif dig_of_row[known[0]] >= 0:
                keys.setdefault(int(dig_of_row[known[0]]), key)
        # Its defect was taken back, and what is left or has come in its stead may call for the dig.
        worst_m = survey.flaws.start_m[[dig[0] for dig in survey.digs]]
        for key in lost if len(worst_m) else ():
            apart_m = abs(worst_m - self.remembered[key].position_m)
            if apart_m.min() <= self._reach_m:
                keys.setdefault(int(apart_m.argmin()), key)
        return keys

    def key_for(self, survey: Survey, dig: int, inherited: str | None) -> str:
        history, row = survey.history, int(survey.flaws.lead[survey.digs[dig][0]])
        latest, first = history.seen.identity[[row, history.first(row)]]
        key = inherited or _PREFIX + first
        while inherited is None and key in self.remembered:
            key += "+"
        self.remembered[key] = Site((latest, first), float(history.position_m[row]))
        return key
