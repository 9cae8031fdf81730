from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=25)
settings.load_profile("seeded")

REFERENCE = Path(__file__).resolve().parents[2] / "shared" / "reference"


@pytest.fixture(scope="session")
def reference():
    """The folder of other people's data and results, which is read in place."""
    if not REFERENCE.is_dir():
        pytest.skip("needs ../shared/reference: third-party data that is not distributed with the project")
    return REFERENCE
