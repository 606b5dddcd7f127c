"""Branch and price over sets of jobs without conflicts. docs/search.md describes the method."""
