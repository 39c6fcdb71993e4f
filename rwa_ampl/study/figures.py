"""Figures 2 to 4: the switching, the worth of extra connections, and the length of routes."""

from __future__ import annotations

from itertools import product

from rwa_ampl.report import page
from rwa_ampl.report.charts import Series, line_chart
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
        pictures = {}
        for network in scope.networks:
            # The curves of lightpaths accepted lie close, so a second chart has the gain over `an`.
            counts, gains = [], []
            plain = {n: outcomes[Case.of(network, n, "an")] for n in scope.levels}
            for problem, extra in self.curves:
                runs = {n: outcomes[Case.of(network, n, problem, extra=extra)] for n in plain}
                name = f"{problem}, extra" if extra else problem
                accepted = [(n, runs[n].plan.accepted) for n in runs]
                gained = [(n, 100 * (runs[n].gain_over(plain[n]) or 0)) for n in runs]
                counts.append(Series(name, accepted, dashed=extra))
                gains.append(Series(name, gained, dashed=extra))
            stem, title = f"{self.name}-{network}", network.upper()
            pictures[stem] = line_chart(counts, LEVEL_AXIS, "lightpaths accepted", title=title)
            measure = "% gained over the given switching"
            pictures[f"{stem}-gain"] = line_chart(gains, LEVEL_AXIS, measure, title=title)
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


class HopsFigure:
    """The shares of short and long routes, by level."""

    name = "figure4"
    labels = ("1 hop", "2 hops", "3 hops", "4 or more")

    def cases(self, scope: Scope) -> list[Case]:
        runs = product(scope.networks, PROBLEMS, scope.levels)
        return [Case.of(network, level, problem) for network, problem, level in runs]

    def exhibit(self, scope: Scope, outcomes: Outcomes) -> Exhibit:
        pictures = {}
        rows: list[list[Cell]] = []
        for network, problem in product(scope.networks, PROBLEMS):
            shares = {n: outcomes[Case.of(network, n, problem)].hop_shares for n in scope.levels}
            rows += ([network, problem, n, *map(in_percent, shares[n])] for n in shares)
            series = [
                Series(label, [(level, 100 * shares[level][i]) for level in shares])
                for i, label in enumerate(self.labels)
            ]
            title = f"{network.upper()}, {problem}"
            chart = line_chart(series, LEVEL_AXIS, "% of lightpaths", title=title, from_zero=True)
            pictures[f"{self.name}-{network}-{problem}"] = chart
        html = page.section("Figure 4: lightpaths by their hops", page.columns(*pictures.values()))
        keys = [f"{label.replace(' ', '_')}_pct" for label in self.labels]
        return Exhibit(self.name, html, ["network", "problem", "level", *keys], rows, pictures)
