import os
from pathlib import Path

from hypothesis import HealthCheck, settings

# Choose with `pytest --hypothesis-profile thorough`.
_untimed = {"deadline": None, "suppress_health_check": [HealthCheck.too_slow]}
settings.register_profile("quick", max_examples=40, derandomize=True, **_untimed)
settings.register_profile("thorough", max_examples=1000, **_untimed)
settings.load_profile("quick")

if _folder := os.environ.get("CHROMASCHED_CALL_FOLDER"):
    import tiers

    tiers.Kernel.run = tiers.recording(Path(_folder))
