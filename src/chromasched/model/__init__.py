"""The problem and its answer. Imports nothing from the layers that solve, read or draw."""
