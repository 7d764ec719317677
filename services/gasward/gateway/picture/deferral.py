"""What putting work off would risk and cost, if the unit runs all the time until then."""

import math
from typing import Any

import msgspec
import numpy as np

from gasward.contracts.instants import SECONDS_PER_HOUR, parse_instant
from gasward.fleet import UnitSettings
from gasward.gateway.picture.board import Board
from gasward.gateway.picture.records import AdvisoryRecord, Moment, PrognosisRecord
from gasward.gateway.picture.risk_curve import Bounds, RiskCurve
from gasward.sections.maths.season import MONTH_SECONDS


class Outlook(msgspec.Struct):
    """If the work is done at this time. None is what cannot be told."""

    time_s: float
    # Of failing first.
    risk: Bounds | None = None
    # Of the work, or of the failure that comes first, and of what is lost while waiting.
    cost: Bounds | None = None
    efficiency: float | None = None
    is_below_alert: bool = False
    is_past_window: bool = False


class Deferral(msgspec.Struct):
    # At the due date, or now if that has passed.
    due: Outlook
    chosen: Outlook
    as_of: Moment | None = None
    status: str | None = None
    currency: str | None = None


def deferral(board: Board, advisory: AdvisoryRecord, until_s: float, present_s: float) -> Deferral:
    times_s = max(advisory.due.timestamp(), present_s), max(until_s, present_s)
    prognosis, member = board.prognosis(advisory.unit), board.member(advisory.unit)
    if prognosis is None or member is None:
        return Deferral(Outlook(times_s[0]), Outlook(times_s[1]))
    waiting = _Waiting(advisory, prognosis, member.settings, present_s)
    due, chosen = map(waiting.until, times_s)
    return Deferral(due, chosen, prognosis.time, prognosis.status, member.settings.currency)


def risk_by(
    board: Board, advisory: AdvisoryRecord, until_s: float, present_s: float
) -> Bounds | None:
    """For a list's rows, where only an overhaul's is shown."""
    if advisory.action != "overhaul":
        return None
    prognosis, member = board.prognosis(advisory.unit), board.member(advisory.unit)
    if prognosis is None or member is None:
        return None
    waiting = _Waiting(advisory, prognosis, member.settings, present_s)
    return waiting.until(max(until_s, present_s)).risk


class _Waiting:
    def __init__(
        self,
        advisory: AdvisoryRecord,
        prognosis: PrognosisRecord,
        settings: UnitSettings,
        present_s: float,
    ) -> None:
        self._action, self._prognosis, self._settings = advisory.action, prognosis, settings
        self._present_s = present_s
        self._evidence: dict[str, Any] = advisory.fields().get("evidence", {})
        self._fields = prognosis.fields()
        self._details: dict[str, Any] = self._fields.get("details", {})

    def until(self, time_s: float) -> Outlook:
        outlook = Outlook(time_s)
        if self._prognosis.status != "failed":
            if self._settings.kind == "machine":
                self._add_machine(outlook)
            elif self._action == "cleaning" and self._prognosis.efficiency is not None:
                self._add_section(outlook, self._prognosis.efficiency)
        return outlook

    def _add_machine(self, outlook: Outlook) -> None:
        prognosis, settings = self._prognosis, self._settings
        hours = max(0.0, outlook.time_s - prognosis.time_s) / SECONDS_PER_HOUR
        if (closes := self._evidence.get("closes_age_hours")) is not None:
            repairs = self._details.get("medium_repairs", {})
            run_hours = repairs.get("since_overhaul_hours", self._fields["age_hours"])
            outlook.is_past_window = run_hours + hours > closes
        if (closes_on := self._evidence.get("closes_on")) is not None:
            outlook.is_past_window |= outlook.time_s > parse_instant(closes_on)
        if prognosis.rul_hours is not None:
            more = ((point[0], point[1]) for point in self._details.get("risk_curve", ()))
            outlook.risk = RiskCurve(prognosis.rul_hours, more, settings.horizon_hours).within(
                hours
            )
        waited_hours = (outlook.time_s - self._present_s) / SECONDS_PER_HOUR
        if self._action == "wash" and "wash_cost" in self._evidence:
            waste = self._evidence["waste_per_hour"] * waited_hours
            # It goes on fouling, so the waste can only grow.
            least = self._evidence["wash_cost"] + waste
            outlook.cost = Bounds(least, math.inf if waited_hours else least)
        elif self._action == "overhaul" and outlook.risk and settings.costs.failure:
            risk = outlook.risk
            outlook.cost = Bounds(*sorted(self._overhaul_cost(r, waited_hours) for r in risk))

    def _overhaul_cost(self, risk: float, waited_hours: float) -> float:
        settings, state = self._settings, self._prognosis.state
        costs = settings.costs.with_defaults()
        shows = settings.strategy.self_revealing if settings.strategy else 1.0
        failure = shows * costs["failure"] + (1 - shows) * costs["hidden_failure"]
        is_known = state is not None and 0 <= state < len(settings.states)
        loss_per_hour = settings.states[state or 0].loss_per_hour if is_known else 0.0
        # No loss runs on after a failure.
        running_hours = min(waited_hours, self._fields["rul_hours"]["mean"])
        return float((1 - risk) * costs["planned"] + risk * failure + loss_per_hour * running_hours)

    def _add_section(self, outlook: Outlook, latest: float) -> None:
        figures, cleaning = self._details.get("cleaning", {}), self._settings.cleaning
        forecast = figures.get("forecast") or [figures.get("smoothed", latest)]
        months = np.linspace(self._present_s, outlook.time_s) - self._prognosis.time_s
        months = np.maximum(months / MONTH_SECONDS, 0.0)
        beyond = np.maximum(months - (len(forecast) - 1), 0.0)
        decline = np.exp(-figures.get("decline_per_month", 0.0) * beyond)
        efficiencies = np.interp(months, np.arange(len(forecast)), forecast) * decline
        clean = figures.get("clean_efficiency", cleaning.good_result)
        outlook.efficiency = float(efficiencies[-1])
        outlook.is_below_alert = outlook.efficiency / max(clean, 1.0) < cleaning.alert_below
        margin, lost_now = cleaning.margin_per_month, 1 - forecast[0] / clean
        if figures.get("extra_fuel_per_month") and lost_now > 0:
            margin = figures["extra_fuel_per_month"] / lost_now
        if margin:
            lost = np.maximum(1 - efficiencies / clean, 0.0).mean() * (months[-1] - months[0])
            cost = (cleaning.cost or 0.0) + margin * float(lost)
            outlook.cost = Bounds(cost, cost)
