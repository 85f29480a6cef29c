"""The values that a file has set so far: parameters, starting values and shocks."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace

from estimation.language.blocks.declarations import PARAMETER, Declarations
from estimation.language.blocks.shocks import Entries
from estimation.language.definition import SteadyState
from estimation.language.expression import (
    ZERO,
    Expression,
    evaluate,
    evaluate_all,
    number,
    substitute,
    symbol,
    symbols,
)
from estimation.language.notes import Notes


class State:
    """`starts` and `entries` hold expressions in the parameters, so that they follow θ.

    `solved` gives the variables' values after `steady`, on request, since they may have to be searched for.
    """

    def __init__(self, declared: Declarations, notes: Notes) -> None:
        self.declared = declared
        self.notes = notes
        self.parameters = dict.fromkeys(declared.names(PARAMETER), math.nan)
        self.computed_from: dict[str, frozenset[str]] = {}
        self.starts: dict[str, Expression] = {}
        self.entries: Entries = {}
        self.solved: Callable[[], Mapping[str, float]] = dict
        self._restarted: set[str] = set()  # variables that have been given a start since `steady`
        self._followed: set[str] = set()

    def follow(self, value: Expression) -> Expression:
        """Note that a starting value or a shock is written in these parameters."""
        self._followed.update(leaf.name for leaf in symbols([value]))
        return value

    def value_of(self, name: str) -> Expression:
        """What a declared name stands for outside the model block."""
        if name in self.parameters:
            return symbol(name)
        solved = {} if name in self._restarted else self.solved()
        return number(solved[name]) if name in solved else self.starts.get(name, ZERO)

    def number_of(self, name: str) -> float:
        return evaluate(self.value_of(name), self.parameters)

    def set_parameter(self, name: str, value: float, sources: frozenset[str]) -> None:
        """`sources` are the parameters that the value was computed from."""
        self._change(name, value)
        behind = (self.computed_from.get(source, frozenset()) for source in sources)
        self.computed_from[name] = sources.union(*behind) - {name}

    def set_start(self, name: str, value: Expression) -> None:
        self.starts[name] = value
        self._restarted.add(name)

    def set_solved(self, solved: Callable[[], Mapping[str, float]]) -> None:
        self.solved = solved
        self._restarted.clear()

    def run_steady(self, steady: SteadyState) -> None:
        """What `steady` leaves behind: the parameters that the steady state sets, and the variables."""
        values = self._numbers(steady)
        for name in self.parameters.keys() & values:
            self._change(name, values[name])
        self.set_solved(lambda: values)

    def finish(self, steady: SteadyState) -> None:
        """Dynare finds the steady state once more, but does not return to the shocks afterwards."""
        values = self._numbers(steady)
        for name in (name for name in self.parameters if name in values):
            self._pin(name, values[name])
            self.computed_from.pop(name, None)
        # A shock that uses what the steady state sets must follow the parameters behind it.
        known = {symbol(name): value for name, value in steady.values.items() if name in self._followed}
        for pair, entry in self.entries.items():
            self.entries[pair] = replace(entry, value=substitute([entry.value], known)[0])

    def _numbers(self, steady: SteadyState) -> dict[str, float]:
        formulas = steady.values
        numbers = evaluate_all(list(formulas.values()), self.parameters | steady.guesses)
        return dict(zip(formulas, numbers, strict=True))

    def _change(self, name: str, value: float) -> None:
        self._pin(name, value)
        self.parameters[name] = value

    def _pin(self, name: str, new: float) -> None:
        """Before a parameter changes, leave its old value in whatever was computed from it."""
        old = self.parameters[name]
        if name not in self._followed or math.isnan(old) or math.isclose(old, new, rel_tol=1e-13):
            return
        self._followed.remove(name)
        pinned = {symbol(name): number(old)}
        self.starts = dict(zip(self.starts, substitute(list(self.starts.values()), pinned), strict=True))
        values = substitute([entry.value for entry in self.entries.values()], pinned)
        for (pair, entry), value in zip(list(self.entries.items()), values, strict=True):
            if value is not entry.value:
                self.entries[pair] = replace(entry, value=value)
                self.notes.warn(
                    "shock-keeps-old-value",
                    f"{name} changes after the shocks block has used it. As in Dynare, the {entry.kind} of "
                    f"{' and '.join(dict.fromkeys(pair))} keeps the earlier {name} = {old:g}.",
                )
