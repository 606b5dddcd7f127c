"""An independent check of results. It shares only the reading of the input with the solvers."""

from chromasched.verification.check import verify
from chromasched.verification.verdict import Finding, Verdict

__all__ = ["Finding", "Verdict", "verify"]
