"""The workers that a run uses."""

from collections.abc import Iterator
from contextlib import contextmanager

from threadpoolctl import threadpool_limits

from dsgefit.settings import Machine
from estimation.parallel import Workers


@contextmanager
def working(machine: Machine) -> Iterator[Workers]:
    # The matrices are small, so threads inside BLAS would only compete with ours.
    with threadpool_limits(1):
        yield Workers(machine.jobs, progress=machine.progress)
