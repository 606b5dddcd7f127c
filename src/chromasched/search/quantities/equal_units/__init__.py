"""Quantities whose units all have one size, so that only the loads decide the value.

The hard part is which classes each machine may carry. For a given choice, the best amounts follow
from a few flows, in time that does not depend on the quantities.
"""
