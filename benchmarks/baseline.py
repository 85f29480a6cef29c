"""An earlier release, unpacked from the repository, to time beside today's code."""

import atexit
import io
import shutil
import subprocess
import tarfile
import tempfile
from functools import cache
from pathlib import Path

from benchmarks.table import Unavailable

RELEASE = "a89789e"


@cache
def baseline() -> dict[str, str]:
    """The environment variables under which the `dsgefit` command runs that release, with its own cache."""
    packages = ("data_pipeline", "estimation", "dsgefit")
    try:
        command = ["git", "archive", RELEASE, *packages]
        done = subprocess.run(command, cwd=Path(__file__).parents[1], capture_output=True, check=True)
    except (OSError, subprocess.CalledProcessError):
        raise Unavailable(f"release {RELEASE}: needs a clone with its history") from None
    folder = tempfile.mkdtemp()
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    with tarfile.open(fileobj=io.BytesIO(done.stdout)) as archive:
        archive.extractall(folder, filter="data")
    return {"PYTHONPATH": folder, "DSGEFIT_CACHE": str(Path(folder, "cache"))}
