"""Each worked variant gives the same answer on the embedded engine and on the double of AMPL."""

import pytest
from solver_support import write_files

import rwa_ampl
from rwa_ampl.modelling.library import worked_variants

pytestmark = pytest.mark.filterwarnings("ignore::rwa_ampl.errors.ModelWarning")


@pytest.mark.parametrize("problem", ["an", "oas"])
@pytest.mark.parametrize("variant", [folder.name for folder in worked_variants()])
def test_objective_bound_and_status_agree(ampl_double, problem, variant):
    answers = []
    wavelengths = 4 if (variant, problem) == ("fewest-wavelengths", "an") else 2  # 2 are too few
    for engine in ("glpk", "ampl"):
        plan = rwa_ampl.solve(
            "tiny", problem, models=variant, engine=engine, wavelengths=wavelengths
        )
        assert plan.engine == engine
        answers.append([plan.objective, plan.bound, plan.status])
    assert answers[0] == pytest.approx(answers[1], abs=1e-4)


@pytest.mark.parametrize("problem", ["an", "oas"])
def test_a_master_that_only_ampl_reads_is_solved(ampl_double, tmp_path, problem):
    """The double reads `param spare = 2`, which the embedded engine refuses."""
    rule = "subject to Few: sum {(s,d) in SD} y[s,d] <= 4; param spare = 2;"
    models = write_files(tmp_path, {"master.add.mod": rule})
    with pytest.raises(rwa_ampl.ModelError, match="AMPL syntax"):
        rwa_ampl.solve("tiny", problem, models=models, engine="glpk")
    plan = rwa_ampl.solve("tiny", problem, models=models, engine="ampl")
    assert (plan.objective, plan.status) == (4, "optimal")
