"""Figures 2 to 4: the switching, the worth of extra connections, and the length of routes."""

from __future__ import annotations

from itertools import product

from rwa_ampl.report import charts, page
from rwa_ampl.report.charts import Series
from rwa_ampl.report.markup import Markup
from rwa_ampl.report.network import switching_map
from rwa_ampl.report.spreadsheet import Cell
from rwa_ampl.report.usage import port_names, switching_in_force
from rwa_ampl.study.cases import EXTRA_NODES, Case, Scope
from rwa_ampl.study.outcomes import Exhibit, Outcomes, in_percent

PROBLEMS = ("an", "oas")
LEVEL_AXIS = "traffic level (SD)"


class SwitchingFigure:
    """NSFNET with its given switching, and with the switching chosen for two loads."""

    name = "figure2"

    def cases(self, scope: Scope) -> list[Case]:
        levels = [level for level in (2, 9) if level in scope.levels]
        if not levels or "nsfnet" not in scope.networks:
            return []
        chosen = [Case.of("nsfnet", level, "oas") for level in levels]
        return [Case.of("nsfnet", levels[0], "an"), *chosen]

    def exhibit(self, scope: Scope, outcomes: Outcomes) -> Exhibit:
        pictures, blocks = {}, []
        rows: list[list[Cell]] = []
        for case in self.cases(scope):
            run, given = outcomes[case], case.problem == "an"
            label = "given" if given else f"sd{case.level}"
            picture = switching_map(run.instance, run.plan)
            pictures[f"{self.name}-{label}"] = picture
            title = "Given switching" if given else f"Optimised for SD_{case.level}"
            score = f"{run.plan.accepted:,} of {run.plan.requested:,} accepted at SD_{case.level}"
            blocks.append(page.subsection(title, page.note(score), picture))
            ports = port_names(run.instance)
            for node, connections in switching_in_force(run.instance, run.plan).items():
                rows += ([label, node, ports[node][a], ports[node][b]] for a, b in connections)
        html = page.section("Figure 2: NSFNET and its internal connections", *blocks)
        return Exhibit(self.name, html, ["switching", "node", "from", "to"], rows, pictures)


class ExtraConnectionsFigure:
    """Grade of service by level, before and after one more connection at four nodes."""

    name = "figure3"
    curves = tuple(product(PROBLEMS, (False, True)))

    def cases(self, scope: Scope) -> list[Case]:
        runs = product(scope.networks, scope.levels, self.curves)
        return [Case.of(network, level, p, extra=extra) for network, level, (p, extra) in runs]

    def exhibit(self, scope: Scope, outcomes: Outcomes) -> Exhibit:
        pictures = {
            f"{self.name}-{network}{'-gain' * gain}": self._chart(network, gain, scope, outcomes)
            for network, gain in product(scope.networks, (False, True))
        }
        html = page.section(
            "Figure 3: one more connection at four nodes",
            page.note(
                f"“Extra” adds one two-way connection, and the budget for it, at each of "
                f"{', '.join(EXTRA_NODES)}. A node that is already fully connected stays so."
            ),
            page.columns(*pictures.values()),
        )
        plans = ((case, outcomes[case].plan) for case in self.cases(scope))
        rows: list[list[Cell]] = [
            [c.network, c.level, c.problem, int(c.extra), plan.requested, plan.accepted]
            for c, plan in plans
        ]
        head = ["network", "level", "problem", "extra", "requested", "accepted"]
        return Exhibit(self.name, html, head, rows, pictures)

    def _chart(self, network: str, gain: bool, scope: Scope, outcomes: Outcomes) -> Markup:
        """Plot the lightpaths accepted, or their gain over `an`, which parts close curves."""

        def height(case: Case) -> float:
            run, plain = outcomes[case], outcomes[Case.of(network, case.level, "an")]
            return 100 * (run.gain_over(plain) or 0) if gain else run.plan.accepted

        series = []
        for problem, extra in self.curves:
            cases = (Case.of(network, level, problem, extra=extra) for level in scope.levels)
            points = [(case.level, height(case)) for case in cases]
            series.append(Series(problem + ", extra" * extra, points, dashed=extra))
        measure = "% gained over the given switching" if gain else "lightpaths accepted"
        return charts.line_chart(series, LEVEL_AXIS, measure, title=network.upper())


class HopsFigure:
    """The shares of short and long routes, by level."""

    name = "figure4"
    labels = ("1 hop", "2 hops", "3 hops", "4 or more")

    def cases(self, scope: Scope) -> list[Case]:
        runs = product(scope.networks, PROBLEMS, scope.levels)
        return [Case.of(network, level, problem) for network, problem, level in runs]

    def exhibit(self, scope: Scope, outcomes: Outcomes) -> Exhibit:
        pictures = {
            f"{self.name}-{network}-{problem}": self._chart(network, problem, scope, outcomes)
            for network, problem in product(scope.networks, PROBLEMS)
        }
        html = page.section("Figure 4: lightpaths by their hops", page.columns(*pictures.values()))
        rows: list[list[Cell]] = [
            [c.network, c.problem, c.level, *map(in_percent, outcomes[c].hop_shares)]
            for c in self.cases(scope)
        ]
        shares = [f"{label.replace(' ', '_')}_pct" for label in self.labels]
        return Exhibit(self.name, html, ["network", "problem", "level", *shares], rows, pictures)

    def _chart(self, network: str, problem: str, scope: Scope, outcomes: Outcomes) -> Markup:
        runs = [(level, outcomes[Case.of(network, level, problem)]) for level in scope.levels]
        series = [
            Series(label, [(level, 100 * run.hop_shares[i]) for level, run in runs])
            for i, label in enumerate(self.labels)
        ]
        title = f"{network.upper()}, {problem}"
        return charts.line_chart(series, LEVEL_AXIS, "% of lightpaths", title=title, from_zero=True)
