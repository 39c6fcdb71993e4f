"""The driver alone, with no variant and no speed-up, is the paper's whole method."""

import pytest
from brute_force import optimum
from small_instances import RING, STAR, random_instance

from rwa_ampl.driver.algorithm_1 import Rounding
from rwa_ampl.driver.column_generation import converge
from rwa_ampl.driver.formulation import Formulation
from rwa_ampl.driver.master import Master
from rwa_ampl.driver.method import paper_method
from rwa_ampl.driver.pricing import Pricing
from rwa_ampl.engines.engine import Engine
from rwa_ampl.modelling import model_data
from rwa_ampl.modelling.library import Library
from rwa_ampl.problem.network import Network


@pytest.fixture(scope="module")
def engine():
    with Engine("glpk") as engine:
        yield engine


def run(engine, instance, problem):
    """The first LP's value, the steps of Algorithm 1, and the last solution."""
    net = Network(instance, problem)
    names = (("master", "oas"), ("pricing", "oas_pricing"))
    names = names if problem == "oas" else (("master",), ("pricing",))
    formulation = Formulation(net, Library(), engine, *names, model_data.traffic(net))
    master, pricing = Master(formulation), Pricing(formulation)
    value = converge(master, pricing.solve).value
    *steps, solution = paper_method(master, lambda: converge(master, pricing.solve))
    return value, [step for step in steps if isinstance(step, Rounding)], solution


def test_the_ring_has_the_values_worked_out_by_hand(engine):
    value, steps, solution = run(engine, RING, "an")
    assert (value, steps, solution.value) == (pytest.approx(4), [], 4)


def test_algorithm_1_ends_with_a_switching_that_covers_every_port(engine):
    _, steps, solution = run(engine, STAR.with_wavelengths(3), "oas")
    ends = [Network(STAR, "oas").ends[connection] for connection in solution.x]
    assert steps
    assert (len({into for into, _ in ends}), len({out for _, out in ends}), len(ends)) == (3, 3, 3)


@pytest.mark.parametrize("problem", ["an", "oas"])
def test_the_optimum_lies_between_the_solution_and_the_lp(engine, problem):
    for seed in range(6):
        value, _, solution = run(engine, instance := random_instance(seed), problem)
        assert solution.value - 1e-6 <= optimum(instance, problem) <= value + 1e-6, seed
