"""How much a fit owes to each parameter, target and choice."""

import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from data_pipeline.errors import SettingsError
from dsgefit.country.job import CountryJob, country_job
from dsgefit.fit.job import Job
from dsgefit.fit.run import fit_job
from dsgefit.options.groups import Machine
from dsgefit.sensitivity.fields import derivative_fields, impact_fields, shape_fields
from dsgefit.sensitivity.reestimates import reestimates
from dsgefit.sensitivity.result import Sensitivity
from dsgefit.workers.machine import working
from estimation.search.multistart import Fit


def sensitivity(country: str | os.PathLike[str] | None = None, **options: Any) -> Sensitivity:
    """Analyse the fit for a country such as "ARG", for `data=`, or for a job file such as "job.toml".

    The options are those of `calibrate`, or with a job file those of `estimate`, except `horizon`.
    """
    return analyse(*sensitivity_job(country, options))


def sensitivity_job(
    subject: str | os.PathLike[str] | None, options: Mapping[str, Any]
) -> tuple[Job, Machine]:
    if options.get("horizon") is not None:
        raise SettingsError("horizon does not apply, because sensitivity shows no impulse responses.")
    if isinstance(subject, str | os.PathLike) and Path(subject).suffix.lower() == ".toml":
        if misplaced := [name for name in ("labour", "alpha", "rstar") if options.get(name) is not None]:
            raise SettingsError(
                f"--{misplaced[0]} applies to a country, not to a job file. Change the job's observables, or "
                "fix a parameter with --set."
            )
        from dsgefit.jobfile.job import file_job

        return file_job(Path(subject), options)
    return country_job({"country": subject, **options})


def analyse(job: Job, machine: Machine) -> Sensitivity:
    with working(machine) as workers:
        found, uncertainty, content = fit_job(job, "sensitivity", workers)
        content |= derivative_fields(job, found, uncertainty, content)
        content |= shape_fields(found, uncertainty, content, workers)
        content["reestimates"] = reestimates(job, found, workers)
        content["trade_balance_impact"] = impact_fields(found) if isinstance(job, CountryJob) else None
    content["warnings"] += _own_warnings(found, content)
    return Sensitivity(content)


def _own_warnings(found: Fit, content: Mapping[str, Any]) -> Iterator[str]:
    lowest = content["contour"]["rise"].min() if content["contour"] else 0
    if lowest < -0.01 * found.noise:
        yield (
            f"The contour found an objective lower by {-lowest:.3g} than the search did, so the estimates "
            "are not the best. Raise --starts."
        )
    if failed := [run["label"] for run in content["reestimates"] if run["failure"]]:
        yield f"Some re-estimates could not be made: {'; '.join(failed)}. The report gives the reasons."
