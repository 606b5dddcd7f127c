"""Many solves at once, on local processes or a Dask cluster: cross-checks and timed trials."""

from chromasched.harness.campaign import crosscheck
from chromasched.harness.findings import CrosscheckReport, Disagreement, Tally

__all__ = ["CrosscheckReport", "Disagreement", "Tally", "crosscheck"]
