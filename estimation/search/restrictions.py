"""What a job says of its parameters beyond their bounds: some follow others, and inequalities hold."""

import re
from collections.abc import Collection, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from data_pipeline.arithmetic import Arithmetic
from data_pipeline.arrays import Bools, Floats
from data_pipeline.errors import SettingsError, suggest
from estimation.model import Model


class Inequality(NamedTuple):
    """`smaller` <= `larger`. A strict one is read alike: the search stays a hair inside both."""

    text: str
    smaller: Arithmetic
    larger: Arithmetic


class Restrictions:
    """Dependent parameters, such as {"b": "0.5*a"}, and constraints, such as "a + b <= 1".

    A dependent parameter is a function of other parameters. A constraint may also read the steady state.
    """

    def __init__(
        self,
        model: Model,
        free: Collection[str] = (),
        dependent: Mapping[str, str] | None = None,
        constraints: Sequence[str] = (),
    ) -> None:
        self._model = model
        self._columns = {name: j for j, name in enumerate(model.parameters) if name not in model.derived}
        self.dependent = _in_order(
            {name: self._rule(name, text, free) for name, text in (dependent or {}).items()}
        )
        self.inequalities = tuple(part for text in constraints for part in _inequalities(text))
        for inequality in self.inequalities:
            self._check_names(inequality)

    def complete(self, params: Floats) -> Floats:
        """params[..., P], with every dependent parameter computed again."""
        if not self.dependent:
            return params
        params = params.copy()
        for name, rule in self.dependent.items():
            values = {other: params[..., self._columns[other]] for other in rule.names}
            params[..., self._columns[name]] = rule.evaluate(values)
        return params

    def slack(self, params: Floats) -> Floats:
        """params[B, P] -> larger - smaller [B, inequalities]: negative if broken, NaN if undefined."""
        names = {name for _, *sides in self.inequalities for side in sides for name in side.names}
        values = {name: params[:, self._columns[name]] for name in names if name in self._columns}
        if steady := sorted(names - values.keys()):
            values |= zip(steady, self._model.steady_values(steady, params).T, strict=True)
        slack = np.empty((len(params), len(self.inequalities)))
        with np.errstate(invalid="ignore"):
            for column, (_, smaller, larger) in enumerate(self.inequalities):
                slack[:, column] = larger.evaluate(values) - smaller.evaluate(values)
        return slack

    @property
    def any(self) -> bool:
        return bool(self.dependent or self.inequalities)

    def admit(self, params: Floats) -> Bools:
        """[B]: whether every dependent parameter is finite and every constraint holds."""
        return np.asarray(self._met(params).all(axis=1))

    def objections(self, params: Floats) -> list[str]:
        """Why each row of params[B, P] is not admitted; an empty text if it is."""
        texts = [f"the dependent parameter {name} is undefined" for name in self.dependent]
        texts += [f"the constraint {inequality.text} is broken" for inequality in self.inequalities]
        return ["" if met.all() else texts[met.argmin()] for met in self._met(params)]

    def _met(self, params: Floats) -> Bools:
        columns = [self._columns[name] for name in self.dependent]
        return np.hstack([np.isfinite(params[:, columns]), self.slack(params) >= 0])

    def _rule(self, name: str, text: str, free: Collection[str]) -> Arithmetic:
        if name in free:
            raise SettingsError(f"{name} is both estimated and dependent. Choose one.")
        rule = Arithmetic(text, f"the rule for {name},")
        for used in (name, *rule.names):
            if used in self._columns:
                continue
            if used in self._model.steady_names:
                raise SettingsError(
                    f"The dependent parameter {name} = {text} involves {used}, which the steady state "
                    "determines. Use only parameters that can be set, or put the rule in the model's "
                    "steady_state_model block."
                )
            raise SettingsError(
                f"The dependent parameter {name} = {text} involves {used}, which is not a parameter of "
                f"{self._model.name}. {suggest(used, self._columns)}"
            )
        return rule

    def _check_names(self, inequality: Inequality) -> None:
        known = [*self._columns, *self._model.steady_names]
        for name in (*inequality.smaller.names, *inequality.larger.names):
            if name not in known:
                raise SettingsError(
                    f"The constraint {inequality.text} involves {name}, which is neither a parameter of "
                    f"{self._model.name} nor part of its steady state. {suggest(name, known)}"
                )


def _in_order(rules: dict[str, Arithmetic]) -> dict[str, Arithmetic]:
    """The same rules, each after those that it reads."""
    try:
        order = list(TopologicalSorter({name: rule.names for name, rule in rules.items()}).static_order())
    except CycleError as error:
        circle = ", which depends on ".join(reversed(error.args[1][:-1]))
        raise SettingsError(
            f"The dependent parameters are circular: {error.args[1][-1]} depends on {circle}. "
            "Estimate or fix one of them."
        ) from None
    return {name: rules[name] for name in order if name in rules}


def _inequalities(text: str) -> list[Inequality]:
    """One for `a <= b`, and two for `a <= b <= c`."""
    pieces = [piece.strip() for piece in re.split(r"(<=?|>=?|[≤≥])", text)]
    sides, signs = pieces[::2], pieces[1::2]
    if any("=" in side for side in sides):
        raise SettingsError(
            f"The constraint '{text}' is not an inequality. Write <= or >=; for an equality, make one "
            "parameter depend on the others, under [dependent]."
        )
    if not signs or not all(sides):
        raise SettingsError(f"The constraint '{text}' needs <= or >= between two sides, as in a + b <= 1.")
    found = []
    for (left, right), sign in zip(pairwise(sides), signs, strict=True):
        pair = [Arithmetic(side, f"the constraint '{text}' at") for side in (left, right)]
        smaller, larger = pair if sign[0] in "<≤" else pair[::-1]
        found.append(Inequality(f"{left} {sign} {right}", smaller, larger))
    return found
