"""The search for a switching in `oas`, and the bounds that hold for every switching."""
