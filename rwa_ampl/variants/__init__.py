"""Edited models: what an edit leaves standing, and how the master and pricing cope with it."""
