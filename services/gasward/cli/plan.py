"""`gasward plan`."""

import json
from pathlib import Path

import click

from gasward.cli.exits import WrongSetup
from gasward.cli.setup_options import fleet_option, models_option, open_setup


@click.command()
@fleet_option
@models_option
@click.option("--json", "as_json", is_flag=True, help="Print the figures as JSON, not as tables.")
@click.option(
    "--report",
    "report_path",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Also write the plan, with its cost curves, as one HTML file.",
)
def command(
    fleet_path: Path, models_dir: Path | None, as_json: bool, report_path: Path | None
) -> None:
    """Compare the strategies for each type, and size stations, stock and upkeep.

    Whatever cannot be worked out is listed at the end, with the keys that it needs.
    """
    from gasward.studies.plan.catalog import plan
    from gasward.studies.report.text import as_text

    _, models, engine = open_setup(fleet_path, models_dir)
    whole = plan(engine.fleet, models)
    if as_json:
        click.echo(json.dumps(whole.data, indent=2, ensure_ascii=False, allow_nan=False))
    else:
        click.echo(as_text(whole.sections) or "The fleet file has nothing to plan for.")
    if report_path is not None:
        from gasward.studies.report.page import as_html

        page = as_html("Maintenance plan", whole.sections, subtitle=fleet_path.name)
        try:
            report_path.parent.mkdir(parents=True, exist_ok=True)
            report_path.write_text(page, encoding="utf-8")
        except OSError as error:
            raise WrongSetup(f"{report_path}: {error.strerror}. Choose another place.") from error
        click.echo(f"Wrote {report_path}", err=True)
