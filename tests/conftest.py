import pytest
from hypothesis import settings

from validation import shared

settings.register_profile("seeded", derandomize=True, max_examples=25, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared_data():
    if not shared.DATA.is_dir():
        pytest.skip(shared.ABSENT)
    return shared.DATA
