"""A solver that cannot tell infeasible from unbounded is asked again, without an objective."""

import pytest

from rwa_ampl.engines.protocol import Backend, NoOptimumError, Request, Result


class Scripted(Backend):
    """Ends its solves with these statuses in turn. None stands for "infeasible or unbounded"."""

    values = duals = reduced_costs = None

    def _solve(self, request):
        if (status := self.data["statuses"].pop(0)) is None:
            raise NoOptimumError
        return Result(status)


@pytest.mark.parametrize(
    ("relax", "statuses", "verdict"),
    [
        (True, [None, None], "infeasible"),
        (True, [None, "infeasible"], "infeasible"),
        (True, [None, "optimal"], "unbounded"),
        (True, [None, "unknown"], "unknown"),  # the second solve ran out of time
        (False, [None, "unknown"], "unknown"),
        (False, [None, "feasible", "unbounded"], "unbounded"),
        (False, [None, "optimal", "optimal"], "unknown"),
    ],
)
def test_the_verdict_is_only_what_was_proven(relax, statuses, verdict):
    assert Scripted({"statuses": statuses}).solve(Request(relax=relax)).status == verdict
    assert statuses == []
