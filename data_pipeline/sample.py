"""Which periods of a country's series make the sample."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from data_pipeline.cautions import Caution
from data_pipeline.dates import Date, between, ranges, runs, unit
from data_pipeline.errors import DataError, SettingsError
from data_pipeline.prose import counted

FIRST_YEAR = 1960
USUAL_LENGTH = {"year": 25, "quarter": 60}
SHORTEST_LENGTH = {"year": 15, "quarter": 32}  # allowed only when the user chooses the dates

# Each series must lie strictly between these limits.
LIMITS = {
    "y": (0.0, np.inf),
    "i": (0.0, np.inf),
    "h": (0.0, np.inf),
    "c": (0.0, np.inf),
    "tby": (-np.inf, np.inf),
    "labour_share": (0.0, 1.0),
}
ALPHA_ADVICE = "Use --alpha investment-share, or --alpha NUMBER, to do without the labour share."


@dataclass(frozen=True)
class SampleRule:
    """What the user asked for.

    In a published table the default is the longest unbroken run from 1960 on. In the user's `own`
    file it is every period, and a gap is an error: leaving out periods would be a guess.
    """

    start: Date | None = None
    end: Date | None = None
    need_labour_share: bool = True
    own: bool = False
    need_labour: bool = True

    def __post_init__(self) -> None:
        if self.start is not None and self.end is not None and self.start > self.end:
            raise SettingsError(f"--start {self.start} is after --end {self.end}.")

    @property
    def chosen(self) -> bool:
        return self.start is not None or self.end is not None

    @property
    def required(self) -> list[str]:
        optional = {"h": self.need_labour, "labour_share": self.need_labour_share}
        return ["y", "i", "tby", *(column for column, needed in optional.items() if needed)]


@dataclass(frozen=True)
class ChosenSample:
    frame: pd.DataFrame
    warnings: tuple[Caution, ...]


def sample_limits(
    start: int | str | None, end: int | str | None, quarterly: bool = False
) -> tuple[Date | None, Date | None]:
    """--start and --end as dates. A year starts with its first quarter, and ends with its last."""
    return _limit("--start", start, quarterly, 1), _limit("--end", end, quarterly, 4)


def choose_sample(
    frame: pd.DataFrame, labels: Mapping[str, str], rule: SampleRule, subject: str
) -> ChosenSample:
    """Cut `frame` (indexed by distinct dates, with the columns of `CountrySeries`) to a checked sample.

    Messages call the country or file `subject`, and each column by its entry in `labels`.
    """
    names = {column: labels.get(column, column) for column in LIMITS}
    for column in rule.required:
        if column not in frame or frame[column].isna().all():
            advice = f" {ALPHA_ADVICE}" if column == "labour_share" else ""
            raise DataError(f"{subject} has no data on {names[column]}.{advice}")
    frame = frame.reindex(between(frame.index.min(), frame.index.max()))
    usable = _usable_dates(frame, rule)
    if not usable:
        raise DataError(f"{subject} has no {unit(frame.index)} in which every series is known.")
    sample = frame.reindex(between(*_span(usable, rule, subject)))
    for column in rule.required:
        if fault := _fault(sample[column]):
            raise DataError(f"{subject}: {names[column]} {fault}. {_remedy(column, usable)}")
    warnings = _check_length(sample.index, rule, subject)
    if not rule.own:
        warnings += _left_out(frame.drop(sample.index), usable, names, rule)
    for column in ("c", "labour_share"):
        if column in sample and (fault := _fault(sample[column])):
            if sample[column].notna().any():
                text = f"{subject}: {names[column]} {fault}, so it is not used."
                warnings.append(Caution("series-dropped", text))
            sample = sample.drop(columns=column)
    _check_variation(sample, names, subject)
    return ChosenSample(sample[[column for column in LIMITS if column in sample]], tuple(warnings))


def _limit(option: str, given: int | str | None, quarterly: bool, quarter: int) -> Date | None:
    if given is None:
        return None
    found = re.fullmatch(r"(-?\d{1,9})(?:[-: ]?Q([1-4]))?", str(given).strip().upper())
    if found and not quarterly and not found[2]:
        return int(found[1])
    if found and quarterly and 1000 <= int(found[1]) <= 9999:
        return pd.Period(year=int(found[1]), quarter=int(found[2] or quarter), freq="Q")
    raise SettingsError(
        f"{option} {given} must be a year such as 1980 or, with --frequency quarterly, "
        "a quarter such as 1980Q1."
    )


def _within_limits(series: pd.Series) -> pd.Series:
    low, high = LIMITS[series.name]
    values = series.to_numpy(dtype=float)
    return pd.Series((values > low) & (values < high), series.index)


def _usable_dates(frame: pd.DataFrame, rule: SampleRule) -> list[Date]:
    # An impossible value in the user's file is reported later, not stepped around.
    known = pd.notna if rule.own else _within_limits
    usable = np.all([known(frame[column]) for column in rule.required], axis=0)
    return list(frame.index[usable])


def _span(usable: list[Date], rule: SampleRule, subject: str) -> tuple[Date, Date]:
    """The first and last date of the sample."""
    for option, year in (("--start", rule.start), ("--end", rule.end)):
        if year is not None and not usable[0] <= year <= usable[-1]:
            newer = "" if rule.own or year < usable[0] else " `dsgefit data update` may bring later years."
            raise DataError(
                f"{option} {year} is outside the years with data for {subject}, {ranges(usable)}.{newer}"
            )
    last = usable[-1] if rule.end is None else rule.end
    first = usable[0] if rule.start is None else rule.start
    if rule.own or (rule.start is not None and rule.end is not None):
        return first, last
    if rule.start is None and last >= FIRST_YEAR:
        first = max(first, FIRST_YEAR)
    candidates = runs(year for year in usable if first <= year <= last) or [[first, last]]
    if rule.start is not None:
        return first, candidates[0][-1]
    if rule.end is not None:
        return candidates[-1][0], last
    longest = max(reversed(candidates), key=len)
    return longest[0], longest[-1]


def _fault(series: pd.Series) -> str:
    """What makes the series unusable, or nothing."""
    if series.isna().any():
        return f"is missing in {ranges(series.index[series.isna()])}"
    wrong = series[~_within_limits(series)]
    if wrong.empty:
        return ""
    needs = {"labour_share": "between 0 and 1", "tby": "finite"}.get(series.name, "positive to have a log")
    also = f" (see also {ranges(wrong.index[1:])})" if len(wrong) > 1 else ""
    # The series may have been divided by population, so its number would not be the one in the file.
    value = "negative" if wrong.iloc[0] < 0 else f"{wrong.iloc[0]:.6g}"
    return f"is {value} in {wrong.index[0]}{also}, but must be {needs}"


def _remedy(column: str, usable: list[Date]) -> str:
    remedy = f"Correct the data, or avoid that with --start and --end (data cover {ranges(usable)})."
    return f"{remedy} {ALPHA_ADVICE}" if column == "labour_share" else remedy


def _check_length(dates: pd.Index, rule: SampleRule, subject: str) -> list[Caution]:
    count, period = len(dates), unit(dates)
    usual, fewest = USUAL_LENGTH[period], SHORTEST_LENGTH[period]
    if count >= usual:
        return []
    has = f"{counted(count, period)} ({ranges(dates)})"
    if rule.chosen and count >= fewest:
        text = f"The sample has only {has}. With fewer than {usual}, moments and intervals are rough."
        return [Caution("short-sample", text)]
    if rule.chosen:
        raise DataError(
            f"Too few {period}s for {subject}: {has}. At least {fewest} are needed, and {usual} "
            "are advisable. Widen --start and --end."
        )
    accept = f" To accept so short a sample, give --start {dates[0]}." if count >= fewest else ""
    raise DataError(f"Too few {period}s for {subject}: {has}, where {usual} are needed.{accept}")


def _left_out(
    rest: pd.DataFrame, usable: list[Date], names: Mapping[str, str], rule: SampleRule
) -> list[Caution]:
    """Why years that the user did not exclude are not in the sample."""
    rest = rest.loc[FIRST_YEAR if rule.start is None else rule.start : rule.end]
    found = [
        f"The sample leaves out a year in which {names[column]} is impossible: it {fault}."
        for column in rule.required
        if (fault := _fault(rest[column].dropna()))
    ]
    if cut_off := [year for year in usable if year in rest.index]:
        found.append(f"The sample leaves out {ranges(cut_off)}, which a gap in the data cuts off.")
    return [Caution("sample-cut", text) for text in found]


def _check_variation(sample: pd.DataFrame, names: Mapping[str, str], subject: str) -> None:
    for column in ("y", "i", "h", "c", "tby"):
        if column in sample:
            values = sample[column].to_numpy()
            if np.ptp(values) <= 1e-9 * np.abs(values).max():
                raise DataError(
                    f"{subject}: {names[column]} is constant ({values[0]:.6g}) in "
                    f"{ranges(sample.index)}, so it has no cycle to measure. Is it the right series?"
                )
