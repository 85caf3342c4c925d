import gc
import os

from hypothesis import HealthCheck, settings

# The tests run side by side, so further threads for their small matrices would only spin.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# Seeded and quick by default. EXAMPLES=2000 searches longer, and from a fresh seed.
settings.register_profile(
    "qstrata",
    max_examples=int(os.environ.get("EXAMPLES", 40)),
    derandomize="EXAMPLES" not in os.environ,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("qstrata")


def pytest_collection_finish():
    """Or each full collection would walk all that the peers' modules hold."""
    gc.freeze()
