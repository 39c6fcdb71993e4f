"""Users' copies of the models, and their variants, combine with the rules of a real network."""

from pathlib import Path

import pytest
from brute_force import Rules
from real_oracle import STOCK
from solver_support import write_files
from test_real_optimum import SEEDS, check_sample, is_optimal, oracle_of

MODELS = Path(__file__).parents[2] / "models"
PAPERS = ("master", "pricing", "oas", "oas_pricing")
OTHERS = ("feasibility", "oas_choice", "oas_flow", "oas_routing", "packing", "routing")
COPIES = {
    f"{name}.mod": next(MODELS.glob(f"[hr]*/{name}.mod"), MODELS / f"{name}.mod").read_text("utf-8")
    for name in PAPERS + OTHERS
}
HOP_LIMIT = """
var come {FIBRES} >= 0, <= 2;  # the hops that a route has made at the fibre's end
subject to First {l in FIBRES}: come[l] >= lit[l];
subject to Next {k in CONNECTIONS}:
    come[fibre_out[k]] >= come[fibre_in[k]] + lit[k] - 2 * (1 - lit[k]);
"""
AT_A = "(s,d) in SD: s = 'A' or d = 'A'"


def at_a(y):
    return sum(count for pair, count in y.items() if "A" in pair)


TWO_HOPS = Rules(route=lambda route: len(route) <= 2)
VARIANTS = {
    "copies": (COPIES, STOCK),
    "edited copies": (
        COPIES
        | {
            "master.mod": COPIES["master.mod"] + "subject to Idle: sum {c in CONFIGS} z[c] <= 99;",
            "pricing.mod": COPIES["pricing.mod"].replace("lit[l] <= 1;", "2 * lit[l] <= 2;"),
        },
        STOCK,
    ),
    "weights": (
        {"master.add.mod": f"maximize V: sum {{(s,d) in SD}} y[s,d] + 2 * sum {{{AT_A}}} y[s,d];"},
        Rules(value=lambda y, *_: y.total() + 2 * at_a(y)),
    ),
    "cap": (
        {"master.add.mod": f"subject to Cap: sum {{{AT_A}}} y[s,d] <= 2;"},
        Rules(plan=lambda y, *_: at_a(y) <= 2),
    ),
    "route rule": (
        {"route.add.mod": "subject to Hops: sum {l in FIBRES} takes[l] <= 2;"},
        TWO_HOPS,
    ),
    "pricing rule": ({"pricing.add.mod": HOP_LIMIT}, TWO_HOPS),
}


@pytest.mark.parametrize("name", VARIANTS)
def test_a_variant_and_the_instances_rules_both_hold(name, method, tmp_path):
    files, rules = VARIANTS[name]
    folder = write_files(tmp_path / "models", files)

    def trial(case):
        oracle = oracle_of(case)
        kept = case.keep.lightpaths if case.keep else ()
        routes = [route for path in kept for route in oracle.service_of(path)]
        if not all(map(rules.route, routes)) or not rules.plan(oracle.accepted(oracle.kept)):
            case = case._replace(keep=None)
        return is_optimal(case, rules=rules, models=folder, method=method)

    seeds = SEEDS[list(VARIANTS).index(name) :: 7 if method == "dive" else 25]
    check_sample(f"{name}, {method}", seeds, trial, share=0.75 if method == "dive" else 0.5)
