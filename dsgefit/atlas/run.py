"""Calibrate every country with enough data."""

import logging
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from data_pipeline.cautions import Caution
from data_pipeline.errors import DataError, ModelError, SettingsError
from data_pipeline.sources.names import find_code
from data_pipeline.sources.panels import load_panel
from dsgefit.atlas.checkpoints import Checkpoints
from dsgefit.atlas.options import AtlasOptions, Coverage
from dsgefit.atlas.record import AtlasRecord
from dsgefit.atlas.result import Atlas
from dsgefit.atlas.task import Task, attempt, prepare, reason, rehearse
from dsgefit.country.job import pins
from dsgefit.country.options import CountryData, CountryModel
from dsgefit.country.record import Entry
from dsgefit.country.result import Calibration
from dsgefit.country.setup import country_model
from dsgefit.options.echo import as_flags
from dsgefit.options.groups import Display, Fitting, Intervals, Machine
from dsgefit.options.spec import chosen, keywords_of
from dsgefit.stored.provenance import provenance
from dsgefit.stored.record import fields_of
from dsgefit.workers.machine import map_tasks

_OF_ONE_COUNTRY = {"country", "data", "columns"}


@keywords_of(AtlasOptions)
def atlas(options: dict[str, Any]) -> Atlas:
    """Run `calibrate` with the same options on every country with enough data, or on `countries`.

    A country that fails is listed in `skipped` with its reason.
    """
    coverage, machine = chosen(Coverage, options), chosen(Machine, options)
    data = chosen(CountryData, options)
    flags = as_flags(data, *(chosen(group, options) for group in (CountryModel, Fitting, Intervals, Display)))
    panel = load_panel(data.source)
    vintage = panel.datasets[-1].vintage
    named = sorted({find_code(country, panel.names, vintage) for country in coverage.countries or ()})
    shared = {name: value for name, value in options.items() if name not in vars(machine) | vars(coverage)}
    tasks, skipped = _prepare_all(named or sorted(panel.names), shared)
    folder = None if coverage.checkpoints is None else Path(coverage.checkpoints)
    outcomes = _run(tasks, machine, Checkpoints(folder))
    results = {code: outcome.record for code, outcome in outcomes.items() if not isinstance(outcome, str)}
    failed = {code: outcome for code, outcome in outcomes.items() if isinstance(outcome, str)}
    if not results:
        raise ModelError(_nothing_left(failed))

    first = next(iter(results.values()))
    settings = {name: value for name, value in first.settings.items() if name not in _OF_ONE_COUNTRY}
    words = [] if flags is None else ["atlas", *named, *flags, *pins(options, first.sample.source)]
    record = AtlasRecord(
        countries={code: Entry(**fields_of(result)) for code, result in results.items()},
        skipped=dict(sorted((skipped | failed).items())),
        settings={"countries": named or None, **settings},
        warnings=tuple(
            Caution("country-left-out", f"{panel.names[code]} ({code}) is left out. {why}")
            for code, why in sorted((failed | skipped if named else failed).items())
        ),
        provenance=provenance(words),
    )
    return Atlas(record)


def _prepare_all(codes: Sequence[str], options: Mapping[str, Any]) -> tuple[dict[str, Task], dict[str, str]]:
    """The countries that can be fitted, and why the others cannot. What stops them all is an error."""
    tasks, errors, declared = {}, {}, country_model(options)
    for code in codes:
        try:
            tasks[code] = prepare(code, options, declared)
        except ModelError:
            raise  # the model file is the same for all
        except Exception as error:
            errors[code] = error
    skipped = {code: reason(error) for code, error in errors.items()}
    if not tasks:
        of_options = (error for error in errors.values() if isinstance(error, SettingsError))
        raise next(of_options, DataError(_nothing_left(skipped)))
    return tasks, skipped


def _run(
    tasks: Mapping[str, Task], machine: Machine, checkpoints: Checkpoints
) -> dict[str, Calibration | str]:
    """Each country's result, or the reason why it has none."""
    done = {code: saved for code, task in tasks.items() if (saved := checkpoints.read(code, task.key))}
    if done:
        logging.getLogger("dsgefit").info(
            f"Reusing {len(done)} of {len(tasks)} countries from a run with the same data and options."
        )
    todo = [code for code in tasks if code not in done]
    rehearse([tasks[code] for code in todo], proven=bool(done))

    def keep(position: int, outcome: Calibration | str) -> None:
        if not isinstance(outcome, str):  # a failure may not recur, so it is tried again
            checkpoints.write(todo[position], tasks[todo[position]].key, outcome)

    outcomes = map_tasks(attempt, [(tasks[code],) for code in todo], machine, "Countries", keep)
    return dict(sorted((done | dict(zip(todo, outcomes, strict=True))).items()))


def _nothing_left(reasons: Mapping[str, str]) -> str:
    """Quotes a country that only these options rule out, if there is one."""
    code = min(reasons, key=lambda code: "has no data on" in reasons[code])
    return f"No country can be calibrated with these options. For {code}: {reasons[code]}"
