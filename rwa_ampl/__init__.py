"""Routing and wavelength assignment in optical networks with asymmetric nodes."""
