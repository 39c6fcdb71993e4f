"""Searching the expanded graph for routes.

`RouteFinder` is the way in. It applies the rules of rules.py to the walks of walks.py, and resolves
their conflicts in conflicts.py. The algorithms are in searches.py. They run thousands of times
under changing prices, which is too often for networkx. A *leg* is the working route of a lightpath
or its backup, and a *toll* is the cost of a connection.
"""

from rwa_ampl.problem.routes.blocking import reasons
from rwa_ampl.problem.routes.finder import RouteFinder

__all__ = ["RouteFinder", "reasons"]
