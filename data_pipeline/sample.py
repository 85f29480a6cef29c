"""Which years of a country's series make the sample."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from data_pipeline.cautions import Caution
from data_pipeline.errors import DataError, SettingsError
from data_pipeline.prose import counted

FIRST_YEAR = 1960
USUAL_YEARS = 25
FEWEST_YEARS = 15  # allowed only when the user chooses the years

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
    file it is every year, and a gap is an error: leaving out years would be a guess.
    """

    start: int | None = None
    end: int | None = None
    need_labour_share: bool = True
    own: bool = False

    def __post_init__(self) -> None:
        if self.start is not None and self.end is not None and self.start > self.end:
            raise SettingsError(f"--start {self.start} is after --end {self.end}.")

    @property
    def chosen(self) -> bool:
        return self.start is not None or self.end is not None

    @property
    def required(self) -> list[str]:
        return ["y", "i", "tby", "h"] + ["labour_share"] * self.need_labour_share


@dataclass(frozen=True)
class ChosenYears:
    frame: pd.DataFrame
    warnings: tuple[Caution, ...]


def choose_sample(
    frame: pd.DataFrame, labels: Mapping[str, str], rule: SampleRule, subject: str
) -> ChosenYears:
    """Cut `frame` (indexed by distinct years, with the columns of `CountrySeries`) to a checked sample.

    Messages call the country or file `subject`, and each column by its entry in `labels`.
    """
    names = {column: labels.get(column, column) for column in LIMITS}
    for column in rule.required:
        if column not in frame or frame[column].isna().all():
            advice = f" {ALPHA_ADVICE}" if column == "labour_share" else ""
            raise DataError(f"{subject} has no data on {names[column]}.{advice}")
    frame = frame.reindex(pd.RangeIndex(frame.index.min(), frame.index.max() + 1, name="year"))
    usable = _usable_years(frame, rule)
    first, last = _span(usable, rule, subject)
    sample = frame.reindex(pd.RangeIndex(first, last + 1, name="year"))
    for column in rule.required:
        if fault := _fault(sample[column]):
            raise DataError(f"{subject}: {names[column]} {fault}. {_remedy(column, usable)}")
    warnings = _check_length(first, last, rule, subject)
    warnings += _left_out(frame.drop(sample.index), usable, names, rule)
    for column in ("c", "labour_share"):
        if column in sample and (fault := _fault(sample[column])):
            if sample[column].notna().any():
                warnings.append(
                    Caution("series-dropped", f"{subject}: {names[column]} {fault}, so it is not used.")
                )
            sample = sample.drop(columns=column)
    _check_variation(sample, names, subject)
    return ChosenYears(sample[[column for column in LIMITS if column in sample]], tuple(warnings))


def runs(years: Iterable[int]) -> list[tuple[int, int]]:
    """The first and last year of each unbroken run."""
    found: list[tuple[int, int]] = []
    for year in sorted({int(year) for year in years}):
        if found and found[-1][1] == year - 1:
            found[-1] = (found[-1][0], year)
        else:
            found.append((year, year))
    return found


def year_ranges(years: Iterable[int]) -> str:
    """Years as people write them: "1960-1963, 1970"."""
    return ", ".join(str(first) if first == last else f"{first}-{last}" for first, last in runs(years))


def _within_limits(series: pd.Series) -> pd.Series:
    low, high = LIMITS[series.name]
    values = series.to_numpy(dtype=float)
    return pd.Series((values > low) & (values < high), series.index)


def _usable_years(frame: pd.DataFrame, rule: SampleRule) -> list[int]:
    # An impossible value in the user's file is reported later, not stepped around.
    known = pd.notna if rule.own else _within_limits
    usable = np.all([known(frame[column]) for column in rule.required], axis=0)
    return [int(year) for year in frame.index[usable]]


