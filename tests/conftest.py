import os
import shutil

# Test processes already use every core.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Otherwise each process that a test starts would compile all of pof again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)

import pytest
from helpers import FAULTS, as_csv, pof, river
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def daily():
    return as_csv(river(40))


@pytest.fixture(scope="session")
def peaks(daily):
    return pof("extract", "-", "--threshold", "rate:3", stdin=daily).stdout


@pytest.fixture
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def study_files(here):
    """Copy the records and side files of small studies into the working folder."""
    for folder in ("together", "side_files"):
        shutil.copytree(FAULTS / folder, here, dirs_exist_ok=True)
