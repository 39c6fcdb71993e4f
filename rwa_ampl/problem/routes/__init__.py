"""Searching the expanded graph for routes.

These searches run thousands of times under changing prices, so they work on the network's plain
lists, where they are several times quicker than on a networkx graph. A long run goes on to compiled
kernels, which give the same results.
"""

from rwa_ampl.problem.routes.blocking import reason, reasons
from rwa_ampl.problem.routes.finder import RouteFinder

__all__ = ["RouteFinder", "reason", "reasons"]
