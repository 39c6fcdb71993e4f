"""Variants composed at random never get an untrue answer, and nearly always the optimum.

RWA_AMPL_TRIALS=2000 makes the full run, and RWA_AMPL_FIRST_TRIAL moves its seeds; add `-s` to see
its counts. To study one failure, run `PYTHONPATH=. python tests/helpers/variant_trials.py SEED`.
"""

import os
from collections import Counter

from variant_trials import METHODS, draw_trial

TRIALS = int(os.environ.get("RWA_AMPL_TRIALS", "30"))
FIRST = int(os.environ.get("RWA_AMPL_FIRST_TRIAL", "0"))


def test_random_variants_against_brute_force():
    faults, optimal, missed = [], Counter(), []
    for seed in range(FIRST, FIRST + TRIALS):
        trial = draw_trial(seed)
        for method in METHODS:
            outcome = trial.run(method)
            faults += (f"seed {seed}, {method}: {fault}" for fault in outcome.faults)
            optimal[method] += outcome.optimal
            if method == "dive" and not outcome.optimal:
                missed.append(seed)
    print(f"Optimal in {TRIALS} trials: {dict(optimal)}. The default method missed seeds {missed}.")
    assert not faults, "\n".join(faults)
    assert len(missed) <= max(1, 0.02 * TRIALS)
