"""Reads instances and plans. Every mistake becomes an InputError that says where it is.

`instance_reader` and `plan_reader` know the two formats. `in_service` and `kept` check lit and kept
lightpaths against the network, and `checks` checks an instance that was built in Python.
"""

from rwa_ampl.reading.checks import check_instance
from rwa_ampl.reading.in_service import check_problem
from rwa_ampl.reading.instance_file import load, loads, shipped_instances
from rwa_ampl.reading.kept import kept_lightpaths
from rwa_ampl.reading.names import default_link_ids
from rwa_ampl.reading.notes import instance_notes
from rwa_ampl.reading.plan_reader import PartialPlan, plan_from_dict, read_plan

__all__ = [
    "PartialPlan",
    "check_instance",
    "check_problem",
    "default_link_ids",
    "instance_notes",
    "kept_lightpaths",
    "load",
    "loads",
    "plan_from_dict",
    "read_plan",
    "shipped_instances",
]
