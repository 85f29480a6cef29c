"""Worker processes on this machine. Each imports this module as it starts, so its imports are light.

That also imports `dsgefit` before any task arrives, which a user's own `estimation.py` makes necessary.
"""

import os
import signal
import threading
import time
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager
from typing import Any

from data_pipeline.errors import DsgefitError


@contextmanager
def processes() -> Iterator[Any]:
    """A joblib backend. Unlike multiprocessing's, its processes do not run the user's script again."""
    from joblib.parallel import LokyBackend

    try:
        yield LokyBackend(
            nesting_level=0, inner_max_num_threads=1, initializer=follow, initargs=(os.getpid(),)
        )
    except BrokenExecutor as error:
        raise DsgefitError(
            "A worker process was stopped, perhaps for lack of memory. Run again, with fewer --jobs."
        ) from error


def follow(parent: int) -> None:
    """Run first in a worker, so that it ends when and as its parent does."""
    # Ctrl-C reaches every process of the terminal. The parent stops the workers, and alone reports it.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_leave_with, args=(parent,), daemon=True).start()


def _leave_with(parent: int) -> None:
    """A parent that is killed cannot stop its workers. Where orphans are adopted, they notice."""
    if os.name == "posix":
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)
