import json
import os
from pathlib import Path

import pytest
from hypothesis import settings

ROOT = Path(__file__).parents[1]

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")

# Tests share one cache of compiled code, apart from the user's.
os.environ.setdefault("DSGEFIT_CACHE", str(ROOT / ".pytest_cache" / "compiled"))


@pytest.fixture(scope="session", autouse=True)
def _empty_store(tmp_path_factory):
    """No test sees the user's real store."""
    os.environ["DSGEFIT_HOME"] = str(tmp_path_factory.mktemp("store"))


@pytest.fixture(scope="session")
def shared():
    """The folder of sample files that may not be redistributed."""
    folder = ROOT.parent / "shared"
    if not (folder / "samples").is_dir():
        pytest.skip("the sample files in ../shared are not here")
    return folder


@pytest.fixture(scope="session")
def dynare_reference():
    return json.loads((ROOT / "tests/reference/soe_dynare.json").read_text())


@pytest.fixture(scope="session")
def country_reference():
    return json.loads((ROOT / "tests/reference/countries.json").read_text())
