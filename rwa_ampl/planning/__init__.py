"""One run, from its options to a verified plan. Only this package knows all the others."""
