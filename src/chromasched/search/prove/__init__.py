"""Exact methods, which close the gap: branch and price, and CP-SAT."""
