"""Writes plans in the formats of other tools, so that those tools can check them."""
