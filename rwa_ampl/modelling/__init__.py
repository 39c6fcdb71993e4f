"""Find and join the .mod files, tell what was edited, and turn a network into their data."""
