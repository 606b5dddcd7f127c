"""Constructions: each gives a first schedule."""
