"""A model's equations, with one more for each quantity asked of it, and their Taylor coefficients."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import permutations
from math import factorial
from typing import Any

import numpy as np

from data_pipeline.arrays import Ints
from data_pipeline.errors import SettingsError, suggest
from data_pipeline.moments.quantity import Quantity, Term
from estimation.language.blocks.timing import shifted
from estimation.language.expression import (
    ONE,
    ZERO,
    Expression,
    apply,
    map_leaves,
    number,
    substitute,
    symbol,
    symbols,
)
from estimation.pruned.derivatives import Derivatives
from estimation.solver.compiled import CompiledModel
from estimation.solver.tape import Tape

_OPERATIONS = {
    "add": "add", "subtract": "sub", "multiply": "mul", "divide": "div", "power": "pow",
    "negative": "neg", "log": "log", "exp": "exp", "sqrt": "sqrt",
}  # fmt: skip


@dataclass(frozen=True)
class System:
    """E f(y(+1)[forward], y, y(-1)[states], u) = 0, where y is the model's variables and some more.

    The added variables are the quantities that are not plain variables, and the lags that those read.
    `outputs` gives each quantity's place in y.
    """

    model: CompiledModel
    variables: tuple[str, ...]
    residuals: tuple[Expression, ...]
    states: Ints
    outputs: Ints
    lags: Mapping[str, Expression]  # the variable and date that each added lag stands for

    @property
    def arguments(self) -> list[Expression]:
        """Those of f, in order."""
        return [
            *(symbol(self.variables[j], 1) for j in self.model.forward),
            *(symbol(name) for name in self.variables),
            *(symbol(self.variables[j], -1) for j in self.states),
            *(symbol(name) for name in self.model.shocks),
        ]

    def tape_of(self, outputs: Sequence[Sequence[Expression]]) -> Tape:
        """As the model's `tape_of`, for expressions that may hold the added lags."""

        def original(leaf: Expression) -> Expression:
            held = self.lags.get(leaf.name)
            return symbol(held.name, held.shift + leaf.shift) if held else leaf

        return self.model.tape_of([map_leaves(group, original) for group in outputs])


def extended(model: CompiledModel, quantities: Sequence[Quantity], differenced: Sequence[bool]) -> System:
    """The system whose outputs are the quantities, or their changes where `differenced`."""
    definitions: dict[str, Expression] = {}
    lags: dict[str, Expression] = {}
    states = [model.variables[j] for j in model.states]

    def dated(leaf: Expression) -> Expression:
        """A lag of j is a lag of one in a variable that holds the lag j − 1."""
        if leaf.op == "steady":
            return leaf
        term = Term(leaf.name, -leaf.shift)
        name = term.name
        if name not in model.variables:
            if name not in model.parameters:
                advice = suggest(name, model.variables[: model.declared])
                raise SettingsError(f"The model has no variable '{name}'. {advice}")
            return symbol(name)
        for lag in range(1, term.lag):
            states.append(name)
            earlier, name = symbol(name, -1), f"{term.name}.past{lag}"
            definitions[name], lags[name] = earlier, symbol(term.name, -lag)
        if term.lag:
            states.append(name)
        return symbol(name, -min(term.lag, 1))

    outputs = []
    for place, quantity in enumerate(quantities):
        leaves = {term: symbol(term.name, -term.lag) for term in quantity.terms}
        value = _formula(quantity, leaves)
        if differenced[place]:
            value = _written_out(model, value)
            value -= shifted(value, -1, model.variables)
        (value,) = map_leaves([value], dated)
        if value.op == "symbol" and value.shift == 0 and value.name in model.variables:
            outputs.append(value.name)
            continue
        outputs.append(f"quantity.{place}")
        definitions[outputs[-1]] = value
    variables = (*model.variables, *definitions)
    residuals = [equation.residual for equation in model.definition.equations]
    return System(
        model,
        variables,
        residuals=(*residuals, *(symbol(name) - value for name, value in definitions.items())),
        states=np.array([variables.index(name) for name in dict.fromkeys(states)], dtype=np.int64),
        outputs=np.array([variables.index(name) for name in outputs], dtype=np.int64),
        lags=lags,
    )


