"""The limits on effort that several modules of this package share."""

LARGEST_PRICING = 600_000
"""A pricing problem of this size takes about 2 GB to translate."""
MANY_WAVELENGTHS, SCALE_WAVELENGTHS = 400, 100
"""A move costs in proportion to the wavelengths, so very many are planned on a scale model."""
ATTEMPTS = 4
"""Tries in a row that may fail to improve a plan. Most gains come in the first two."""
BRIEF_PATIENCE = 0.05
"""For a first answer, and under a switching that will probably be bettered soon."""
SHORT_MEMORY, LONG_MEMORY = 1.5, 35.0
"""Moves per lightpath after which half of those jams are forgotten. Where all fibres are nearly
full, a long memory sends routes on costly detours. Where few are, it learns which matter most."""
RESTARTS, NEARLY = 3, 0.005
"""Whether the last few lightpaths fit is a matter of luck, so where no more than this share is
left, pushing starts afresh so many times, with a long memory and twice the patience."""
ROUTES = 32
"""To choose from, for each service. More slow a move down by more than they help it."""
RELUCTANT_HOPS, CLIMBING_HOPS = 4, 12
"""A detour of so many hops is as bad as pushing an equally heavy lightpath. A climb has more room,
as the requests that it cannot place leave some."""
