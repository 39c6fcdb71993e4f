"""Reruns the paper's experiments, Tables 1 to 4 and Figures 2 to 4, on seeded instances.

Start at `experiments.run_study`. Each table or figure names the cases that it needs, `runner`
solves them or finds them in the `store`, and the table or figure then turns them into an exhibit.
"""

from rwa_ampl.study.cases import Scope
from rwa_ampl.study.experiments import Study, run_study

__all__ = ["Scope", "Study", "run_study"]
