"""Figures and dates as a planner would write them."""

from gasward.contracts.instants import format_day
from gasward.unit.facts import Unit


def overhaul_by(unit: Unit, due_s: float) -> str:
    return f"Overhaul {unit.name} {by_when(unit, due_s)}"


def by_when(unit: Unit, due_s: float) -> str:
    return "now" if due_s <= unit.time_s else f"by {format_day(due_s)}"


def hours_text(hours: float) -> str:
    return f"{hours:,.0f} h" if hours >= 10 else f"{hours:.2g} h"


def days_text(hours: float) -> str:
    return f"{hours / 24:,.0f} days" if hours >= 72 else hours_text(hours)


def figure_text(amount: float) -> str:
    return f"{amount:,.0f}" if amount >= 100 else f"{amount:.3g}"


def money_text(amount: float, currency: str | None = None) -> str:
    figure = figure_text(amount)
    return f"{figure} {currency}" if currency else figure


def percents_apart(higher: float, lower: float) -> tuple[str, str]:
    """Two probabilities, with as few digits as will tell them apart."""
    for digits in range(2, 6):
        first, second = (f"{float(f'{100 * p:.{digits}g}'):g} %" for p in (higher, lower))
        if first != second:
            break
    return first, second


def rounded(value: float) -> float:
    return float(f"{value:.6g}")


def listed(names: list[str], most: int) -> str:
    more = len(names) - most
    return ", ".join(names[:most]) + (f" and {more} more" if more > 0 else "")
