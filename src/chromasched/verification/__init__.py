"""An independent check of results. It shares no code with the solvers."""

from chromasched.verification.check import verify
from chromasched.verification.verdict import Finding, Verdict

__all__ = ["Finding", "Verdict", "verify"]
