"""The .mod and .dat files as text: finding them, combining them and telling what was edited."""
