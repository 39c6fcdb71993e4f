"""The steps around either method: stopping in time, finishing a solution, and writing its plan."""
