"""The search for a switching in `oas`. Start reading at search.py."""
