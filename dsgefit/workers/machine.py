"""The workers that a run uses: threads, processes on this machine, or a Dask cluster."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from threadpoolctl import threadpool_limits

from dsgefit.options.groups import Machine
from estimation.parallel import Outcome, Workers


@contextmanager
def working(machine: Machine) -> Iterator[Workers]:
    """Workers for the pieces of one estimation: threads, or the cluster if there is a scheduler."""
    # The matrices are small, so threads inside BLAS would only compete with ours.
    with threadpool_limits(1):
        if machine.scheduler is None:
            yield Workers(machine.jobs, progress=machine.progress)
        else:
            from dsgefit.workers.cluster import cluster

            with cluster(machine.scheduler) as backend:
                yield Workers(None, backend, machine.progress)


def map_tasks(
    function: Callable[..., Outcome],
    tasks: Sequence[tuple[Any, ...]],
    machine: Machine,
    label: str = "",
    keep: Callable[[int, Outcome], None] | None = None,
) -> list[Outcome]:
    """`function(*task)` for each task, in order, in worker processes or on the cluster.

    For tasks of a second or so, such as whole estimations, each of which should use one thread: `Workers()`
    or `Machine(jobs=1)`. `keep(position, outcome)` is called here as soon as each is done. An exception in
    a task stops them all. Run one small task first, or on first use every process compiles the kernels.
    """
    with working(machine) if machine.scheduler is not None else _processes(machine, len(tasks)) as workers:
        return workers.run(function, tasks, label, keep=keep)


@contextmanager
def _processes(machine: Machine, tasks: int) -> Iterator[Workers]:
    from joblib import cpu_count

    from dsgefit.workers.processes import processes

    jobs = min(tasks, cpu_count() if machine.jobs in (None, -1) else machine.jobs)
    with threadpool_limits(1), processes() as backend:
        yield Workers(jobs, backend, machine.progress) if jobs > 1 else Workers(progress=machine.progress)
