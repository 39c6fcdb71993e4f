"""How hard the route searches try."""

STEPS_PER_ROUTE = 60
"""Where few routes exist, the search for more would wander without end."""

CONFLICTS = 200
"""Conflicts to branch on for one lightpath, before a cheap one and a bound must do."""

CONFLICTS_FOR_ANY = 5000
"""The same, while no lightpath at all is known. To miss the only one would lose the request."""

CONFLICTS_PER_GUESS = 8
"""How often the branching tries to finish greedily. A guess costs half as much as a branching."""

FIRST_LEGS_PER_WAY = 3
"""Routes to seek a backup for, per protected lightpath to list. Some leave room for none."""

PLAIN_WORK = 1_500_000
"""Fibres searched in plain Python, about a second's worth, before numba is worth its import.

Where it is imported already, loading the kernels costs about a quarter of that.
"""

WORK_PER_LABEL = 8
"""A step of a search for walks takes as long as this many fibres of a tree."""

LISTED_AT_ONCE = 100
"""Who asks for more routes than this mostly stops early, which a compiled search cannot do."""

# Listing every configuration of a small network.

LISTED_REFUSALS = 200
"""Refused configurations to remember, so that those which hold one are asked about last."""

LISTED_ENTRIES = 3
"""Column entries whose readings are all sought. Each one more doubles the questions."""

# Planning under a variant's own pricing rules.

PROBED_HOPS, PROBED_PER_SERVICE = 4000, 4
"""The routes among which a limit is sought. More would place it closer, and slow each question."""

COMPANY = 30
"""Short routes that may join one which is refused alone, for a rule that asks for several."""

PROBES = 6
"""Routes to ask about singly. A rule that refuses fewer than one in six shows in the first plan."""

SCREENED_ROUTES, SCREENED_AT_ONCE = 3000, 400
"""Routes to list where no limit is found, and per translation: each question loads them all."""

DIVE_ROUNDS = 30
"""One configuration may take this share of the wavelengths left."""

DIVE_ROUTES, DIVE_HOPS, DIVE_GAP = 4, 0.5, 0.01
"""What the judge chooses from for each wavelength: routes per service, within some hops' cost."""

DIVE_SHARE, DIVE_DETOURS, DIVE_WIDE_GAP = 0.5, 5, 0.05
"""A wavelength with less than this share of the LP's mean gets detours to choose from as well."""

JUDGED_AT_ONCE = 10
"""Configurations that share a translation. Each question then pays for loading all their routes."""

JUDGED_TRIES, JUDGED_GAP = 3, 0.1
"""Quick questions for new columns. One about all routes takes as long as twenty of these."""
