"""`dsgefit sensitivity`."""

from pathlib import Path
from typing import Any

from dsgefit.cli.flags import flags_of
from dsgefit.cli.output import Output, progress_display
from dsgefit.sensitivity.options import SensitivityOptions


@flags_of(SensitivityOptions, show_defaults=False)
def sensitivity(given: dict[str, Any], output: Output) -> None:
    """Show how much the estimates owe to each parameter, target and choice."""
    from dsgefit.sensitivity.run import analyse, sensitivity_job

    with progress_display() as progress:
        job, machine = sensitivity_job({**given, "progress": progress})
        folder = output.folder(Path("results", job.origin.code, "sensitivity"))
        result = analyse(job, machine)
    output.deliver(result, folder)
