"""The oracle that builds a MILP through PuLP, and the export of that MILP."""
