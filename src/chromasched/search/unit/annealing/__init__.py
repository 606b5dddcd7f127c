"""Simulated annealing over colourings without conflicts."""
