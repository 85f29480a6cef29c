"""The values that a file has set so far: parameters, starting values, shocks and MATLAB's own variables."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import NormalDist

from data_pipeline.errors import suggest
from estimation.language.blocks.declarations import PARAMETER, Declarations
from estimation.language.blocks.shocks import Entries
from estimation.language.definition import Assignment
from estimation.language.expression import ZERO, Expression, evaluate, number, substitute, symbol, symbols
from estimation.language.grammar import Syntax, parse, subtrees
from estimation.language.notes import Notes
from estimation.language.resolve import Use, builtin, resolve
from estimation.language.source import Span

_CONSTANTS = {"pi": math.pi, "eps": 2.0**-52, "true": 1.0, "false": 0.0}
_FUNCTIONS: Mapping[str, Callable[..., float]] = {
    "floor": math.floor, "ceil": math.ceil, "fix": math.trunc, "log2": math.log2, "log1p": math.log1p,
    "expm1": math.expm1, "gamma": math.gamma, "gammaln": math.lgamma, "power": math.pow,
    "mod": lambda a, b: a % b,
    "round": lambda x: math.copysign(math.floor(abs(x) + 0.5), x),
    "norminv": lambda p, *moments: NormalDist(*moments).inv_cdf(p),
}  # fmt: skip


class UnknowableError(Exception):
    """Only MATLAB could give the value of a name. The message says which."""


@dataclass(frozen=True)
class Held:
    """A MATLAB variable: a scalar or a row of numbers, and the parameters that it was computed from."""

    numbers: tuple[float, ...]
    sources: frozenset[str] = frozenset()


class State:
    """`starts` and `entries` hold expressions in the parameters, so that they follow θ.

    `workspace` has None for a variable that a skipped line set; `opaque` says that one may have set any.
    """

    def __init__(self, declared: Declarations, steps: Sequence[Assignment], notes: Notes) -> None:
        self.declared = declared
        self.notes = notes
        self.parameters = dict.fromkeys(declared.names(PARAMETER), math.nan)
        self.computed_from: dict[str, frozenset[str]] = {}
        self.starts: dict[str, Expression] = {}
        self.entries: Entries = {}
        self.workspace: dict[str, Held | None] = {}
        self.fields: set[str] = set()  # the workspace's dotted names
        self.opaque = False
        self._steps = steps
        self._solved: dict[str, float | None] = {}  # variables after `steady`; None if found numerically
        self._followed: set[str] = set()
        self._read: set[str] = set()

    def expression(self, span: Span) -> Expression:
        """The value of a Dynare expression, which goes on following the parameters in it."""
        value = resolve(span, subtrees(parse(span, "value"))[0], self._in_dynare)
        self._followed.update(leaf.name for leaf in symbols([value]))
        return value

    def scalar(self, span: Span, tree: Syntax | None = None, *, matlab: bool = False) -> Held:
        """The present value of an expression. MATLAB sees its own copies of the parameters."""
        self._read = set()
        scope = self._in_matlab if matlab else self._in_dynare
        value = resolve(span, tree or subtrees(parse(span, "value"))[0], scope)
        sources = self._read | {leaf.name for leaf in symbols([value])}
        return Held((evaluate(value, self.parameters),), frozenset(sources))

    def set_parameter(self, name: str, value: Held) -> None:
        """Set a parameter and MATLAB's copy of it."""
        self._change(name, value.numbers[0])
        behind = (self.computed_from.get(source, frozenset()) for source in value.sources)
        self.computed_from[name] = value.sources.union(*behind) - {name}
        self.workspace[name] = Held(value.numbers, frozenset([name]))

    def set_start(self, name: str, value: Expression) -> None:
        self.starts[name] = value
        self._solved.pop(name, None)

    def run_steady(self, variables: list[str]) -> None:
        """What `steady` leaves behind: the parameters that steady_state_model sets, and the steady state."""
        values = self._steady_values()
        for step in self._steps:
            if step.name in self.parameters:
                self._change(step.name, values[step.name])
        self._solved = {name: values[name] if self._steps else None for name in variables}

    def finish(self) -> None:
        """Dynare runs steady_state_model once more, but does not return to the shocks afterwards."""
        values = self._steady_values()
        for name in self.parameters:
            self._pin(name, values[name])
        for step in self._steps:
            self.computed_from.pop(step.name, None)
        if any(step.name in self._followed for step in self._steps):
            self._inline_steady_state()

    def _inline_steady_state(self) -> None:
        """A shock that uses what steady_state_model sets must follow the parameters behind it."""
        others = (name for name in self.declared.kinds if name not in self.parameters)
        known = {symbol(name): self.starts.get(name, ZERO) for name in others}
        for step in self._steps:
            known[symbol(step.name)] = substitute([step.value], known)[0]
        for pair, entry in self.entries.items():
            self.entries[pair] = replace(entry, value=substitute([entry.value], known)[0])

    def _steady_values(self) -> dict[str, float]:
        values = dict.fromkeys(self.declared.kinds, 0.0) | self.parameters
        if self._steps:
            values |= {name: evaluate(start, self.parameters) for name, start in self.starts.items()}
        for step in self._steps:
            values[step.name] = evaluate(step.value, values)
        return values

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

    def _in_dynare(self, use: Use) -> Expression:
        name = use.name
        if name not in self.declared.kinds:
            return self._in_matlab(use)
        if use.arguments:
            raise use.error(f"{name} takes no lead or lag here. For a product, write {name}*(...).")
        if name in self.parameters:
            return symbol(name)
        if name not in self._solved:
            return self.starts.get(name, ZERO)
        solved = self._solved[name]
        if solved is None:
            raise UnknowableError(f"it uses the steady state of {name}, which is only found later")
        return number(solved)

    def _in_matlab(self, use: Use) -> Expression:
        name = use.name
        numbers = [evaluate(argument, self.parameters) for argument in use.arguments]
        if name in self.workspace:
            return self._element(name, numbers)
        if name == "M_.params" and len(numbers) == 1 and numbers[0] in range(1, len(self.parameters) + 1):
            return symbol(list(self.parameters)[int(numbers[0]) - 1])
        if (known := builtin(use)) is not None:
            return known
        if name in _CONSTANTS and not numbers:
            return number(_CONSTANTS[name])
        if name in _FUNCTIONS:
            self._read.update(leaf.name for leaf in symbols(use.arguments))
            try:
                return number(_FUNCTIONS[name](*numbers))
            except (ArithmeticError, ValueError, TypeError):
                raise use.error(f"{name} has no value for these arguments.") from None
        if numbers or self.opaque or not name.isidentifier():
            raise UnknowableError(f"only MATLAB could work out {name}")
        near = suggest(name, [*self.parameters, *self.workspace])
        raise use.error(f"{name} has no value here: it is neither declared nor set above. {near}")

    def _element(self, name: str, index: list[float]) -> Expression:
        held = self.workspace[name]
        count = len(held.numbers) if held else 0
        if index[:-1] == [1]:
            index = index[1:]
        position = index[0] if len(index) == 1 else 1 if count == 1 and not index else 0
        if held is None or position not in range(1, count + 1):
            raise UnknowableError(f"only MATLAB could work out {name}")
        self._read |= held.sources
        return number(held.numbers[int(position) - 1])
