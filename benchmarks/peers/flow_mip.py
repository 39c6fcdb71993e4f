"""The peer for `oas`: flows with binary connections, on HiGHS with its default settings.

Lightpaths may split and change wavelength here, so its best value flatters it: no plan has to
achieve that. It starts from the given connections, and logs its course as `solve -v` does.
"""

from __future__ import annotations

import argparse
import math
import sys
from collections.abc import Hashable
from typing import Any

import numpy as np

from benchmarks.program import Program
from rwa_ampl import load
from rwa_ampl.problem.network import Network


def flow_mip(net: Network) -> Program:
    """Its first variables are the candidates, in order."""
    program, candidates = Program(), sorted(net.choices)
    for fibre in range(len(net.fibres)):
        program.row(("load", fibre), upper=net.wavelengths)
    for node, budget in net.budgets.items():
        program.row(("budget", node), upper=budget)
    ports = {c: list(zip(("in", "out"), net.ends[c], strict=True)) for c in candidates}
    for port in dict.fromkeys(port for c in candidates for port in ports[c]):
        program.row(port, lower=1)
    for c in candidates:
        program.row(("installed", c), upper=0)
        rules: dict[Hashable, float] = dict.fromkeys([("budget", net.node_of(c)), *ports[c]], 1)
        program.column(0, {("installed", c): -net.wavelengths, **rules}, binary=True)
    for source in dict.fromkeys(source for source, _ in net.demands):
        _add_flow(program, net, source)
    return program


def _add_flow(program: Program, net: Network, source: str) -> None:
    def onto(fibre: int) -> dict[Hashable, float]:
        return {("balance", source, fibre): 1, ("load", fibre): 1}

    for fibre in range(len(net.fibres)):
        program.row(("balance", source, fibre), 0, 0)
    for fibre in net.leaving[source]:
        program.column(0, onto(fibre))
    for c, (into, out) in enumerate(net.ends):
        needs: dict[Hashable, float] = {("installed", c): 1} if c in net.choices else {}
        program.column(0, {("balance", source, into): -1, **onto(out), **needs})
    for pair, count in net.demands.items():
        if pair[0] == source:
            program.row(("demand", pair), upper=count)
            for fibre in net.entering[pair[1]]:
                program.column(-1, {("balance", source, fibre): -1, ("demand", pair): 1})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instance")
    parser.add_argument("--time-limit", type=float, default=60.0, help="for the solve alone")
    args = parser.parse_args()
    net, said = Network(load(args.instance), "oas"), [""]

    def say(value: float, bound: float) -> None:
        best, most = (math.floor(1e-6 - v) if math.isfinite(v) else "-" for v in (value, bound))
        if (line := f"best {best} bound {most}") != said[-1]:
            said.append(line)
            print(line, file=sys.stderr, flush=True)

    def on_event(event: Any) -> None:
        say(event.data_out.mip_primal_bound, event.data_out.mip_dual_bound)

    highs = flow_mip(net).loaded()
    given = np.array([c in net.given for c in sorted(net.choices)], float)
    highs.setSolution(len(given), np.arange(len(given), dtype=np.int32), given)
    highs.setOptionValue("time_limit", args.time_limit)
    highs.cbMipInterrupt.subscribe(on_event)
    highs.run()
    info = highs.getInfo()
    found = info.objective_function_value if highs.getSolution().value_valid else math.inf
    say(found, info.mip_dual_bound if net.choices else found)


if __name__ == "__main__":
    main()
