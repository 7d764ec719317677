"""An output as one line for a terminal."""

from collections.abc import Mapping
from typing import Any


def one_line(output: Mapping[str, Any]) -> str:
    """Takes the output's JSON fields. Control characters in users' text are shown, not obeyed."""
    if "raw" in output:
        line = f"{output['source']}  {output['reason']}"
    elif "rul_hours" in output:
        line = f"{output['time'][:16]}  {output['unit']}  {_remaining_life(output)}"
    else:
        grade = output.get("severity") or f"priority {output['priority']}"
        what = f"{output['status']:<9} {output['rule']:<17} {grade:<10}"
        line = f"{output['time'][:16]}  {what}  {output['reason']}"
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in line)


def _remaining_life(prognosis: Mapping[str, Any]) -> str:
    life = prognosis["rul_hours"]
    if life is None:
        return str(prognosis["reason"])
    spread = f"{life['p05']:,.0f} to {life['p95']:,.0f}"
    return f"{life['p50']:,.0f} h left ({spread}), by {prognosis['method']}"
