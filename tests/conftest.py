import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=25,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True, scope="session")
def own_home(tmp_path_factory):
    """Start cuts are kept there, and not in the user's own cache."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("GRIDHEDGE_HOME", str(tmp_path_factory.mktemp("home")))
        yield
