"""`gasward backtest`."""

import json
import math
from pathlib import Path
from typing import Any

import click

from gasward.cli.cores_option import cores_option
from gasward.cli.file_options import file_options
from gasward.cli.history_input import read_history
from gasward.cli.report_options import json_option, report_option, write_report
from gasward.cli.setup_options import fleet_option, open_fleet
from gasward.early_warning.maths.scoring import Window
from gasward.intake.files import InputFiles
from gasward.report.parts import Section
from gasward.report.text import as_text
from gasward.sections.studies.backtest import backtest_sections
from gasward.studies.backtest.alerts import score_alerts
from gasward.studies.backtest.alerts_report import alerts_report
from gasward.studies.backtest.report import report
from gasward.studies.backtest.study import backtest
from gasward.studies.history.lives import type_history

RESULT_FORMAT = 1


@click.command()
@fleet_option
@file_options
@cores_option
@json_option
@report_option
@click.option(
    "--folds",
    type=click.IntRange(min=2),
    help="Groups of units to leave out in turn. Default: 5, or each unit alone up to 15 units.",
)
@click.option(
    "--warn-hours",
    type=(click.FloatRange(min=0), click.FloatRange(min=0)),
    default=tuple(Window()),
    show_default=True,
    metavar="LEAST MOST",
    help="An alert warns of a failure if it opens so long before it.",
)
def command(
    fleet_path: Path,
    files: InputFiles,
    as_json: bool,
    report_path: Path | None,
    folds: int | None,
    warn_hours: tuple[float, float],
) -> None:
    """Show what following the advice would have cost, on units left out of the fit."""
    if not warn_hours[0] < warn_hours[1] < math.inf:
        raise click.BadParameter(
            "give the least lead first, then a greater one.", None, None, "--warn-hours"
        )
    fleet = open_fleet(fleet_path)
    figures: dict[str, Any] = {}
    sections: list[Section] = []
    for name, journals in read_history(fleet, files).items():
        if fleet.file.types[name].kind == "section":
            figures[name], of_type = backtest_sections(fleet, name, journals)
        else:
            result = backtest(fleet, type_history(fleet, name, journals), journals, folds)
            figures[name], of_type = result.as_json(), [report(result)]
        scores = score_alerts(fleet, journals, Window(*warn_hours))
        figures[name]["alerts"] = scores.as_json()
        sections += [*of_type, *alerts_report(name, scores)]
    document = {"format": RESULT_FORMAT, "types": figures}
    click.echo(json.dumps(document, indent=2, ensure_ascii=False) if as_json else as_text(sections))
    if report_path is not None:
        sources = ", ".join(path.name for path in files.paths)
        subtitle = f"The fleet of {fleet_path.name}, on {sources}"
        write_report(report_path, "Backtest", sections, subtitle)
