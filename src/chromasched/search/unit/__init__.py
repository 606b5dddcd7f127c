"""Faster ways for single jobs of equal size, where only the loads decide the value."""
