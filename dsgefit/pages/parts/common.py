"""What several parts of a page say or do in the same way."""

import re
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import TypeVar

from data_pipeline.prose import counted
from dsgefit.record.assessment import BAND_REACH
from dsgefit.report.document import Figure, Number, Symbol, Text
from dsgefit.stored import Content

Words = list[str | Symbol]
Item = TypeVar("Item")

BAND_NOTE = f" Bands are {BAND_REACH} standard errors either side of the data."

# Of the objective that a model with all its moments at zero would have: misses of about 1 in 100,000.
_NEGLIGIBLE = 1e-10
_STEADY_STATES = {"capital": "k", "output": "y"}


def figures(
    name: str, caption: Text, draw: Callable[..., None], items: Sequence[Item], most: int = 12
) -> list[Figure]:
    """`draw(items, figure)`, continued in further figures so that each fits on a page."""
    return [
        Figure(
            f"{name}_{first // most + 1}" if first else name,
            "The previous figure, continued." if first else caption,
            partial(draw, items[first : first + most]),
        )
        for first in range(0, len(items), most)
    ]


def given_cell(value: float) -> Number:
    """A value that someone chose keeps its digits, up to six, and gains no zeros."""
    digits = f"{abs(value):.5e}".partition("e")[0].replace(".", "").rstrip("0")
    return Number(value, max(len(digits), 1))


def objective_cell(value: float | None, content: Content) -> Number:
    """What rounding leaves of an exact fit is shown as 0."""
    return Number(value, decimals=0) if is_negligible(value, content) else Number(value)


def exact_note(objectives: Iterable[float | None], content: Content) -> str:
    return " An objective of 0 is an exact fit." * any(is_negligible(x, content) for x in objectives)


def is_negligible(objective: float | None, content: Content) -> bool:
    size = sum(row["weight"] * row["data"] ** 2 for row in content["moments"] if row["targeted"])
    return objective is not None and objective <= _NEGLIGIBLE * size


def product_symbol(name: str, times: str, sign: str = " ") -> Symbol:
    """A parameter times the steady state that frees it of units: φ k."""
    return Symbol(f"{name}{sign}{_STEADY_STATES.get(times, times)}")


def with_symbols(sentence: str, names: Iterable[str]) -> Words:
    """The sentence with these names as symbols, except in options. One letter alone may be a word."""
    known = sorted((name for name in names if len(name) > 1), key=len, reverse=True)
    if not known:
        return [sentence]
    parts = re.split(rf"(?<![-\w])({'|'.join(map(re.escape, known))})(?!\w)", sentence)
    return [Symbol(part) if index % 2 else part for index, part in enumerate(parts)]


def percent(level: float) -> str:
    return f"{100 * level:g}%"


def period_name(sample: Content) -> str:
    """The unit of time, as far as the dates show it."""
    patterns = {"year": r"\d{4}", "quarter": r"\d{4}Q\d", "month": r"\d{4}-\d\d"}
    return next(
        (name for name, form in patterns.items() if re.fullmatch(form, str(sample["start"]))), "period"
    )


def span(sample: Content) -> str:
    if sample["start"] is None:
        return "Typed-in targets"
    return f"{sample['start']}–{sample['end']}, {counted(sample['observations'], period_name(sample))}"
