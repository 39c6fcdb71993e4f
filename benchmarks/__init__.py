"""The benchmarks behind docs/benchmarks.md. Run them with `make bench` or `python -m benchmarks`.

Every figure comes from a fresh process, one process at a time, and every plan passes the verifier
before it is counted.
"""
