"""A benchmark's figures, a line each."""

import click


def note(measure: str, figure: str) -> None:
    click.echo(f"{measure:<62} {figure}")


def judge(measure: str, figure: float, at_least: float = 0.0, at_most: float | None = None) -> None:
    met = figure >= at_least and (at_most is None or figure <= at_most)
    target = f"at least {at_least}" if at_most is None else f"at most {at_most}"
    note(measure, f"{figure:.2f}  ({target}: {'met' if met else 'MISSED'})")
