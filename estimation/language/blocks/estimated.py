"""`estimated_params` and the blocks that amend it."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from estimation.language.blocks.declarations import PARAMETER, Declarations
from estimation.language.blocks.shocks import declared_pair
from estimation.language.definition import Estimated, Prior
from estimation.language.grammar import Syntax, first_token, parse, read_listing, subtrees
from estimation.language.notes import Notes
from estimation.language.source import Span
from estimation.language.statements import Statement

_SUBJECT = re.compile(r"(?:stderr\s+(\w+)|corr\s+(\w+)\s*,\s*(\w+)|(\w+))\s*(?:,|$)", re.IGNORECASE)
_POSITIVE = ("gamma_pdf", "inv_gamma_pdf", "inv_gamma1_pdf", "inv_gamma2_pdf", "weibull_pdf")
_SUPPORTS = {
    "normal_pdf": (-math.inf, math.inf),
    "uniform_pdf": (-math.inf, math.inf),
    "beta_pdf": (0.0, 1.0),
    **dict.fromkeys(_POSITIVE, (0.0, math.inf)),
}
_FORM = "A line here reads `name, initial, lower, upper;`, with or without a prior after it."


@dataclass
class EstimatedParams:
    """`number_of` gives a field's value, or NaN; `calibrated` says whether the file sets a name elsewhere."""

    declared: Declarations
    number_of: Callable[[Span, Syntax], float]
    calibrated: Callable[[str], bool]
    notes: Notes
    entries: dict[str, Estimated] = field(default_factory=dict)

    def read(self, block: Statement) -> None:
        options, _ = read_listing(block.rest)
        if "overwrite" in options:
            self.entries.clear()
        if "use_calibration" in options:
            for name in filter(self.calibrated, self.entries):
                self.entries[name] = replace(self.entries[name], initial=math.nan)
        for span in block.body:
            name, rest = self._subject(span)
            if not name:
                self.notes.skip("dsge_prior_weight")
            elif block.kind in ("estimated_params", "priors"):
                self.entries[name] = self._entry(name, rest)
            elif name in self.entries:
                self._amend(block.kind, name, rest)
            else:
                self.notes.notices.append(f"{span.quoted()} is not used: {name} is not in estimated_params.")

    def _subject(self, span: Span) -> tuple[str, Span]:
        """The name of what a line estimates, empty if it is outside the model, and the rest of the line."""
        found = _SUBJECT.match(span.text)
        if not found:
            raise span.error(_FORM)
        names, rest = [span.part(*found.span(g)) for g in range(1, 5) if found[g]], span.part(found.end())
        if found[4]:
            return "" if found[4] == "dsge_prior_weight" else self.declared.require(names[0], PARAMETER), rest
        first, second = declared_pair(names, self.declared)
        if first == second and not found[1]:
            raise span.error("A correlation is between two different shocks.")
        return f"stderr({first})" if found[1] else f"corr({first},{second})", rest

    def _fields(self, span: Span) -> tuple[list[float], str, list[float]]:
        """The numbers before the prior's shape, the shape, and the numbers after it. A blank is NaN."""
        before: list[float] = []
        after: list[float] = []
        shape = ""
        for trees in map(subtrees, subtrees(parse(span, "fields"))):
            word = first_token(trees[0]).lower() if trees else ""
            if word in _SUPPORTS:
                shape = word
            else:
                (after if shape else before).append(self.number_of(span, trees[0]) if trees else math.nan)
        return before, shape, after

    def _entry(self, name: str, span: Span) -> Estimated:
        before, shape, after = self._fields(span)
        if len(before) > 3 or len(before) == 2:
            raise span.error(_FORM)
        initial, lower, upper = (*before, *[math.nan] * 3)[:3]
        mean, low, high = _prior(shape, after) if shape else (math.nan, -math.inf, math.inf)
        prior = Prior(shape, mean, after[1] if len(after) > 1 else math.nan) if shape else None
        # Where the prior is zero, Dynare does not search either.
        return Estimated(
            name, _given(initial, mean), max(_given(lower, low), low), min(_given(upper, high), high), prior
        )

    def _amend(self, kind: str, name: str, span: Span) -> None:
        entry = self.entries[name]
        match kind, self._fields(span)[0]:
            case "estimated_params_remove", _:
                del self.entries[name]
            case "estimated_params_init", [initial]:
                self.entries[name] = replace(entry, initial=initial)
            case "estimated_params_bounds", [lower, upper]:
                self.entries[name] = replace(
                    entry, lower=_given(lower, entry.lower), upper=_given(upper, entry.upper)
                )
            case _:
                form = "name, initial" if kind.endswith("init") else "name, lower, upper"
                raise span.error(f"A line of {kind} reads `{form};`.")


def _given(value: float, default: float) -> float:
    return default if math.isnan(value) else value


def _prior(shape: str, numbers: list[float]) -> tuple[float, float, float]:
    """The mean and the two ends of the support."""
    mean, deviation, third, fourth = (*numbers, *[math.nan] * 4)[:4]
    low, high = _SUPPORTS[shape]
    if shape == "uniform_pdf":
        reach = math.sqrt(3) * abs(deviation)
        low, high = _given(mean - reach, low), _given(mean + reach, high)
        mean = _given((third + fourth) / 2, mean)
    return mean, _given(third, low), _given(fourth, high)
