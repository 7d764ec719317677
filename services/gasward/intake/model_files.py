"""Reading the model files that `fit` wrote."""

from pathlib import Path

from gasward.contracts.learned import ModelFile
from gasward.intake.mistakes import SetupError


def read_models(directory: Path) -> dict[str, ModelFile]:
    models = {}
    for path in sorted(directory.glob("*.json")):
        try:
            models[path.stem] = ModelFile.model_validate_json(path.read_bytes())
        except (ValueError, OSError) as error:
            raise SetupError(f"{path}: {error}") from error
    return models
