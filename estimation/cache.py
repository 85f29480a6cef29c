"""Where compiled code is kept between runs. Nothing there is needed: it can be lost or deleted."""

import os
from pathlib import Path

from platformdirs import user_cache_path


def cache_folder() -> Path:
    return Path(os.environ.get("DSGEFIT_CACHE") or user_cache_path("dsgefit", appauthor=False))
