"""The public name of support/progress.py."""

from rwa_ampl.support.progress import Progress

__all__ = ["Progress"]
