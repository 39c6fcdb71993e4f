"""With regenerators, both methods, `dimension` and `keep` agree with brute force and with cases
worked out by hand.

RWA_AMPL_CASES=2000 draws that many networks in place of the quick sample, and RWA_AMPL_FIRST_CASE
says where to start. With `pytest -s`, the share of optimal plans is printed.
"""

import math
import os
import shutil
from collections import Counter
from dataclasses import replace
from functools import partial

import pytest
from chain_oracle import ChainOracle, check_chains, random_chain_case
from real_cases import Case
from solver_support import tune

import rwa_ampl
from rwa_ampl.cli.output import summary
from rwa_ampl.reading import loads
from rwa_ampl.support.files import shipped

FIRST = int(os.environ.get("RWA_AMPL_FIRST_CASE", "0"))
SEEDS = range(FIRST, FIRST + int(os.environ.get("RWA_AMPL_CASES", "24")))

LINE = """\
wavelengths: 4
reach_km: 250
links:
  - {from: A, to: B, km: 100}
  - {from: B, to: C, km: 100}
  - {from: C, to: D, km: 100}
  - {from: D, to: E, km: 100}
"""
SPUR = """\
duplex: true
reach_km: 250
regenerators: {R: 5}
links: [{from: A, to: X, km: 200}, {from: X, to: B, km: 200}, {from: X, to: R, km: 10}]
demands: [[A, B, 5]]
"""
WALL = """\
wavelengths: 2
links: [[A, B], [B, C]]
switching: {B: {connections: []}}
demands: [[A, C, 2]]
"""
CONVERSION = """\
wavelengths: 2
links: [{from: A, to: B, unavailable: 1}, {from: B, to: C, unavailable: 2}]
demands: [[A, C, 1]]
"""
RING = """\
wavelengths: 1
reach_km: 150
regenerators: 2
links:
  - {from: A, to: B, km: 100}
  - {from: B, to: C, km: 100}
  - {from: C, to: D, km: 100}
  - {from: D, to: A, km: 100}
"""
LIT = """\
lit:
  - {from: E, to: A, wavelength: 1, links: [D-E, C-D, B-C, A-B],
     regenerated: [{at: C, hop: 2, wavelength: 4}]}
"""

BY_HAND = {
    # The instance, the lightpaths, their regenerators, and the reasons for blocking the rest.
    "only the middle halves the line": (
        LINE + "regenerators: 9\ndemands: [[A, E, 5]]",
        (4, 4, ["no_capacity"]),
    ),
    "the middle runs out, and two joints serve instead": (
        LINE + "regenerators: 1\ndemands: [[A, E, 4]]",
        (2, 3, ["no_regenerator"]),
    ),
    "a site too far from the end": (
        LINE + "regenerators: {B: 3}\ndemands: [[A, E, 1], [A, D, 1]]",
        (1, 1, ["out_of_reach"]),
    ),
    "each direction takes its own": (
        LINE + "regenerators: {C: 1}\ndemands: [[A, E, 1], [E, A, 1]]",
        (1, 1, ["no_regenerator"]),
    ),
    "one serves both directions of a circuit": (
        LINE + "duplex: true\nregenerators: {C: 2}\ndemands: [[A, E, 1], [E, A, 1]]",
        (2, 2, []),
    ),
    "a lit lightpath holds one": (
        LINE + LIT + "regenerators: {C: 2}\ndemands: [[A, E, 2]]",
        (1, 1, ["no_regenerator"]),
    ),
    "out and back along a spur takes two wavelengths": (
        SPUR + "wavelengths: 5",
        (2, 2, ["no_capacity"]),
    ),
    "a joint needs no connection": (WALL + "regenerators: {B: 1}", (1, 1, ["no_regenerator"])),
    "a site at the end is no help": (WALL + "regenerators: {A: 1, C: 1}", (0, 0, ["no_route"])),
    "a joint changes the wavelength": (CONVERSION + "regenerators: 1", (1, 1, [])),
    "a protected request is not regenerated": (
        RING + "demands: [{from: A, to: C, count: 1, protected: true}, [A, C, 2]]",
        (2, 2, ["out_of_reach"]),
    ),
}


