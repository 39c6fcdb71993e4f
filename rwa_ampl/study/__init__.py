"""The paper's experiments on seeded instances: Tables 1 to 4 and Figures 2 to 4."""

from rwa_ampl.study.exhibit import Scope
from rwa_ampl.study.experiments import Study, run_study

__all__ = ["Scope", "Study", "run_study"]
