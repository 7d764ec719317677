"""The choice of starts as a linear model, with one column for each job and slot."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gasward.programme.maths.placing import BREACH_WEIGHTS
from gasward.programme.maths.room import Amounts, Job, Room


class Model:
    def __init__(self, jobs: Sequence[Job], room: Room) -> None:
        from scipy import sparse

        # "After the horizon" takes nothing, so a slot that costs more is never the better choice.
        choices = [
            np.flatnonzero(np.isfinite(job.costs) & (job.costs <= job.costs[-1])) for job in jobs
        ]
        self.job = np.repeat(np.arange(len(jobs)), [len(each) for each in choices])
        self.start = np.concatenate(choices)
        self.costs = np.concatenate([j.costs[each] for j, each in zip(jobs, choices, strict=True)])
        columns = np.arange(len(self.job))
        self._once = sparse.csc_matrix((np.ones(len(columns)), (self.job, columns)))
        slots, stations = len(room.crews), {name: n for n, name in enumerate(room.spare)}
        # Money is counted in jobs, so that all rows are of a size.
        dearest = max(job.price for job in jobs) or 1.0
        limits = np.concatenate([room.crews, *room.spare.values(), room.budget / dearest])
        weights = np.full(len(limits), BREACH_WEIGHTS["standby"])
        first_year = slots * (1 + len(stations))
        weights[:slots], weights[first_year:] = BREACH_WEIGHTS["crews"], BREACH_WEIGHTS["budget"]
        blocks = []
        for job, each in zip(jobs, choices, strict=True):
            starts = each[each < slots]
            column, slot = np.nonzero(
                (starts[:, None] <= np.arange(slots)) & (np.arange(slots) < job.ends[starts, None])
            )
            uses = [(slot, column, float(job.crews))]
            uses += [(first_year + room.years[starts], np.arange(len(starts)), job.price / dearest)]
            if job.station is not None:
                takes, first_row = slot >= job.away_slots, slots * (1 + stations[job.station])
                uses += [(first_row + slot[takes], column[takes], 1.0)]
            amounts = np.concatenate([np.full(len(rows), amount) for rows, _, amount in uses])
            places = tuple(np.concatenate([use[axis] for use in uses]) for axis in (0, 1))
            blocks.append(sparse.csc_matrix((amounts, places), (len(limits), len(each))))
        is_limited = np.isfinite(limits)
        self._uses = sparse.hstack(blocks, format="csr")[is_limited].tocsc()
        self._limits, self._breach_weights = limits[is_limited], weights[is_limited]

    def columns_of(self, starts: Sequence[int]) -> NDArray[np.bool_]:
        return np.asarray(self.start == np.array(starts)[self.job])

    def relaxed(self, seconds: float) -> tuple[float, Amounts] | None:
        """With jobs that may be split: a bound, and the least that each column adds to it."""
        from scipy.optimize import linprog

        limits = (self._uses, self._limits) if len(self._limits) else (None, None)
        once = self._once, np.ones(self._once.shape[0])
        found = linprog(self.costs, *limits, *once, options={"time_limit": seconds})
        return (found.fun, found.lower.marginals) if found.success else None

    def cheapest(
        self, kept: NDArray[np.bool_], gap: float, seconds: float
    ) -> tuple[list[int] | None, float]:
        """Among these columns: the starts, if any were found, and a bound on their cost."""
        count = int(kept.sum())
        found = self._solved(
            self.costs[kept], self._once[:, kept], self._uses[:, kept], count, gap, seconds
        )
        bound = found.get("mip_dual_bound")
        return self._starts(found, np.flatnonzero(kept)), -np.inf if bound is None else bound

    def least_breach(self, costs: Amounts, breach_cost: float, seconds: float) -> list[int] | None:
        """At these costs, where any limit may be broken at a price."""
        from scipy import sparse

        rows, count = self._uses.shape
        once = sparse.hstack([self._once, sparse.csc_matrix((self._once.shape[0], 2 * rows))])
        uses = sparse.hstack([self._uses, *[-sparse.identity(rows)] * 2]) if rows else self._uses
        # One too many is cheaper than a second, so that breaches are spread and do not pile up.
        first = breach_cost * self._breach_weights
        prices = np.concatenate([costs, first, 2 * first])
        found = self._solved(prices, once, uses, count, 1e-6, seconds)
        return self._starts(found, np.arange(count))

    def _solved(
        self, costs: Amounts, once: Any, uses: Any, choices: int, gap: float, seconds: float
    ) -> Any:
        from scipy.optimize import Bounds, LinearConstraint, milp

        columns = np.arange(len(costs))
        limits = [LinearConstraint(uses, -np.inf, self._limits)] if len(self._limits) else []
        return milp(
            costs,
            constraints=[LinearConstraint(once, 1, 1), *limits],
            integrality=columns < choices,
            bounds=Bounds(0, np.where(columns < choices + len(self._limits), 1.0, np.inf)),
            options={"mip_rel_gap": gap, "time_limit": seconds},
        )

    def _starts(self, found: Any, columns: NDArray[np.intp]) -> list[int] | None:
        if found.x is None:
            return None
        return [int(start) for start in self.start[columns[found.x[: len(columns)] > 0.5]]]
