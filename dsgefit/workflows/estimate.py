"""Fit any model to any data, or to typed-in targets."""

from typing import Any

from dsgefit.jobfile.job import JobSource, file_job
from dsgefit.results.estimate import Result
from dsgefit.settings import Machine
from dsgefit.workflows.jobs.job import Job
from dsgefit.workflows.jobs.run import run_job
from dsgefit.workflows.workers.machine import working


def estimate(job: JobSource, **options: Any) -> Result:
    """Run a job: the path of a TOML file, or a mapping with the same keys.

    An option replaces the job's key of that name, such as `filter="hp"`, `start="1984Q1"` or `bootstrap=0`.
    `set`, `free`, `defines` and `columns` amend the job as they do on the command line. `data` may hold
    DataFrames, and `weights` may be a matrix.
    """
    return estimate_job(*file_job(job, options))


def estimate_job(job: Job, machine: Machine) -> Result:
    with working(machine) as workers:
        return Result(run_job(job, "estimate", workers)[1])
