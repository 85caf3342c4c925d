import os

from hypothesis import HealthCheck, settings

# Seeded and quick by default. EXAMPLES=2000 searches longer, and from a fresh seed.
settings.register_profile(
    "qstrata",
    max_examples=int(os.environ.get("EXAMPLES", 60)),
    derandomize="EXAMPLES" not in os.environ,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("qstrata")
