"""The methods that take every problem: local search, branch and price, and CP-SAT."""
