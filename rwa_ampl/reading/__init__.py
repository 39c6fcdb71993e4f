"""Reading instances and plans. Every mistake becomes an InputError that says where it is."""

from rwa_ampl.reading.checks import check_instance
from rwa_ampl.reading.instance_file import load, loads, shipped_instances
from rwa_ampl.reading.names import default_link_ids
from rwa_ampl.reading.plan_reader import PartialPlan, plan_from_dict, read_plan

__all__ = [
    "PartialPlan",
    "check_instance",
    "default_link_ids",
    "load",
    "loads",
    "plan_from_dict",
    "read_plan",
    "shipped_instances",
]
