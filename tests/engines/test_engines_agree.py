"""Each worked variant gives the same answer on the embedded engine and on the double of AMPL."""

import pytest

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
