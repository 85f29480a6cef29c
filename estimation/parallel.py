"""Work in pieces, through joblib. The pieces never depend on the number of workers, so nor do results."""

import os
import warnings
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

Outcome = TypeVar("Outcome")
Progress = Callable[[str, int, int], None]


@dataclass(frozen=True)
class Workers:
    """`jobs` threads (None for every core), or the workers of another joblib `backend`.

    Threads serve because the kernels release the GIL, and they start at once.
    """

    jobs: int | None = 1
    backend: Any = "threading"
    progress: Progress | None = None

    def run(
        self,
        function: Callable[..., Outcome],
        pieces: Sequence[tuple[Any, ...]],
        label: str = "",
        sizes: Sequence[int] | None = None,
        keep: Callable[[int, Outcome], None] | None = None,
    ) -> list[Outcome]:
        """`function(*piece)` for each piece, in order. `sizes` are what the progress bar counts.

        `keep(position, outcome)` is called in this thread as soon as each piece is done.
        """
        sizes = sizes or [1] * len(pieces)
        outcomes: dict[int, Outcome] = {}
        done, total = 0, sum(sizes)
        self._report(label, done, total)
        calls = [partial(_numbered, position, function, piece) for position, piece in enumerate(pieces)]
        with closing(self._as_finished(calls)) as finished:
            for position, outcome in finished:
                outcomes[position] = outcome
                if keep:
                    keep(position, outcome)
                done += sizes[position]
                self._report(label, done, total)
        return [outcomes[position] for position in range(len(pieces))]

    def _as_finished(self, calls: Sequence[Callable[[], Any]]) -> Generator[Any, None, None]:
        if self.backend == "threading" and (self.jobs == 1 or len(calls) <= 1):
            yield from (call() for call in calls)
            return
        from joblib import Parallel, delayed

        parallel = Parallel(
            self.jobs or -1, backend=self.backend, return_as="generator_unordered", batch_size=1
        )
        finished = parallel(delayed(call)() for call in calls)
        for outcome in finished:
            try:
                yield outcome
            except GeneratorExit:
                # Ctrl-C between two pieces: stop the workers now, without joblib's advice on wasted work.
                with warnings.catch_warnings(action="ignore"):
                    finished.close()
                raise

    def _report(self, label: str, done: int, total: int) -> None:
        if self.progress and label:
            self.progress(label, done, total)


def _numbered(position: int, function: Callable[..., Outcome], piece: tuple[Any, ...]) -> tuple[int, Outcome]:
    return position, function(*piece)


def usable_cores() -> int:
    """Those that this process may use, which on a shared machine are not all."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def split(count: int, largest: int) -> list[range]:
    """Consecutive ranges of nearly equal length, none above `largest`, that cover range(count)."""
    pieces = max(1, -(-count // max(1, largest)))
    return [range(count * i // pieces, count * (i + 1) // pieces) for i in range(pieces)]
