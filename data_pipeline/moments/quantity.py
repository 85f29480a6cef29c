"""A quantity: arithmetic on series and their lags, such as `y`, `log(c/y)` or `y - y(-1)`."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from data_pipeline.arithmetic import Arithmetic
from data_pipeline.arrays import Floats
from data_pipeline.errors import SettingsError

LONGEST_LAG = 400

_DATED = re.compile(r"([\w.]+)\(([-+]?\d{1,9})\)")
_DATED_IN_TEXT = re.compile(r"(\w+)\s*\(\s*-\s*(\d+)\s*\)")
_KINK = re.compile(r"\b(abs|min|max)\s*\(")


class Term(NamedTuple):
    """The value of `name`, `lag` periods ago."""

    name: str
    lag: int = 0


@dataclass(frozen=True)
class Quantity:
    """A series, or arithmetic on several. With `log`, the logarithm of that."""

    text: str
    log: bool = False

    @cached_property
    def _arithmetic(self) -> Arithmetic:
        return Arithmetic(self.text, "the observable")

    @cached_property
    def _terms(self) -> dict[str, Term]:
        terms = {}
        for leaf in self._arithmetic.names:
            dated = _DATED.fullmatch(leaf)
            terms[leaf] = Term(dated[1], -int(dated[2])) if dated else Term(leaf)
            if not 0 <= terms[leaf].lag <= LONGEST_LAG:
                raise SettingsError(
                    f"Cannot use {leaf} in '{self.text}'. Lags go up to {LONGEST_LAG}, as in "
                    f"{terms[leaf].name}(-1), and there are no leads."
                )
        return terms

    @cached_property
    def terms(self) -> tuple[Term, ...]:
        return tuple(dict.fromkeys(self._terms.values()))

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(term.name for term in self.terms))

    @property
    def longest_lag(self) -> int:
        return max((term.lag for term in self.terms), default=0)

    @cached_property
    def variable(self) -> str | None:
        """The name of the one series that this is, or is the logarithm of. None for other arithmetic."""
        leaves = self._arithmetic.names
        if len(leaves) == 1 and self.text.strip().strip("`") == self.names[0]:
            return leaves[0]
        return None

    def substituted(self, texts: Mapping[Term, str]) -> "Quantity":
        """This quantity, with other arithmetic in place of some lagged terms."""
        text = _DATED_IN_TEXT.sub(lambda found: texts.get(Term(found[1], int(found[2])), found[0]), self.text)
        return Quantity(text, self.log)

    def evaluate(self, values: Mapping[Term, Any]) -> Any:
        """Its value, given a number or an array for each term; NaN where it is undefined."""
        value = self._arithmetic.evaluate({leaf: values[term] for leaf, term in self._terms.items()})
        with np.errstate(all="ignore"):
            return np.log(value) if self.log else value

    def on_series(self, series: Mapping[str, Floats]) -> Floats:
        """series[name][..., T] -> [..., T]. The first `longest_lag` periods are NaN."""
        values = {}
        for term in self.terms:
            values[term] = np.roll(series[term.name], term.lag, axis=-1).astype(float)
            values[term][..., : term.lag] = np.nan
        return np.asarray(self.evaluate(values))

    def linearised(self, levels: Mapping[str, Floats]) -> tuple[Floats, Floats]:
        """Its value [B] and its derivatives [B, terms], where each series stays at levels[name][B].

        The derivatives are exact to rounding: f'(x) = Im f(x + ih) / h for a tiny h (a complex step).
        Both are NaN where the quantity is undefined.
        """
        if _KINK.search(self.text):
            raise SettingsError(
                f"'{self.text}' has a kink, which an approximation around the steady state cannot show. "
                "Leave out abs, min and max."
            )
        at = {term: levels[term.name] for term in self.terms}
        value, step = self.evaluate(at), 1e-100
        if self.variable:
            with np.errstate(divide="ignore"):
                slopes = [1 / at[self.terms[0]] if self.log else np.ones(len(value))]
        else:
            slopes = [self.evaluate(at | {term: at[term] + 1j * step}).imag / step for term in self.terms]
        defined = np.isfinite(value)
        return np.where(defined, value, np.nan), np.where(defined, slopes, np.nan).T
