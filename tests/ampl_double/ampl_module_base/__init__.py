"""The package that `python -m amplpy.modules install` leaves, by which `auto` notices an AMPL."""
