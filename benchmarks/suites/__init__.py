"""The suites. Each module has a `run(settings)` that prints one table."""
