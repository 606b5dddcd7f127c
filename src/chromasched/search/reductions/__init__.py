"""Reductions: each turns a problem into a simpler one with the same optimum, or settles it."""
