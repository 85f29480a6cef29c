"""Fit any model to any data, or to typed-in targets."""

from typing import Any

from dsgefit.fit.job import Job
from dsgefit.fit.result import Result
from dsgefit.fit.run import run_job
from dsgefit.jobfile.job import file_job
from dsgefit.jobfile.options import EstimateOptions
from dsgefit.options.groups import Machine
from dsgefit.options.spec import keywords_of
from dsgefit.workers.machine import working


@keywords_of(EstimateOptions)
def estimate(options: dict[str, Any]) -> Result:
    """Fit any model to data or to typed-in targets, as a job describes.

    An argument that is given replaces the job's key of that name; the defaults apply where the job is silent
    too. `set`, `free`, `defines` and `columns` amend the job instead.
    """
    return estimate_job(*file_job(options.pop("job", None), options))


def estimate_job(job: Job, machine: Machine) -> Result:
    with working(machine) as workers:
        return Result(run_job(job, "estimate", workers)[1])
