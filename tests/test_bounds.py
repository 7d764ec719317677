"""A bound on a field is silently dropped where the field's type has one of that kind already."""

import pytest
from pydantic import ValidationError

from gasward.contracts.fleet.section import Cleaning
from gasward.contracts.fleet.strategy import ServiceLevel, Strategy
from gasward.contracts.fleet.wear import Life
from gasward.contracts.learned.health import RegimeModel


@pytest.mark.parametrize(
    ("settings", "key", "value"),
    [
        (Cleaning, "confirmations", 0),
        (RegimeModel, "degree", 4),
        (Strategy, "running_share", 0),
        (ServiceLevel, "tolerance", 0.5),
        (Life, "shape", 0.01),
    ],
)
def test_a_narrowed_number_refuses_what_its_plain_type_allows(settings, key, value):
    with pytest.raises(ValidationError) as refusal:
        settings.model_validate({key: value})
    assert (key,) in [error["loc"] for error in refusal.value.errors()]
