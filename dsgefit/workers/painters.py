"""Processes that draw a report's figures, and get ready while the command is still computing.

Matplotlib uses one core, and importing it takes as long as drawing three figures. On Linux one painter
imports it, and forks the others when there is something to draw. Elsewhere each imports it.
"""

import gc
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

from dsgefit.report.document import Drawing, Figure
from dsgefit.report.files import draw
from estimation.parallel import usable_cores

if TYPE_CHECKING:  # a run without a report loads no machinery for processes
    from concurrent.futures import Future, ProcessPoolExecutor

_MOST = 4
_CAN_FORK = sys.platform == "linux"


class Painters:
    """Only for a process that is dsgefit's own: it forks, or else imports the main script again."""

    def __init__(self) -> None:
        self._pool: ProcessPoolExecutor | None = None
        self._processes: list[Any] = []
        self._count = 1

    def start(self, jobs: int | None) -> None:
        import multiprocessing
        from concurrent.futures import ProcessPoolExecutor
        from multiprocessing.reduction import ForkingPickler

        self._count = min(jobs if jobs and jobs > 0 else usable_cores(), _MOST)
        if self._pool is not None or self._count < 2:
            return
        # A record's dictionaries are read-only views, which cannot be pickled.
        ForkingPickler.register(MappingProxyType, lambda view: (dict, (dict(view),)))
        # A fork is quicker, but safe only while no library has started threads.
        context = multiprocessing.get_context("fork" if _CAN_FORK and "numpy" not in sys.modules else "spawn")
        size = 1 if _CAN_FORK else self._count
        with suppress(OSError, NotImplementedError):  # a system without processes costs only time
            others = multiprocessing.active_children()
            pool = ProcessPoolExecutor(size, context, _get_ready, (os.getpid(),))
            for _ in range(size):
                pool.submit(int)  # processes start when there are tasks
            self._pool = pool
            self._processes = [child for child in multiprocessing.active_children() if child not in others]

    def drawings(self, figures: Sequence[Figure]) -> Iterator[Drawing]:
        """Returns at once, so that the caller can do other work before it takes the drawings, in order."""
        if self._pool is not None and figures:
            batches = [figures] if _CAN_FORK else [[figure] for figure in figures]
            with suppress(RuntimeError):  # the painter is gone
                return _collect(
                    [(batch, self._pool.submit(_draw_all, batch, self._count)) for batch in batches]
                )
        return map(draw, figures)

    def stop(self) -> None:
        for process in self._processes:
            process.terminate()
        if self._pool is not None:
            self._pool.shutdown(cancel_futures=True)


def _collect(tasks: Sequence[tuple[Sequence[Figure], "Future[list[Drawing]]"]]) -> Iterator[Drawing]:
    for batch, future in tasks:
        # A lost process costs only time, and a real fault shows again when the figure is drawn here.
        yield from map(draw, batch) if future.exception() else future.result()


def _get_ready(parent: int) -> None:
    from dsgefit.workers.processes import follow

    follow(parent)
    if hasattr(os, "nice"):
        os.nice(5)  # the computation comes first
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # drawing needs no threads, and this process is to be forked
    from dsgefit.report.formats.figures import rehearse

    rehearse()
    gc.freeze()  # or a search for garbage would make each fork copy all that was imported


def _draw_all(figures: Sequence[Figure], count: int) -> list[Drawing]:
    import multiprocessing
    from concurrent.futures import ProcessPoolExecutor

    from dsgefit.workers.processes import follow

    if len(figures) == 1:
        return [draw(figures[0])]
    fork = multiprocessing.get_context("fork")
    with ProcessPoolExecutor(min(count, len(figures)), fork, follow, (os.getpid(),)) as pool:
        return list(pool.map(draw, figures))
