"""Bounds and schedules for a bipartite conflict graph."""
