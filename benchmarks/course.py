"""A run's best plan and bound against time: read from its log, and drawn."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass

from benchmarks.measure import Cost
from rwa_ampl.report import charts, svg

Points = list[tuple[float, float]]

_FIGURES = re.compile(r"best +(\S+) +bound +(\S+)")
_SHOWN = 0.04  # the plot ends this far below the best plan, or the first ones would flatten it


@dataclass(frozen=True)
class Course:
    """Seconds since the process began, with the value from then on."""

    plans: Points
    bounds: Points

    @classmethod
    def of(cls, cost: Cost) -> Course:
        steps = [(at, found) for at, line in cost.log if (found := _FIGURES.search(line))]
        steps += [(cost.seconds, found) for _, found in steps[-1:]]
        return cls(*([(at, float(s[n])) for at, s in steps if s[n] != "-"] for n in (1, 2)))

    def reaches(self, value: float) -> float | None:
        """Return when it first had a plan this good."""
        return next((at for at, best in self.plans if best >= value), None)


def plot(title: str, courses: Mapping[str, Course]) -> str:
    """Draw each method's plan and bound, as the text of an .svg file."""
    best = max(value for course in courses.values() for _, value in course.plans)
    series = []
    for name, course in courses.items():
        for what, points in (("plan", course.plans), ("bound", course.bounds)):
            shown = [(at, value) for at, value in points if abs(value - best) <= _SHOWN * best]
            line = charts.Series(f"{name}: {what}", shown, dashed=what == "bound", stepped=True)
            series.append(line)
    return svg.standalone(charts.line_chart(series, "seconds", "lightpaths", title=title))
