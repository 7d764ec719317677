import math

import numpy as np
import pytest

from gasward.contracts.instants import format_day, format_instant
from gasward.contracts.outputs import Prognosis, RemainingHours, as_json


@pytest.mark.parametrize("life", [None, RemainingHours(mean=1e7, p05=0, p50=0.25, p95=1e-5)])
def test_a_prognosis_is_published_as_its_model_would_write_it(life):
    said = Prognosis(
        unit='КС-1 "A"\n',
        time=1_700_000_000.25,
        running_hours=8120,
        age_hours=0,
        status="running",
        rul_hours=life,
        method="age",
        drivers=["vibration"],
        details={"wear": {"level": math.inf, "steps": [1, 2.5, None]}},
    )
    assert as_json(said).decode() == said.model_dump_json()


class Tag(str):
    pass


class Code(int):
    pass


@pytest.mark.parametrize("value", [Tag("bearing"), Code(3), np.float64(1.5)])
def test_a_detail_of_a_derived_type_is_published_as_its_value(value):
    fields = {"unit": "U1", "time": 1_700_000_000, "running_hours": 1, "age_hours": 1}
    said = Prognosis(**fields, status="running", rul_hours=None, method="age", details={"x": value})
    assert as_json(said).decode() == said.model_dump_json()


def test_times_are_written_in_utc_with_a_fraction_only_where_there_is_one():
    assert format_instant(1_700_000_000) == "2023-11-14T22:13:20Z"
    assert format_instant(1_700_000_000.25) == "2023-11-14T22:13:20.250000Z"
    assert format_day(1_700_000_000) == "14 November 2023"
