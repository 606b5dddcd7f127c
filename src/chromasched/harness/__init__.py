"""Many solves at once, on local processes or a Dask cluster: cross-checks and comparisons."""

from chromasched.harness.campaign import crosscheck
from chromasched.harness.comparison import compare
from chromasched.harness.findings import CrosscheckReport, Disagreement, Tally

__all__ = ["CrosscheckReport", "Disagreement", "Tally", "compare", "crosscheck"]
