"""Whether shocks to the trend matter more in emerging economies, as Aguiar and Gopinath (2007) hold."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from math import isfinite, nan
from statistics import median
from typing import NamedTuple

from dsgefit.atlas.figures import draw_groups
from dsgefit.atlas.rows import Country
from dsgefit.country.verdicts import RANDOM_WALK, TREND_SHOCK, is_share_capped, is_trend_established
from dsgefit.report.document import Block, Cell, Figure, Number, Symbol, Table, Text
from dsgefit.report.numbers import format_number

# The members of the OECD in 1973, less Turkey. That is how countries stood over most of these samples.
DEVELOPED = (
    "AUS", "AUT", "BEL", "CAN", "CHE", "DEU", "DNK", "ESP", "FIN", "FRA", "GBR", "GRC",
    "IRL", "ISL", "ITA", "JPN", "LUX", "NLD", "NOR", "NZL", "PRT", "SWE", "USA",
)  # fmt: skip
_FEWEST = 4  # in each group; with three and three, no ranking is significant at 5%


class Split(NamedTuple):
    """One measure in the two groups of countries."""

    emerging: Mapping[str, float]  # by code
    developed: Mapping[str, float]

    @property
    def p_value(self) -> float:
        """Of Mann and Whitney's two-sided rank test, which a few wild estimates cannot sway."""
        from scipy.stats import mannwhitneyu

        if min(map(len, self)) < _FEWEST:
            return nan
        return float(mannwhitneyu(list(self.emerging.values()), list(self.developed.values())).pvalue)

    @property
    def medians(self) -> list[float]:
        return [median(group.values()) if group else nan for group in self]


def random_walk_share(country: Country) -> float:
    share = country.result.derived.get(RANDOM_WALK)
    return share.estimate if share else nan


def _output_share(country: Country) -> float:
    return country.result.variance_shares.get("y", {}).get(TREND_SHOCK, nan)


def _split(countries: Sequence[Country], measure: Callable[[Country], float]) -> Split:
    # Rounded, so that estimates at zero count as ties.
    known = {c.code: round(measure(c), 6) for c in countries if isfinite(measure(c))}
    return Split(
        {code: value for code, value in known.items() if code not in DEVELOPED},
        {code: value for code, value in known.items() if code in DEVELOPED},
    )


def trend_findings(countries: Sequence[Country]) -> Iterator[Text]:
    split = _split(countries, random_walk_share)
    if not (split.emerging and split.developed):
        return
    (emerging, developed), p_value = split.medians, split.p_value
    if not isfinite(p_value):
        answer, test = "There are too few countries to say where trend shocks matter more", ""
    else:
        test = f" (rank test: p = {p_value:.3f})"
        answer = "Trend shocks cannot be said to matter more in emerging economies"
        if p_value <= 0.05:
            answer = f"Trend shocks matter {'more' if emerging > developed else 'less'} in emerging economies"
    yield (
        f"{answer}: the median random-walk share of the Solow residual is {format_number(emerging)} in "
        f"{len(split.emerging)} emerging and {format_number(developed)} in {len(split.developed)} developed "
        f"ones{test}."
    )
    shares = [c.result.derived[RANDOM_WALK] for c in countries if RANDOM_WALK in c.result.derived]
    if bounded := [share for share in shares if isfinite(share.interval[0])]:
        count = sum(map(is_trend_established, bounded))
        yield f"The interval of that share stays clear of zero in {count} of {len(bounded)} countries."
    if capped := sum(is_share_capped(country.result) for country in countries):
        yield [
            f"In {capped} of the countries, the upper bound of ",
            Symbol("rho_g"),
            " sets the size of the share.",
        ]


def trend_blocks(countries: Sequence[Country]) -> list[Block]:
    splits = {
        "random-walk share of the Solow residual": _split(countries, random_walk_share),
        "trend shocks' share in output's variance": _split(countries, _output_share),
    }
    splits = {name: split for name, split in splits.items() if split.emerging or split.developed}
    if not splits:
        return []
    measures: list[tuple[Text, Split]] = [
        *splits.items(),
        ([Symbol("std(c)/std(y)"), " in the data"], _split(countries, lambda c: c.consumption.data)),
    ]
    rows: list[list[Cell]] = [
        [name, *(Number(value, decimals=2) for value in split.medians), Number(split.p_value, decimals=3)]
        for name, split in measures
    ]
    note = (
        "Developed: the members of the OECD in 1973, less Turkey. Emerging: all others. The p-value is that "
        "of Mann and Whitney's rank test, which takes the countries as independent."
    )
    caption = "Each country's estimate, in order within its group. The dashed lines are the medians."
    groups = {name: split._asdict() for name, split in splits.items()}
    return [
        Table("trend", "Medians by group", ["measure", "emerging", "developed", "p-value"], rows, note),
        Figure("trend", caption, partial(draw_groups, groups)),
    ]
