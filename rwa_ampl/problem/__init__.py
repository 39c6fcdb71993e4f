"""The problem as data: the instance, its expanded graph, route searches, and the plan."""
