"""Neither the scale of the objective nor the names in a variant change a plan or its proof."""

from dataclasses import replace
from pathlib import Path

import pytest
from small_instances import RING
from solver_support import solve, write_files

import rwa_ampl

EIGHT = Path(__file__).parents[1] / "fixtures" / "formulations" / "eight.yaml"
SUM_Y = "sum {(s,d) in SD} y[s,d]"
LOAD = "sum {l in FIBRES} load[l]"

OBJECTIVES = {
    "count": (f"maximize V: {{k}} * {SUM_Y};", 5),
    "with a constant": (f"minimize V: {{k}} * (20 - {SUM_Y});", 15),
    "in a variable": (f"var gain; Gain: gain = {{k}} * {SUM_Y}; maximize V: gain;", 5),
    "with wavelengths": (f"maximize V: {{k}} * ({SUM_Y} - sum {{c in CONFIGS}} z[c] / 4);", 4.5),
}


@pytest.mark.parametrize("factor", [3e-8, 1e8])
@pytest.mark.parametrize("name", OBJECTIVES)
def test_the_best_plan_is_found_at_any_scale(name, factor, method, tmp_path):
    """Brute force gives 5 lightpaths on `tiny`, which take both of its wavelengths."""
    text, value = OBJECTIVES[name]
    write_files(tmp_path, {"master.add.mod": text.replace("{k}", str(factor))})
    plan = solve(rwa_ampl.load("tiny"), method=method, models=tmp_path)
    assert (plan.accepted, plan.objective) == (5, pytest.approx(factor * value, rel=1e-9, abs=0))
    assert rwa_ampl.verify_models("tiny", plan, tmp_path, engine="glpk") == []


@pytest.mark.parametrize("cost", [0, 0.25])
def test_the_scale_does_not_matter_with_regenerators(cost, tmp_path):
    """On this ring of five, one regenerator lets the fifth lightpath change its wavelength."""
    text = f"maximize V: 1e-7 * ({SUM_Y} - {cost} * sum {{v in NODES}} regenerated[v]);"
    write_files(tmp_path, {"master.add.mod": text})
    plan = solve(replace(RING, regenerators={"B": 1}), models=tmp_path)
    assert (plan.accepted, plan.objective * 1e7) == (5, pytest.approx(5 - cost))


@pytest.mark.parametrize("weight", [1e-7])
def test_a_small_term_still_breaks_ties(weight, tmp_path):
    """The 12 lightpaths fit in 34 hops, and in no fewer."""
    write_files(tmp_path, {"master.add.mod": f"maximize V: {SUM_Y} - {weight} * {LOAD};"})
    plan = solve(rwa_ampl.load(EIGHT), models=tmp_path)
    assert (plan.accepted, sum(len(path.links) for path in plan.lightpaths)) == (12, 34)
    assert plan.objective == pytest.approx(12 - 34 * weight, abs=weight / 100)


@pytest.mark.parametrize(
    "files",
    [
        {"pricing.add.mod": "param u13 := 2; Few: sum {l in FIBRES} lit[l] <= u13;"},
        {"pricing.add.mod": "param POOL default 2; Take: sum {l in FIBRES} lit[l] <= POOL;"},
        {"master.add.mod": f"var b <= 2; USING: {SUM_Y} <= b;"},
        {"master.add.mod": f"set ROUTE_CUTS default 1..2; Installed: {SUM_Y} <= card(ROUTE_CUTS);"},
    ],
)
def test_a_name_that_another_model_uses_changes_nothing(files, method, tmp_path):
    plan = solve(rwa_ampl.load("tiny"), method=method, models=write_files(tmp_path, files))
    assert (plan.accepted, plan.status) == (2, "optimal")
