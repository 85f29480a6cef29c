"""What a job's model is fitted to, whether it is measured on data or typed in."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from data_pipeline.errors import SettingsError
from data_pipeline.moments.aggregation import Aggregation
from data_pipeline.moments.filters import Filter, parse_filter
from data_pipeline.moments.primitives import Var, VarResponse
from data_pipeline.moments.statistics import Statistics
from data_pipeline.moments.targets import Targets
from data_pipeline.readers.cells.periods import PER_YEAR
from dsgefit.fit.job import Origin
from dsgefit.jobfile.observables import Observable
from dsgefit.jobfile.table import Table


class Evidence(NamedTuple):
    targets: Targets
    observables: list[Observable]
    untargeted: Statistics
    origin: Origin  # without its title and code
    settings: dict[str, Any]
    pins: Sequence[str] = ()  # words that keep a repeated command on the same vintage


def chosen_targets(own: Sequence[Any], given: Sequence[Any]) -> list[Any]:
    """Among the targets `given` as an option, the word `default` stands for the job's `own`."""
    return [target for item in given or own for target in (own if item == "default" else [item])]


def statistics_of(job: Table, items: Sequence[Any]) -> Statistics:
    """The statistics, with the job's VAR, and its choice of centred or uncentred products."""
    return Statistics(items, read_var(job), bool(job.flag("prefilter")))


def read_var(job: Table) -> Var | None:
    if "var" not in job:
        return None
    table = job.table("var", ("series", "lags"))
    series = table.texts("series")
    if not series or len(set(series)) < len(series):
        raise table.wrong("series", "a list of different observables, in the order of the Cholesky factor")
    if not 1 <= table.count("lags", 0) <= 40:
        raise table.wrong("lags", "a whole number from 1 to 40")
    return Var(tuple(series), table.count("lags", 0))


def require_var_used(job: Table, *statistics: Statistics) -> None:
    responses = [p for each in statistics for p in each.primitives if isinstance(p, VarResponse)]
    if "var" in job and not responses:
        raise SettingsError("No moment uses the table [var]. Add one such as var_irf(y,r,0:8), or remove it.")


def per_year(code: str | None, aggregation: Aggregation) -> int | None:
    """The observations in a year, if the model's period is known and they are a whole number."""
    if code is None or PER_YEAR[code] % aggregation.span:
        return None
    return PER_YEAR[code] // aggregation.span


def filters_of(
    observables: Sequence[Observable], code: str | None, aggregations: Mapping[str, Aggregation]
) -> dict[str, Filter]:
    """Each with the defaults for its series' own frequency. `code` is that of the model's period."""
    filters = {}
    for item in observables:
        periods = per_year(code, aggregations.get(item.name, Aggregation()))
        filters[item.name] = parse_filter(item.filter, periods or 1)
        if periods is None and filters[item.name] != parse_filter(item.filter, PER_YEAR["Q"]):
            raise SettingsError(
                f"The filter '{item.filter}' depends on the length of a period. Write frequency = \"annual\" "
                'or "quarterly", or give its numbers, as in hp:1600.'
            )
    return filters


def aggregation_note(name: str, aggregation: Aggregation) -> str:
    how = "log of the sum" if aggregation.how == "sum" and aggregation.in_logs else aggregation.how
    if aggregation.span == 1:
        return f"Beside a less frequent series, {name} is the {how} of its observations."
    return f"One observation of {name} is the {how} of {aggregation.span} periods of the model."
