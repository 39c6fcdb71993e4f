"""On small instances with random mixes of a real network's rules, plans agree with brute force.

RWA_AMPL_CASES=2000 draws that many in place of the quick sample, and RWA_AMPL_FIRST_CASE says
where to start. With `pytest -s`, the share of optimal plans is printed.
"""

import os
from collections import Counter
from dataclasses import replace
from functools import partial

import pytest
from brute_force import Turn
from real_cases import random_case
from real_oracle import STOCK, Oracle

import rwa_ampl

FIRST = int(os.environ.get("RWA_AMPL_FIRST_CASE", "0"))
SEEDS = range(FIRST, FIRST + int(os.environ.get("RWA_AMPL_CASES", "24")))


def solved(case, rules=STOCK, **options):
    """A plan that is valid and true in all that it claims, and the optimum."""
    oracle = oracle_of(case, rules)
    plan = rwa_ampl.solve(case.instance, case.problem, engine="glpk", keep=case.keep, **options)
    check_valid(oracle, case, plan)
    best = oracle.optimum(plan.wavelengths)
    y = oracle.accepted(Counter(map(oracle.request_of, plan.lightpaths)))
    assert rules.plan(y, None, None)
    assert plan.objective == pytest.approx(rules.value(y, None, None))
    assert plan.objective <= best + 1e-6
    assert plan.bound is not None or plan.edited
    assert plan.bound is None or best <= plan.bound + 1e-6, "the bound is false"
    assert plan.status != "optimal" or plan.objective == pytest.approx(best)
    return plan, best


def oracle_of(case, rules=STOCK):
    return Oracle(case.instance, case.problem, case.keep.lightpaths if case.keep else (), rules)


def check_valid(oracle, case, plan):
    """By the verifier, and again by the oracle."""
    assert rwa_ampl.verify(case.instance, plan) == []
    switching = next(oracle.switchings())
    if case.problem == "oas":
        installed = {Turn(node, *c) for node, on in plan.switching.items() for c in on}
        switching = switching[0], installed
        assert all(oracle.is_open(service, switching) for _, service in oracle.standing)
    bare, held = Oracle(case.instance, case.problem), set()
    for path in plan.lightpaths:
        service = oracle.service_of(path)
        assert all(oracle.is_route(route) and oracle.is_within_reach(route) for route in service)
        assert path.kept or all(map(oracle.rules.route, service))
        assert oracle.is_open(service, switching)
        assert not path.backup or oracle.are_disjoint(*service)
        assert bare.taken(path.wavelength).isdisjoint(oracle.holds(service))
        channels = {(path.wavelength, fibre) for fibre in oracle.holds(service)}
        assert held.isdisjoint(channels)
        held |= channels
        lengths = [hop.km for hop in service[0]]
        assert path.km == (None if None in lengths else sum(lengths))
        assert (path.thz is None) == (case.instance.grid is None)

    def places(paths):
        return Counter(
            (oracle.request_of(p), p.wavelength, frozenset(oracle.holds(oracle.service_of(p)[:1])))
            for p in paths
        )

    kept = [path for path in plan.lightpaths if path.kept]
    assert places(kept) == places(case.keep.lightpaths if case.keep else ())
    accounted = Counter(map(oracle.request_of, plan.lightpaths))
    for entry in plan.blocked:
        request = oracle.request((entry.source, entry.target), entry.protected)
        accounted[request] += entry.count
        reason = oracle.reason(request, switching)
        if entry.reason == "rule" and reason == "no_capacity":
            assert _is_ruled_out(oracle, plan, request, switching), "the reason rule is untrue"
        else:
            assert entry.reason == reason, "the reason is untrue"
    assert accounted == oracle.wanted


def _is_ruled_out(oracle, plan, request, switching):
    """The variant forbids one more, or all of its services, or all that the plan has room for."""
    full = Oracle(oracle.instance, oracle.problem, plan.lightpaths)
    if not oracle.rules.plan(oracle.accepted(full.kept + Counter([request])), None, None):
        return True
    services = [s for s in oracle.services(request) if oracle.is_open(s, switching)]
    taken = [full.taken(wavelength + 1) for wavelength in range(plan.wavelengths)]
    with_room = [s for s in services if any(t.isdisjoint(oracle.holds(s)) for t in taken)]
    return not any(all(map(oracle.rules.route, service)) for service in with_room or services)


def dimensioned(case, **options):
    """Whether `dimension` finds the fewest wavelengths for the traffic that can be carried."""
    oracle = oracle_of(case)
    fewest = oracle.fewest_wavelengths()
    options |= {"engine": "glpk", "keep": case.keep}
    if fewest is None:
        with pytest.raises(rwa_ampl.InputError):
            rwa_ampl.dimension(case.instance, case.problem, **options)
        case = _without_hopeless_requests(case, oracle)
        oracle = oracle_of(case)
        fewest = oracle.fewest_wavelengths()
    plan = rwa_ampl.dimension(case.instance, case.problem, **options)
    check_valid(oracle, case, plan)
    assert plan.accepted == case.instance.requested
    assert plan.wavelengths_bound <= fewest <= plan.wavelengths
    assert plan.status != "optimal" or plan.wavelengths == fewest
    return plan.wavelengths == fewest


def _without_hopeless_requests(case, oracle):
    switching, instance = next(oracle.switchings()), case.instance
    counts = {
        protected: Counter(
            {
                pair: instance.requests(pair, protected)
                for pair in instance.demands
                if oracle.reason(oracle.request(pair, protected), switching) == "no_capacity"
            }
        )
        for protected in (False, True)
    }
    demands, protected = dict(counts[False] + counts[True]), dict(+counts[True])
    return case._replace(instance=replace(instance, demands=demands, protected=protected))


def check_sample(name, seeds, is_optimal, share):
    """No case fails, and this share is optimal. A small sample may miss once."""
    optimal, failures = 0, []
    for seed in seeds:
        try:
            optimal += is_optimal(random_case(seed))
        except (Exception, pytest.fail.Exception) as failure:
            failures.append(f"random_case({seed}): {failure!r:.400}")
    print(f"\n{name}: optimal on {optimal} of {len(seeds)}")
    assert not failures, "\n".join(failures)
    assert len(seeds) - optimal <= max(1, (1 - share) * len(seeds))


def is_optimal(case, **options):
    plan, best = solved(case, **options)
    return plan.objective == pytest.approx(best)


def test_the_dive_is_true_and_nearly_always_optimal():
    check_sample("dive", SEEDS, is_optimal, share=0.98)


def test_the_papers_method_is_true():
    check_sample("paper", SEEDS[::4], partial(is_optimal, method="paper"), share=0.8)


def test_dimension_is_true(method):
    seeds = SEEDS[1::4] if method == "dive" else SEEDS[2::8]
    check_sample(f"dimension, {method}", seeds, partial(dimensioned, method=method), share=0.8)
