"""Reading instances and plans. Every mistake becomes an InputError that says where it is."""

from rwa_ampl.reading.checks import check_instance
from rwa_ampl.reading.instance_file import load, loads, shipped_instances
from rwa_ampl.reading.names import default_link_ids

__all__ = ["check_instance", "default_link_ids", "load", "loads", "shipped_instances"]
