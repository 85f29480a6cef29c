"""Calibrate every country with enough data."""

import logging
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from data_pipeline.errors import DataError, ModelError, SettingsError
from data_pipeline.sources.names import find_code
from data_pipeline.sources.panels import Panel, load_panel
from dsgefit.atlas.checkpoints import Checkpoints
from dsgefit.atlas.result import Atlas
from dsgefit.atlas.task import Task, attempt, prepare, reason, rehearse
from dsgefit.country.job import pins
from dsgefit.country.options import CalibrateOptions, CountryData, CountryModel
from dsgefit.options.echo import as_flags
from dsgefit.options.groups import Display, Fitting, Intervals, Machine
from dsgefit.options.spec import chosen, given_options
from dsgefit.stored.provenance import provenance
from dsgefit.workers.machine import map_tasks

Content = dict[str, Any]

_OF_ONE_COUNTRY = {"country", "data", "columns"}


def atlas(
    countries: str | Sequence[str] | None = None,
    *,
    checkpoints: str | os.PathLike[str] | None = None,
    **options: Any,
) -> Atlas:
    """Run `calibrate` with the same options on every country with enough data, or on `countries`.

    A country that fails is listed in `skipped` with its reason. If `checkpoints` names a folder, each
    country is saved there when it is done, and a later call with the same data and options reuses it.
    """
    if own := _OF_ONE_COUNTRY & set(options):
        raise SettingsError(
            f"The atlas has no option '{min(own)}'. Choose among the published countries with countries=."
        )
    options = given_options(options, CalibrateOptions)
    groups = [chosen(group, options) for group in (CountryData, CountryModel, Fitting, Intervals, Display)]
    machine = chosen(Machine, options)
    panel = load_panel(groups[0].source)
    named = _codes(countries, panel)
    shared = {name: value for name, value in options.items() if name not in vars(machine)}
    tasks, skipped = _prepare_all(named or sorted(panel.names), shared)
    outcomes = _run(tasks, machine, Checkpoints(None if checkpoints is None else Path(checkpoints)))
    results = {code: outcome for code, outcome in outcomes.items() if not isinstance(outcome, str)}
    failed = {code: outcome for code, outcome in outcomes.items() if isinstance(outcome, str)}
    if not results:
        raise ModelError(_nothing_left(failed))

    first, flags = next(iter(results.values())), as_flags(*groups)
    pinned = pins(groups[0], first["sample"]["source"])
    return Atlas(
        {
            "countries": results,
            "skipped": dict(sorted((skipped | failed).items())),
            "warnings": [
                f"{panel.names[code]} ({code}) is left out. {why}"
                for code, why in sorted((failed | skipped if named else failed).items())
            ],
            "settings": {"countries": named or None}
            | {name: value for name, value in first["settings"].items() if name not in _OF_ONE_COUNTRY},
            "provenance": provenance([] if flags is None else ["atlas", *named, *flags, *pinned]),
        }
    )


def _codes(countries: str | Sequence[str] | None, panel: Panel) -> list[str]:
    if countries is None:
        return []
    try:
        typed = [countries] if isinstance(countries, str) else [str(country) for country in countries]
    except TypeError:
        typed = []
    if not typed:
        raise SettingsError(f"countries must be a list such as ['ARG', 'MEX'], or None, not {countries!r}.")
    return sorted({find_code(country, panel.names, panel.datasets[-1].vintage) for country in typed})


def _prepare_all(codes: Sequence[str], options: Mapping[str, Any]) -> tuple[dict[str, Task], dict[str, str]]:
    """The countries that can be fitted, and why the others cannot. What stops them all is an error."""
    tasks, errors = {}, {}
    for code in codes:
        try:
            tasks[code] = prepare(code, options)
        except ModelError:
            raise  # the model file is the same for all
        except Exception as error:
            errors[code] = error
    skipped = {code: reason(error) for code, error in errors.items()}
    if not tasks:
        of_options = (error for error in errors.values() if isinstance(error, SettingsError))
        raise next(of_options, DataError(_nothing_left(skipped)))
    return tasks, skipped


def _run(tasks: Mapping[str, Task], machine: Machine, checkpoints: Checkpoints) -> dict[str, Content | str]:
    """Each country's result, or the reason why it has none."""
    done = {code: saved for code, task in tasks.items() if (saved := checkpoints.read(code, task.key))}
    if done:
        logging.getLogger("dsgefit").info(
            f"Reusing {len(done)} of {len(tasks)} countries from a run with the same data and options."
        )
    todo = [code for code in tasks if code not in done]
    rehearse([tasks[code] for code in todo], proven=bool(done))

    def keep(position: int, outcome: Content | str) -> None:
        if not isinstance(outcome, str):  # a failure may not recur, so it is tried again
            checkpoints.write(todo[position], tasks[todo[position]].key, outcome)

    outcomes = map_tasks(attempt, [(tasks[code],) for code in todo], machine, "Countries", keep)
    return dict(sorted((done | dict(zip(todo, outcomes, strict=True))).items()))


def _nothing_left(reasons: Mapping[str, str]) -> str:
    """Quotes a country that only these options rule out, if there is one."""
    code = min(reasons, key=lambda code: "has no data on" in reasons[code])
    return f"No country can be calibrated with these options. For {code}: {reasons[code]}"
