"""Fleets, job lists, schedules and results."""
