"""Pricing: find sets of jobs that weigh more than the duals allow, or prove that there are none."""