def oracle_of(case):
    return ChainOracle(case.instance, case.problem, case.keep.lightpaths if case.keep else ())


@pytest.mark.parametrize("name", BY_HAND)
def test_cases_worked_out_by_hand(name, method):
    text, (accepted, joints, reasons) = BY_HAND[name]
    case = Case(loads(text), "an", None)
    assert oracle_of(case).best() == (accepted, joints)
    plan = rwa_ampl.solve(case.instance, method=method, engine="glpk")
    assert (plan.accepted, check_chains(case, plan)) == (accepted, joints)
    assert [entry.reason for entry in plan.blocked] == reasons
    assert plan.bound >= accepted


def test_a_joint_takes_nothing_from_a_budget(method):
    instance = loads(WALL + "regenerators: {B: 2}")
    plan = rwa_ampl.solve(instance, "oas", method=method, engine="glpk", cover_ports=False)
    assert plan.accepted == 2
    assert not any(plan.switching.values())


def test_kept_chains_hold_their_regenerators(method):
    instance = loads(LINE + "regenerators: {C: 2}\ndemands: [[A, E, 1]]")
    first = rwa_ampl.solve(instance, method=method, engine="glpk")
    grown = replace(instance, demands={("A", "E"): 3})
    plan = rwa_ampl.solve(grown, method=method, engine="glpk", keep=first)
    assert (plan.accepted, plan.status) == (2, "optimal")
    assert check_chains(Case(grown, "an", first), plan) == 1


def test_dimension_counts_both_segments_on_a_spur(method):
    instance = loads(SPUR + "wavelengths: 1")
    assert rwa_ampl.dimension(instance, method=method, engine="glpk").wavelengths == 10
    with pytest.raises(rwa_ampl.InputError, match="regenerator"):
        rwa_ampl.dimension(replace(instance, regenerators={"R": 4}), method=method, engine="glpk")


def test_dimension_does_not_go_below_a_later_segment_of_a_lit_lightpath():
    instance = loads(LINE + LIT + "regenerators: {C: 2}\ndemands: [[A, E, 1]]")
    assert rwa_ampl.dimension(instance, engine="glpk").wavelengths == 4


def solved(case, **options):
    """Whether the plan accepts the most, and whether with the fewest regenerators too."""
    most, fewest = oracle_of(case).best()
    plan = rwa_ampl.solve(case.instance, case.problem, engine="glpk", keep=case.keep, **options)
    assert rwa_ampl.verify(case.instance, plan) == []
    joints = check_chains(case, plan)
    assert (plan.accepted, -joints) <= (most, -fewest), "the plan beats brute force"
    assert plan.bound is not None
    assert plan.bound >= most - 1e-6, "the bound is false"
    assert plan.status != "optimal" or plan.accepted == most
    return plan.accepted == most, (plan.accepted, joints) == (most, fewest)


def dimensioned(case, **options):
    """Whether `dimension` finds the fewest wavelengths, with requests dropped until some do."""
    options |= {"engine": "glpk", "keep": case.keep}
    while (fewest := oracle_of(case).fewest_wavelengths()) is None:
        with pytest.raises(rwa_ampl.InputError):
            rwa_ampl.dimension(case.instance, case.problem, **options)
        case = _with_one_request_less(case)
    plan = rwa_ampl.dimension(case.instance, case.problem, **options)
    assert rwa_ampl.verify(case.instance, plan) == []
    check_chains(case, plan)
    assert plan.accepted == case.instance.requested
    assert plan.wavelengths_bound <= fewest <= plan.wavelengths
    assert plan.status != "optimal" or plan.wavelengths == fewest
    return (plan.wavelengths == fewest,)


