"""The driver. Start with column_generation.py and paper.py; dive.py is the default method."""
