"""This package reads instances and plans, and reports each mistake with its line.

`instance_reader` reads the YAML format and `plan_reader` the JSON format, while `checks` checks an
instance that was built in Python. All collect their mistakes in a `Findings`, each as a cause (what
is wrong) and a cure (what to do), and raise them together as one InputError.

`occupancy` checks lightpaths against a network. The verifier uses it for a plan, `in_service` for
the lightpaths that an instance lists as lit, and `kept` for those kept from an earlier plan.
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
