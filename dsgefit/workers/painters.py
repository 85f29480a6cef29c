"""Processes that draw a report's figures, and get ready while the command is still computing.

Drawing takes about as long as a calibration, and Matplotlib uses one core. Its import and its first figure
are slow too, and fit in the time that the command spends on its own imports.
"""

import multiprocessing
import os
import sys
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from typing import Any

from dsgefit.report.document import Document, Drawing, Figure
from dsgefit.report.files import draw
from dsgefit.workers.processes import follow

_MOST = 4


class Painters:
    """Only for a process that is dsgefit's own: it forks, or else imports the main script again."""

    def __init__(self) -> None:
        self._pool: ProcessPoolExecutor | None = None
        self._processes: list[Any] = []

    def start(self, jobs: int | None) -> None:
        count = min(jobs if jobs and jobs > 0 else os.cpu_count() or 1, _MOST)
        if self._pool is not None or count < 2:
            return
        # A fork is quicker, but safe only while no library has started threads.
        method = "fork" if sys.platform == "linux" and "numpy" not in sys.modules else "spawn"
        with suppress(OSError, NotImplementedError):  # a system without processes costs only time
            pool = ProcessPoolExecutor(count, multiprocessing.get_context(method), _get_ready, (os.getpid(),))
            for _ in range(count):
                pool.submit(int)  # processes start when there are tasks
            self._pool, self._processes = pool, multiprocessing.active_children()

    def drawings(self, result: Any, document: Document) -> list[Drawing]:
        """Each figure of `document`, which is `result.document()`. Only the result can be pickled."""
        figures = list(document.blocks(Figure))
        if self._pool is not None:
            with suppress(Exception):  # a lost process costs only time, and a real fault shows again below
                return list(self._pool.map(_draw_one, [result] * len(figures), range(len(figures))))
        return [draw(figure) for figure in figures]

    def stop(self) -> None:
        for process in self._processes:
            process.terminate()
        if self._pool is not None:
            self._pool.shutdown(cancel_futures=True)


def _get_ready(parent: int) -> None:
    follow(parent)
    if hasattr(os, "nice"):
        os.nice(5)  # the computation comes first
    from dsgefit.report.formats.figures import rehearse

    rehearse()


def _draw_one(result: Any, place: int) -> Drawing:
    return draw(list(result.document().blocks(Figure))[place])
