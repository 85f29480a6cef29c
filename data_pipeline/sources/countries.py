"""One country's series from a published table, and which countries have enough."""

from dataclasses import replace

import pandas as pd

from data_pipeline.cautions import Caution
from data_pipeline.country import LABOUR_MEASURES, CountrySeries
from data_pipeline.errors import DataError, SettingsError, suggest
from data_pipeline.quality import doubts
from data_pipeline.sample import ALPHA_ADVICE, ChosenSample, SampleRule, choose_sample, sample_limits
from data_pipeline.sources.accounts import inconsistencies
from data_pipeline.sources.datasets import CITATIONS
from data_pipeline.sources.names import find_code
from data_pipeline.sources.panels import LABELS, Panel, load_panel

LABOUR_LABELS = {"hours": "hours worked per head", "employment": "employment per head"}
EMPLOYMENT_ADVICE = "Use --labour employment to measure labour by the number of workers."
NO_LABOUR_ADVICE = "Or give --labour none, which does without labour."


def load_country(
    country: str,
    *,
    source: str | None = None,
    labour: str = "hours",
    start: int | str | None = None,
    end: int | str | None = None,
    need_labour_share: bool = True,
) -> CountrySeries:
    """The sample for a country given by code or name. Without `source`, from the newest Penn World Table."""
    _check_labour(labour)
    rule = SampleRule(*sample_limits(start, end), need_labour_share)
    panel = load_panel(source)
    code = find_code(country, panel.names, panel.datasets[-1].vintage)
    sample = _advised_sample(panel, code, labour, rule)
    parts = {"hours": ["employment", "hours_per_worker"], "employment": ["employment"], "none": []}[labour]
    series = panel.frame.loc[code]
    within = series.loc[sample.frame.index]
    return CountrySeries(
        name=panel.names[code],
        code=code,
        frame=sample.frame,
        source=panel.vintage,
        citations=tuple(dict.fromkeys(CITATIONS[dataset.name] for dataset in panel.datasets)),
        notes=panel.notes,
        warnings=(
            *sample.warnings,
            *(_if_labour_ends_first(series, within.index[-1], panel) if end is None else ()),
            *doubts(sample.frame.join(within[parts]), _labels(labour)),
            *inconsistencies(within),
        ),
        labour=labour,
    )


def coverage(
    source: str | None = None, labour: str = "hours", need_labour_share: bool = True
) -> pd.DataFrame:
    """Each country's default sample (`start`, `end`, `years`), or the `reason` why it has none.

    A usable country's reason is empty; an unusable one has missing `start` and `end`, and 0 years.
    """
    _check_labour(labour)
    panel = load_panel(source)
    rule = SampleRule(need_labour_share=need_labour_share)
    rows = {}
    for code, name in sorted(panel.names.items()):
        try:
            years = _advised_sample(panel, code, labour, rule).frame.index
            rows[code] = (name, years[0], years[-1], len(years), "")
        except DataError as error:
            rows[code] = (name, None, None, 0, str(error))
    table = pd.DataFrame.from_dict(rows, orient="index", columns=["name", "start", "end", "years", "reason"])
    return table.astype({"start": "Int64", "end": "Int64"}).rename_axis("code")


def _check_labour(labour: str) -> None:
    if labour not in LABOUR_MEASURES:
        raise SettingsError(f"Unknown --labour {labour!r}. {suggest(labour, LABOUR_MEASURES)}")


def _labels(labour: str) -> dict[str, str]:
    return LABELS | {"h": LABOUR_LABELS.get(labour, labour)}


def _if_labour_ends_first(series: pd.DataFrame, last: int, panel: Panel) -> list[Caution]:
    pwt, accounts_end = panel.datasets[-1], series["y"].last_valid_index()
    if accounts_end <= last or str(last) != pwt.span[1]:
        return []
    return [
        Caution(
            "sample-cut",
            f"Output runs to {accounts_end}, but the sample ends in {last} with the labour data of "
            f"{pwt.vintage}. `dsgefit data update --source pwt` may bring later years.",
        )
    ]


def _sample(series: pd.DataFrame, name: str, labour: str, rule: SampleRule) -> ChosenSample:
    if labour != "none":
        per_worker = series["hours_per_worker"] if labour == "hours" else 1.0
        series = series.assign(h=series["employment_rate"] * per_worker)
    return choose_sample(series, _labels(labour), replace(rule, need_labour=labour != "none"), name)


def _advised_sample(panel: Panel, code: str, labour: str, rule: SampleRule) -> ChosenSample:
    """The sample, or an error that names the options that were tried and do give one."""
    series, name = panel.frame.loc[code], panel.names[code]
    try:
        return _sample(series, name, labour, rule)
    except DataError as error:
        message = str(error).removesuffix(f" {ALPHA_ADVICE}")
    without_share = replace(rule, need_labour_share=False)
    share_too = "together with --alpha investment-share"
    remedies = [
        ("employment", rule, EMPLOYMENT_ADVICE),
        (labour, without_share, ALPHA_ADVICE),
        ("employment", without_share, f"Use --labour employment {share_too}."),
        ("none", rule, "Use --labour none to do without labour."),
        ("none", without_share, f"Use --labour none {share_too}."),
    ]
    for other_labour, other_rule, advice in remedies:
        if (other_labour, other_rule) != (labour, rule):
            try:
                _sample(series, name, other_labour, other_rule)
            except DataError:
                continue
            # Whatever sample employment gives, no labour gives too.
            also = f" {NO_LABOUR_ADVICE}" if labour == "hours" and other_labour == "employment" else ""
            raise DataError(f"{message} {advice}{also}")
    raise DataError(message)
