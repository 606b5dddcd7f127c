"""The sections of `scripts/benchmark.py`. Each has `run(options)`, which yields tables."""
