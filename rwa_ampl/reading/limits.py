"""These are the limits on input, set well above real networks. docs/instances.md states them."""

MEGABYTE = 2**20

MAX_FILE_BYTES = 32 * MEGABYTE
MAX_PLAN_BYTES = 256 * MEGABYTE

MAX_NESTING = 32
MAX_VALUES = 2_000_000
"""Names, numbers, lists and mappings in an instance file, with its aliases expanded."""
MAX_PLAN_VALUES = 16_000_000

MAX_NODES = 10_000
MAX_LINKS = 50_000
MAX_DEGREE = 1_000
"""Ports of one node."""
MAX_CONNECTIONS = 2_000_000
"""Candidate connections in the network: k (k - 1) at a node with k ports."""
MAX_WAVELENGTHS = 10_000
MAX_DEMANDS = 250_000
"""Pairs of nodes with traffic."""
MAX_COUNT = 1_000_000
"""Lightpaths requested for one pair."""
MAX_BUDGET = 1_000_000_000
MAX_NAME_LENGTH = 200
