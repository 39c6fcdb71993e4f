"""Offers the classes of problem/instance.py under the short name that users import."""

from rwa_ampl.problem.instance import *  # noqa: F403
