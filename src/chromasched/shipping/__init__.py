"""Plan a shipment over its classes, with amounts as counts and never as copies.

The hard part is which classes each machine may carry. For a given choice, the best amounts follow
from a few flows, in time that does not depend on the quantities.
"""

from chromasched.shipping.route import solve_shipment

__all__ = ["solve_shipment"]
