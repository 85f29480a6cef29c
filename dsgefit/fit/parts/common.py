"""What several parts of a page say or do in the same way."""

import re
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import TypeVar

from data_pipeline.prose import counted
from dsgefit.fit.record import BAND_REACH, FitRecord, Span
from dsgefit.report.document import Figure, Number, Symbol, Text

Words = list[str | Symbol]
Item = TypeVar("Item")

BAND_NOTE = f" Bands are {BAND_REACH} standard errors either side of the data."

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


def objective_cell(value: float, record: FitRecord) -> Number:
    """What rounding leaves of an exact fit is shown as 0."""
    return Number(0.0, decimals=0) if record.is_exact(value) else Number(value)


def exact_note(objectives: Iterable[float], record: FitRecord) -> str:
    return " An objective of 0 is an exact fit." if any(map(record.is_exact, objectives)) else ""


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


def period_name(sample: Span) -> str:
    """The unit of time, as far as the dates show it."""
    patterns = {"year": r"\d{4}", "quarter": r"\d{4}Q\d", "month": r"\d{4}-\d\d"}
    return next((name for name, form in patterns.items() if re.fullmatch(form, str(sample.start))), "period")


def span(sample: Span) -> str:
    if sample.start is None:
        return "Typed-in targets"
    return f"{sample.start}–{sample.end}, {counted(sample.observations or 0, period_name(sample))}"