def _written_out(model: CompiledModel, root: Expression) -> Expression:
    """`root`, with the right side of each equation such as `log_p = log(p)` in place of its left.

    The lag of log_p would be a state that is not linear in the unit root of p. That of p is a state already.
    """
    states, formulas = {model.variables[j] for j in model.states}, {}
    for equation in model.definition.equations:
        if equation.residual.op == "sub":
            left, right = equation.residual.args
            known = all(leaf.shift <= 0 and leaf.name not in model.shocks for leaf in symbols([right]))
            if known and left.op == "symbol" and not left.shift and left.name in model.variables:
                formulas[left.name] = right
    while names := [leaf.name for leaf in symbols([root]) if leaf.name in formulas.keys() - states]:
        formula = formulas.pop(names[0])
        uses = [leaf for leaf in symbols([root]) if leaf.name == names[0]]
        (root,) = substitute([root], {leaf: shifted(formula, leaf.shift, model.variables) for leaf in uses})
    return root


@dataclass(frozen=True)
class _Symbolic:
    """Stands in for an array, so that evaluating a quantity builds its expression."""

    node: Expression
    text: str

    def __array_ufunc__(self, function: np.ufunc, _method: str, *arguments: Any) -> "_Symbolic":
        nodes = [x.node if isinstance(x, _Symbolic) else number(x) for x in arguments]
        if function is np.log10:
            return _Symbolic(apply("log", *nodes) / number(np.log(10)), self.text)
        if function.__name__ not in _OPERATIONS:
            raise SettingsError(
                f"'{self.text}' has a kink, which an approximation around the steady state cannot show. "
                "Leave out abs, min and max."
            )
        return _Symbolic(apply(_OPERATIONS[function.__name__], *nodes), self.text)


def _formula(quantity: Quantity, leaves: Mapping[Term, Expression]) -> Expression:
    value = quantity.evaluate({term: _Symbolic(leaf, quantity.text) for term, leaf in leaves.items()})
    return value.node if isinstance(value, _Symbolic) else number(value)


@dataclass(frozen=True)
class Curvature:
    """The Taylor coefficients of one equation beyond the first, in the k arguments that have any.

    With d their deviations, the equation gains Σ second[a, b] d_a d_b + Σ third[a, b, c] d_a d_b d_c.
    """

    equation: int
    arguments: Ints  # [k], places among the system's arguments
    second: Ints  # [k, k], places among the `Expansion`'s coefficients
    third: Ints  # [k, k, k]; empty at second order


@dataclass(frozen=True)
class Expansion:
    """The distinct Taylor coefficients of a system, of which the first is zero, and where each belongs."""

    coefficients: list[Expression]
    jacobian: Ints  # [equations, arguments]
    curvatures: list[Curvature]


def expand(system: System, order: int) -> Expansion:
    arguments = system.arguments
    differentiator, places = Derivatives(arguments), {ZERO: 0}
    jacobian = np.zeros((len(system.residuals), len(arguments)), dtype=np.int64)
    curvatures = []
    for equation, residual in enumerate(system.residuals):
        derivatives = differentiator.up_to(order, residual)
        curved = sorted({argument for key in derivatives if len(key) > 1 for argument in key})
        k = len(curved)
        tensors = {2: np.zeros((k, k), np.int64), 3: np.zeros((k if order > 2 else 0,) * 3, np.int64)}
        for key, derivative in derivatives.items():
            place = places.setdefault(derivative * (ONE / number(factorial(len(key)))), len(places))
            if len(key) == 1:
                jacobian[equation, key[0]] = place
                continue
            for index in permutations(map(curved.index, key)):
                tensors[len(key)][index] = place
        if curved:
            curvatures.append(Curvature(equation, np.array(curved), tensors[2], tensors[3]))
    return Expansion(list(places), jacobian, curvatures)
