"""Work in pieces, through joblib. The pieces never depend on the number of workers, so nor do results."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

Outcome = TypeVar("Outcome")
Progress = Callable[[str, int, int], None]


@dataclass(frozen=True)
class Workers:
    """`jobs` threads (None for every core), or the joblib `backend` that the caller has set up.

    Threads serve because the kernels release the GIL, and they start at once.
    """

    jobs: int | None = 1
    backend: str = "threading"
    progress: Progress | None = None

    def run(
        self,
        function: Callable[..., Outcome],
        pieces: Sequence[tuple[Any, ...]],
        label: str = "",
        sizes: Sequence[int] | None = None,
    ) -> list[Outcome]:
        """`function(*piece)` for each piece, in order. `sizes` are what the progress bar counts."""
        sizes = sizes or [1] * len(pieces)
        if self.backend == "threading" and (self.jobs == 1 or len(pieces) == 1):
            outcomes = (function(*piece) for piece in pieces)
        else:
            from joblib import Parallel, delayed

            parallel = Parallel(self.jobs or -1, backend=self.backend, return_as="generator", batch_size=1)
            outcomes = parallel(delayed(function)(*piece) for piece in pieces)
        done: list[Outcome] = []
        self._report(label, 0, sum(sizes))
        for outcome in outcomes:
            done.append(outcome)
            self._report(label, sum(sizes[: len(done)]), sum(sizes))
        return done

    def _report(self, label: str, done: int, total: int) -> None:
        if self.progress and label:
            self.progress(label, done, total)


def split(count: int, largest: int) -> list[range]:
    """Consecutive ranges of nearly equal length, none above `largest`, that cover range(count)."""
    pieces = max(1, -(-count // max(1, largest)))
    return [range(count * i // pieces, count * (i + 1) // pieces) for i in range(pieces)]
