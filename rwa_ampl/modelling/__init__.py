"""Handle the .mod and .dat files as text: find them, combine them, and tell what was edited."""
