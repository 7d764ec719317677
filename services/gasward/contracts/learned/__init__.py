"""The model file that `fit` writes for each unit type."""

from pydantic import BaseModel

from gasward.contracts.fleet.wear import Life


class ModelFile(BaseModel):
    format: int = 1
    life: Life | None = None
    recurrence: Life | None = None