def _with_one_request_less(case):
    """Drop one that is not kept: if there is one, a request that has no chain at all."""
    oracle, instance = oracle_of(case), case.instance
    switching, left = next(oracle.switchings()), oracle.wanted - oracle.kept
    request = min(left, key=lambda request: oracle.reason(request, switching) == "no_capacity")
    pair = next(
        pair
        for pair in instance.demands
        if oracle.request(pair, request.protected) == request
        and instance.requests(pair, request.protected)
    )
    demands = {p: left for p, n in instance.demands.items() if (left := n - (p == pair))}
    protected = {p: n - (p == pair and request.protected) for p, n in instance.protected.items()}
    protected = {p: n for p, n in protected.items() if n}
    return case._replace(instance=replace(instance, demands=demands, protected=protected))


def check_sample(name, seeds, outcomes, shares):
    """No case fails, and each outcome is reached this often. A small sample may miss once."""
    reached, failures = {}, []
    for seed in seeds:
        try:
            reached[seed] = outcomes(random_chain_case(seed))
        except (Exception, pytest.fail.Exception) as failure:
            failures.append(f"random_chain_case({seed}): {failure!r:.400}")
    missed = [[seed for seed in reached if not reached[seed][i]] for i in range(len(shares))]
    print(f"\n{name}: of {len(seeds)} seeds, these missed the optimum: {missed}")
    assert not failures, "\n".join(failures)
    for misses, share in zip(missed, shares, strict=True):
        assert len(misses) <= max(1, (1 - share) * len(seeds))


def test_the_default_method_is_true_and_nearly_always_optimal():
    check_sample("dive", SEEDS, solved, shares=(0.98, 0.95))


def test_generating_the_arcs_of_chains_loses_no_bound(monkeypatch):
    tune(monkeypatch, "MANY_ARCS", -1)
    check_sample("dive, with arcs generated", SEEDS, solved, shares=(0.9, 0.85))
    check_sample("dimension, with arcs generated", SEEDS[3::8], dimensioned, shares=(0.7,))


SITES = LINE + "regenerators: 1\ndemands: [[A, E, 4], [A, B, 1]]"


@pytest.mark.parametrize(
    ("rule", "objective"),
    [
        ("s.t. None {v in NODES}: regenerated[v] = 0;", 1),
        ("s.t. NotC: regenerated['C'] = 0;", 2),
        ("s.t. One {(s,d) in SD}: y[s,d] <= 1;", 2),
        ("s.t. NoSingles {(s,d) in SD: T[s,d] = 1}: y[s,d] = 0;", 2),
        ("maximize Share: sum {(s,d) in SD} y[s,d] / T[s,d];", 1.5),
        ("maximize Net: sum {(s,d) in SD} y[s,d] - 0.6 * sum {v in NODES} regenerated[v];", 1.4),
        ("s.t. Light {l in FIBRES: tail[l] = 'D'}: load[l] <= 1;", 2),
        ("set ROUTABLE within SD; minimize Few: sum {(s,d) in SD} y[s,d];"
         "s.t. Some {(s,d) in ROUTABLE}: y[s,d] >= 1;", 2),
    ],
)  # fmt: skip
@pytest.mark.parametrize("arcs", [-1, 2000])
def test_a_variant_speaks_of_requests(rule, objective, arcs, method, tmp_path, monkeypatch):
    """Without a rule, A to E is served once through C and once through B and D."""
    tune(monkeypatch, "MANY_ARCS", arcs)
    (tmp_path / "master.add.mod").write_text(rule)
    plan = rwa_ampl.solve(loads(SITES), method=method, engine="glpk", models=tmp_path)
    assert plan.objective == pytest.approx(objective)
    assert plan.bound >= objective or plan.sense == "minimize"
    assert rwa_ampl.verify_models(loads(SITES), plan, tmp_path, engine="glpk") == []


def test_a_route_rule_holds_for_each_segment(tmp_path, method):
    (tmp_path / "route.add.mod").write_text("s.t. Hop: sum {l in FIBRES} takes[l] <= 1;")
    plan = rwa_ampl.solve(loads(SITES), method=method, engine="glpk", models=tmp_path)
    assert sorted(len(path.regenerated) for path in plan.lightpaths) == [0, 3]


