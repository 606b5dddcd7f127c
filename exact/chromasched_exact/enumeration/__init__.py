"""The oracle that tries the schedules itself, with no solver library."""
