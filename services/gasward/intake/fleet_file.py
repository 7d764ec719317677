"""Reading the fleet file."""

from pathlib import Path

import yaml

from gasward.contracts.fleet import Fleet
from gasward.intake.mistakes import SetupError


def read_fleet(path: Path) -> Fleet:
    try:
        return Fleet(yaml.load(path.read_bytes(), yaml.CSafeLoader))
    except (ValueError, OSError, yaml.YAMLError) as error:
        raise SetupError(f"{path}: {getattr(error, 'path', '')} {error}") from error
