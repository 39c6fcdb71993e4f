"""The public name of support/trace.py."""

from rwa_ampl.support.trace import Trace

__all__ = ["Trace"]
