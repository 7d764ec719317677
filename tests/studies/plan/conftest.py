import json

import pytest
import yaml
from click.testing import CliRunner

from gasward.cli.main import main


@pytest.fixture
def planned(tmp_path):
    """Runs `gasward plan` on a fleet file's document, for its figures or else for what it says."""

    def plan(document, *options, status=0):
        (tmp_path / "fleet.yaml").write_text(yaml.safe_dump(document))
        arguments = ["plan", "--fleet", tmp_path / "fleet.yaml", *options]
        result = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
        assert result.exit_code == status, result.output
        return json.loads(result.stdout) if "--json" in options else " ".join(result.output.split())

    return plan
