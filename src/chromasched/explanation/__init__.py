"""Why no schedule exists: a few rules that cannot all hold, and the single ones to give up."""

from chromasched.explanation.core import Explanation, explain
from chromasched.explanation.rulebook import Rule

__all__ = ["Explanation", "Rule", "explain"]
