"""From the caller's terms to the solvers' `Problem`, and back through a last check."""
