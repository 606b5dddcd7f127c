"""The oracle that builds a model for CP-SAT, from OR-Tools."""
