"""`dsgefit calibrate` and `dsgefit moments`."""

from pathlib import Path
from typing import Any

from dsgefit.cli.flags import flags_of
from dsgefit.cli.output import Output, progress_display
from dsgefit.country.options import CalibrateOptions, MomentsOptions


@flags_of(CalibrateOptions)
def calibrate(given: dict[str, Any], output: Output) -> None:
    """Fit the small open economy to a country, with intervals and a report."""
    from dsgefit.country.job import country_job
    from dsgefit.country.run import calibrate_job

    with progress_display() as progress:
        job, machine = country_job({**given, "progress": progress})
        folder = output.folder(Path("results", job.origin.code))
        result = calibrate_job(job, machine)
    output.deliver(result, folder)


@flags_of(MomentsOptions)
def moments(given: dict[str, Any], output: Output) -> None:
    """Measure a country's moments, without estimating."""
    from dsgefit.country.moments import moments as measure

    result = measure(**given)
    output.deliver(result, output.folder(Path("results", result.record.code, "moments")))
