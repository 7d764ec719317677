"""A report as one web page that needs no other file and no network."""

from collections.abc import Sequence

from jinja2 import Environment, PackageLoader, StrictUndefined

from gasward.contracts.instants import format_day
from gasward.report.chart import as_svg
from gasward.report.gantt import month_ticks, placed
from gasward.report.parts import Chart, Gantt, Section, Table


def as_html(title: str, sections: Sequence[Section], subtitle: str = "") -> str:
    templates = Environment(
        loader=PackageLoader("gasward.report", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["svg"] = as_svg
    templates.tests["table"] = lambda block: isinstance(block, Table)
    templates.tests["chart"] = lambda block: isinstance(block, Chart)
    templates.tests["gantt"] = lambda block: isinstance(block, Gantt)
    templates.globals.update(placed=placed, month_ticks=month_ticks, day=format_day)
    page = templates.get_template("page.html")
    return page.render(title=title, subtitle=subtitle, sections=sections)
