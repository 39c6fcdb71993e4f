"""Relaxations of the master, and the upper bounds that they prove."""
