"""What the parts for quantities share. Amounts are counts, and never copies.

For units of one size, the hard part is which classes each machine may carry. For a given choice,
the best amounts follow from a few flows, in time that does not depend on the quantities.
"""
