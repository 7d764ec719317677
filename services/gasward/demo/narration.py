"""What the demo prints: a line when something opens, worsens or closes, and a summary."""

from collections import Counter
from collections.abc import Callable, Mapping
from typing import Any

from gasward.contracts.wording import one_line

LEGEND = """\
  FIELD-U1..3         compressor units that follow a published table of efficiency (strategy E)
  Braterstvo, Soyuz   sections that follow a published table of monthly efficiency
  SIM-C1..3           simulated compressors of the station SIM-KS1 (strategy D), and SIM-DEPOT
  SIM-T1..3           simulated turbines with a learned model (strategy E)
  SIM-G1              simulated compressor that sends only raw readings, fouls and is washed
  SIM-B1              simulated booster whose bearing is warned of early, and gets a medium repair
  SIM-L1..3           simulated sections with raw pressures: one fouls, one leaks, one misreads
  SIM-W1..6           simulated wells of SIM-STORE, which loses gas and falls short each March
  SIM-L4              simulated section that corrodes, is inspected by a pig and is dug up

The tables are by Grudz, Tymkiv, Mykhalkiv and Kostiv (2009). A simulated crew does the work that
gasward advises. Ctrl-C ends the demo."""
_CLOSINGS = ("done", "withdrawn", "resolved")


class Narrator:
    def __init__(self, say: Callable[[str], None]) -> None:
        self.say = say
        self.events_sent = 0
        self._grades: dict[str, object] = {}
        self._counts: Counter[tuple[str, str]] = Counter()

    def hear(self, output: Mapping[str, Any]) -> None:
        if "raw" in output:
            self._counts["", "rejected"] += 1
            self.say(f"rejected  {one_line(output)}")
            return
        identity, status = output["id"], output["status"]
        grade = output.get("severity") or output["priority"]
        is_new = identity not in self._grades
        if status in _CLOSINGS:
            self._grades.pop(identity, None)
        elif self._grades.get(identity) == grade:
            return
        else:
            self._grades[identity] = grade
        if is_new or status in _CLOSINGS:
            self._counts[output["rule"], status] += 1
        self.say(one_line(output))

    def summary(self) -> str:
        lines = [f"\nSent {self.events_sent:,} events; {self._counts['', 'rejected']} rejected."]
        for title, columns in (
            ("Advisories", {"open": "opened", "done": "done", "withdrawn": "withdrawn"}),
            ("Alerts", {"firing": "fired", "resolved": "resolved"}),
        ):
            rules = sorted({rule for rule, status in self._counts if status in columns})
            if rules:
                lines.append(f"\n{title:<20}" + "".join(f"{name:>10}" for name in columns.values()))
            for rule in rules:
                cells = "".join(f"{self._counts[rule, status]:>10}" for status in columns)
                lines.append(f"  {rule:<18}{cells}")
        return "\n".join(lines)
