"""Offers the classes of problem/plan.py under the short name that users import."""

from rwa_ampl.problem.plan import *  # noqa: F403