def _span(usable: list[int], rule: SampleRule, subject: str) -> tuple[int, int]:
    """The first and last year of the sample."""
    if not usable:
        raise DataError(f"{subject} has no year in which every series is known.")
    for option, year in (("--start", rule.start), ("--end", rule.end)):
        if year is not None and not usable[0] <= year <= usable[-1]:
            newer = "" if rule.own or year < usable[0] else " `dsgefit data update` may bring later years."
            raise DataError(
                f"{option} {year} is outside the years with data for {subject}, {year_ranges(usable)}.{newer}"
            )
    last = usable[-1] if rule.end is None else rule.end
    first = usable[0] if rule.start is None else rule.start
    if rule.own or (rule.start is not None and rule.end is not None):
        return first, last
    if rule.start is None and last >= FIRST_YEAR:
        first = max(first, FIRST_YEAR)
    candidates = runs(year for year in usable if first <= year <= last) or [(first, last)]
    if rule.start is not None:
        return first, candidates[0][1]
    if rule.end is not None:
        return candidates[-1][0], last
    return max(reversed(candidates), key=lambda run: run[1] - run[0])


def _fault(series: pd.Series) -> str:
    """What makes the series unusable, or nothing."""
    if series.isna().any():
        return f"is missing in {year_ranges(series.index[series.isna()])}"
    wrong = series[~_within_limits(series)]
    if wrong.empty:
        return ""
    needs = {"labour_share": "between 0 and 1", "tby": "finite"}.get(series.name, "positive to have a log")
    also = f" (see also {year_ranges(wrong.index[1:])})" if len(wrong) > 1 else ""
    # The series may have been divided by population, so its number would not be the one in the file.
    value = "negative" if wrong.iloc[0] < 0 else f"{wrong.iloc[0]:.6g}"
    return f"is {value} in {wrong.index[0]}{also}, but must be {needs}"


def _remedy(column: str, usable: list[int]) -> str:
    remedy = f"Correct the data, or avoid that with --start and --end (data cover {year_ranges(usable)})."
    return f"{remedy} {ALPHA_ADVICE}" if column == "labour_share" else remedy


def _check_length(first: int, last: int, rule: SampleRule, subject: str) -> list[Caution]:
    count = last - first + 1
    has = f"{counted(count, 'year')} ({year_ranges(range(first, last + 1))})"
    if count >= USUAL_YEARS:
        return []
    if rule.chosen and count >= FEWEST_YEARS:
        text = f"The sample has only {has}. With fewer than {USUAL_YEARS}, moments and intervals are rough."
        return [Caution("short-sample", text)]
    if rule.chosen:
        raise DataError(
            f"Too few years for {subject}: {has}. At least {FEWEST_YEARS} are needed, and {USUAL_YEARS} "
            "are advisable. Widen --start and --end."
        )
    accept = f" To accept so short a sample, give --start {first}." if count >= FEWEST_YEARS else ""
    raise DataError(f"Too few years for {subject}: {has}, where {USUAL_YEARS} are needed.{accept}")


def _left_out(
    rest: pd.DataFrame, usable: list[int], names: Mapping[str, str], rule: SampleRule
) -> list[Caution]:
    """Why years that the user did not exclude are not in the sample."""
    rest = rest.loc[FIRST_YEAR if rule.start is None else rule.start : rule.end]
    found = [
        f"The sample leaves out a year in which {names[column]} is impossible: it {fault}."
        for column in rule.required
        if (fault := _fault(rest[column].dropna()))
    ]
    if cut_off := [year for year in usable if year in rest.index]:
        found.append(f"The sample leaves out {year_ranges(cut_off)}, which a gap in the data cuts off.")
    return [Caution("sample-cut", text) for text in found]


def _check_variation(sample: pd.DataFrame, names: Mapping[str, str], subject: str) -> None:
    for column in ("y", "i", "h", "c", "tby"):
        if column in sample:
            values = sample[column].to_numpy()
            if np.ptp(values) <= 1e-9 * np.abs(values).max():
                raise DataError(
                    f"{subject}: {names[column]} is constant ({values[0]:.6g}) in "
                    f"{year_ranges(sample.index)}, so it has no cycle to measure. Is it the right series?"
                )
