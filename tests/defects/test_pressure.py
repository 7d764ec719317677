"""The alert for a line that runs above what a defect allows."""

import pytest
from pytest import approx

from gasward.contracts.journal import Reading
from tests.gateway.test_words import lacking_in
from tests.support.defects import (
    IMMEDIATE,
    MONITORED,
    SCHEDULED,
    YEAR_HOURS,
    defect,
    event,
    gauge,
    repair,
    walled,
)
from tests.support.timeline import MINUTE, time_at


def alerts(line):
    return [each for each in line.said.alerts if each.rule == "defect"]


def statuses(line):
    return [each.status for each in alerts(line)]


def hold(line, minutes, **signals):
    now = max(0, line.engine.units["S1"].unit.time_s - time_at(0)) / 3600
    line.feed(*(gauge(now + n * MINUTE, **signals) for n in range(1, minutes + 1)))


def line_with(*defects, settings=None):
    line = walled(settings)
    line.feed(*defects or [defect("d7", 0, SCHEDULED)])
    return line


@pytest.mark.parametrize(("gauge_mpa", "fires"), [(6.14, False), (6.16, True)])
def test_the_limit_is_gauge_and_the_readings_absolute(gauge_mpa, fires):
    line = line_with()
    hold(line, 5, p_in=gauge_mpa, p_out=5)
    assert statuses(line) == ["firing"] * fires


def test_readings_in_another_measure_are_converted():
    line = line_with(settings={"signals": {"p_in": {"unit": "barg"}}})
    line.feed(*(Reading("S1", time_at(n * MINUTE), None, {"p_in": 62.0}, ()) for n in range(1, 5)))
    assert alerts(line)[0].evidence["pressure_mpa"] == approx(6.2)


def test_it_waits_out_a_spike_and_resolves_only_beyond_the_deadband():
    line = line_with()
    for minutes, p_in in ((5, 6.0), (1, 6.9), (5, 6.0)):
        hold(line, minutes, p_in=p_in, p_out=5)
    assert not alerts(line)
    for minutes, p_in in ((3, 6.3), (9, 6.1), (1, 5.0), (5, 6.4)):
        hold(line, minutes, p_in=p_in, p_out=5)
    (alert,) = alerts(line)
    assert (alert.severity, alert.evidence["safe_mpa"]) == ("warning", 6.1471)
    assert "to 6.02 MPa gauge or less" in alert.reason
    hold(line, 3, p_in=6.02, p_out=5)
    assert statuses(line) == ["firing", "resolved"]
    assert not lacking_in([alert.model_dump()])


@pytest.mark.parametrize(
    ("position_m", "signals", "fires"),
    [
        (10_000, {"p_in": 7.0, "p_out": 5.0, "flow": 900}, True),
        (90_000, {"p_in": 7.0, "p_out": 5.0, "flow": 900}, False),
        (90_000, {"p_in": 5.0, "p_out": 7.0, "flow": -900}, True),
        (10_000, {"p_in": 5.0, "p_out": 7.0, "flow": -900}, False),
        (90_000, {"p_in": 7.0, "p_out": 5.0, "flow": 0}, True),
        (90_000, {"p_in": 6.3, "p_out": 6.3}, True),
        (90_000, {"p_in": 7.0}, True),
        (10_000, {"p_out": 6.3}, True),
        (10_000, {"flow": 900}, False),
    ],
)
def test_a_defect_sees_the_pressure_at_its_place(position_m, signals, fires):
    line = line_with(defect("d7", position_m, SCHEDULED))
    hold(line, 5, **signals)
    assert statuses(line) == ["firing"] * fires


def test_a_section_has_one_alert_which_names_the_weakest_defect_that_is_overloaded():
    many = (defect(f"s{n}", 500 * n, SCHEDULED) for n in range(30))
    line = line_with(*many, defect("far", 119_000, IMMEDIATE))
    hold(line, 5, p_in=7.0, p_out=4.5)
    hold(line, 5, p_in=7.0, p_out=5.5)
    first, second = alerts(line)
    assert (first.evidence["defect_id"], first.severity) == ("s0", "warning")
    assert (second.id, second.evidence["defect_id"], second.severity) == (
        first.id,
        "far",
        "critical",
    )


def test_a_late_list_alerts_at_once_and_the_repair_resolves_it():
    line = walled()
    line.feed(*(gauge(hour, p_in=7.0, p_out=6.9) for hour in range(100, 105)))
    line.feed(defect("d7", 500, SCHEDULED))
    line.feed(repair(500, 104.5))
    assert statuses(line) == ["firing", "resolved"]


def test_a_late_reading_may_show_that_the_delay_has_passed():
    line = line_with()
    line.feed(gauge(2, p_in=7.0, p_out=6.9))
    assert not alerts(line)
    line.feed(gauge(1, p_in=7.0, p_out=6.9))
    assert statuses(line) == ["firing"]


def test_a_pressure_of_long_ago_raises_nothing():
    line = walled()
    line.feed(gauge(0, p_in=7.0, p_out=6.9), defect("d7", 500, SCHEDULED, 2000))
    assert not alerts(line)


def test_the_first_readings_after_a_list_are_already_watched():
    line, many = walled(), [defect(f"s{n}", 500 * n, SCHEDULED) for n in range(30)]
    line.feed(*many, *(gauge(n * MINUTE, p_in=7.0 if n < 4 else 5.0, p_out=5) for n in range(1, 9)))
    assert statuses(line) == ["firing", "resolved"]


def test_growth_lowers_the_limit():
    line = line_with(defect("d1", 0, (3.0, 300)))
    for year in (1, 2, 3):
        line.feed(gauge(year * YEAR_HOURS, p_in=7.4, p_out=5))
    assert [(each.time, each.status) for each in alerts(line)] == [
        (time_at(3 * YEAR_HOURS), "firing")
    ]


def test_a_gauge_that_goes_bad_resolves_nothing_but_an_exclusion_does():
    line = line_with()
    hold(line, 2, p_in=5.5, p_out=5)
    hold(line, 5, p_in=7.0, p_out=5)
    for minute in range(8, 15):
        line.read(at_hours=minute * MINUTE, bad=["p_in"], p_out=5.1)
    assert statuses(line) == ["firing"]
    wrong = {"from": time_at(2.5 * MINUTE), "until": time_at(8 * MINUTE), "signals": ["p_in"]}
    line.feed(event("exclusion", 15 * MINUTE, **wrong))
    assert statuses(line) == ["firing", "resolved"]


def test_a_sound_defect_raises_nothing_at_maop():
    line = line_with(defect("d1", 0, MONITORED))
    hold(line, 5, p_in=7.4, p_out=5)
    assert not alerts(line)