def test_the_worked_variants_choose_sites_and_weigh_costs(tmp_path):
    sites = shutil.copytree(shipped("models") / "variants" / "regenerator-sites", tmp_path / "one")
    (sites / "master.dat").write_text("param most_sites := 1;")
    plan = rwa_ampl.solve(loads(SITES), engine="glpk", models=sites)
    assert [joint.at for path in plan.lightpaths for joint in path.regenerated] == ["C"]
    unlimited = rwa_ampl.solve(loads(SITES), engine="glpk")
    faults = rwa_ampl.verify_models(loads(SITES), unlimited, sites, engine="glpk")
    assert "FewSites" in str(faults[0])
    plan = rwa_ampl.solve(loads(SITES), engine="glpk", models="regenerator-cost")
    assert plan.objective == pytest.approx(3 - 3 * 0.4)
    assert rwa_ampl.solve("tiny", engine="glpk", models="regenerator-cost").objective == 5


def test_y_counts_requests_when_it_is_displayed(command, tmp_path):
    (tmp_path / "line.yaml").write_text(SITES)
    _, out, _ = command("solve", tmp_path / "line.yaml", "--display=y", "--display=regenerated")
    assert [line for line in out.splitlines() if line.startswith("y[")] == [
        "y['A','E'] = 2",
        "y['A','B'] = 1",
    ]
    assert "regenerated['C'] = 1" in out


def test_the_summary_counts_the_spectrum_of_later_segments():
    instance = loads(
        SPUR.replace("B, 5", "B, 1") + "wavelengths: 2\ngrid: {first_thz: 193, spacing_ghz: 100}"
    )
    assert "193 to 193.1 THz" in summary(rwa_ampl.solve(instance))  # both segments use X-R


def test_a_run_without_time_still_regenerates():
    plan = rwa_ampl.solve(loads(SITES), engine="glpk", time_limit=0)
    assert plan.accepted == 3


def test_the_papers_method_is_true():
    check_sample("paper", SEEDS[::4], partial(solved, method="paper"), shares=(0.8, 0.7))


def test_dimension_is_true(method):
    seeds = SEEDS[1::4] if method == "dive" else SEEDS[2::8]
    check_sample(f"dimension, {method}", seeds, partial(dimensioned, method=method), shares=(0.8,))


def solved_as_variant(case, models, value, **options):
    """Whether the optimum of `value` is reached, which takes the lightpaths and the joints."""
    oracle = oracle_of(case)
    standing = list((Counter(case.instance.regenerators) - oracle.spare).elements())
    best = max(value(count, [*standing, *joints]) for count, joints in oracle.outcomes())
    options |= {"engine": "glpk", "keep": case.keep, "models": models}
    if best == -math.inf:
        with pytest.raises(rwa_ampl.RwaError):
            rwa_ampl.solve(case.instance, case.problem, **options)
        return (True,)
    plan = rwa_ampl.solve(case.instance, case.problem, **options)
    assert rwa_ampl.verify(case.instance, plan) == []
    joints = [
        joint.at for path in (*case.instance.lit, *plan.lightpaths) for joint in path.regenerated
    ]
    assert plan.objective == pytest.approx(value(plan.accepted, joints))
    assert plan.objective <= best + 1e-6
    assert plan.bound is None or plan.bound >= best - 1e-6, "the bound is false"
    assert plan.status != "optimal" or plan.objective == pytest.approx(best)
    return (plan.objective == pytest.approx(best),)


@pytest.mark.filterwarnings("ignore:The plan is empty")
def test_the_worked_variants_agree_with_brute_force(tmp_path, method):
    one_site = shutil.copytree(shipped("models") / "variants" / "regenerator-sites", tmp_path / "v")
    (one_site / "master.dat").write_text("param most_sites := 1;")
    for models, value in (
        (one_site, lambda count, joints: count if len(set(joints)) <= 1 else -math.inf),
        ("regenerator-cost", lambda count, joints: count - 0.4 * len(joints)),
    ):
        outcomes = partial(solved_as_variant, models=models, value=value, method=method)
        seeds = SEEDS[1::4] if method == "dive" else SEEDS[3::8]
        check_sample(f"{models}, {method}", seeds, outcomes, shares=(0.8,))
