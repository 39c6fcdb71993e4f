"""The bound that comes from branching on a continuous share."""

import math
from pathlib import Path

import pytest
from small_instances import build
from solver_support import write_files

from rwa_ampl.bounds.routing_lp import RoutingLP
from rwa_ampl.bounds.share_scan import find_share, scan
from rwa_ampl.engines.engine import Engine
from rwa_ampl.modelling.library import Library
from rwa_ampl.problem.network import Network
from rwa_ampl.support.files import shipped
from rwa_ampl.variants.context import RunContext

CAPPED_SHARE = """
var share >= 0, <= 1;
subject to Share {(s,d) in SD}: y[s,d] >= share * T[s,d];
subject to Cap: sum {(s,d) in SD} y[s,d] <= 2;
maximize Fair: share + sum {(s,d) in SD} y[s,d];
"""
"""Two of three requests fit under the cap, so every share above 0 is infeasible."""


def scanned_bound(folder: Path, files: dict[str, str]) -> float:
    net = Network(build("AB BC CA", {"AB": 1, "BC": 1, "CA": 1}, 2), "full")
    library = Library(write_files(folder, {"master.add.mod": CAPPED_SHARE, **files}))
    with Engine("glpk") as engine:
        context = RunContext.of(net, library, engine)
        share = find_share(context)
        assert share
        return scan(context, share, RoutingLP(context), {})[0]


def test_an_infeasible_interval_ends_the_scan_with_a_bound(tmp_path: Path) -> None:
    assert scanned_bound(tmp_path, {}) == pytest.approx(2.01)


def test_an_edited_routing_lp_proves_nothing_at_an_infeasible_interval(tmp_path: Path) -> None:
    """The edit makes the LP worth 1, where the best plan is worth 2."""
    stock = (shipped("models") / "relaxations" / "routing.mod").read_text("utf-8")
    edited = stock + "subject to One: sum {(s,d) in SD} y[s,d] <= 1;\n"
    assert scanned_bound(tmp_path, {"routing.mod": edited}) == math.inf
