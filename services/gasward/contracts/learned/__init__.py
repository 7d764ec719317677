"""The model file that `fit` writes for each unit type."""

from gasward.contracts.learned.model import MODEL_FORMAT, ModelFile

__all__ = ["MODEL_FORMAT", "ModelFile"]
