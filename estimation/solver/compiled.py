"""A model ready for numbers: parameter values in, steady state and first derivatives out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from data_pipeline.arrays import Floats, Ints
from data_pipeline.cautions import Caution
from data_pipeline.errors import ModelError, SettingsError, suggest
from estimation.language.definition import (
    Estimated,
    Label,
    MethodOfMoments,
    ModelDefinition,
    Requested,
    Trend,
)
from estimation.language.expression import Expression
from estimation.language.packing import unpack
from estimation.solver.linear import LinearModel
from estimation.solver.linearised import Linearised
from estimation.solver.path import Path
from estimation.solver.steady_state.numerical import NumericalSteadyState
from estimation.solver.tape import Tape, record


class Place(NamedTuple):
    """Where the file has an equation, or sets a name of the steady state."""

    name: str
    file: str
    line: int


class Formulas(NamedTuple):
    """What the tapes were made from: their `inputs`, and each name's steady state in terms of those."""

    definition: ModelDefinition
    inputs: list[Expression]
    steady_state: Path


@dataclass(frozen=True, eq=False)
class CompiledModel(LinearModel):
    """A E x(+1) + B x + C x(-1) + D e = 0 as a function of the parameters. Picklable and thread-safe.

    `variables` has the `declared` ones first, then auxiliaries. `states` and `forward` list those with a
    lag and with a lead. `rows` and `columns` place the Jacobian's entries in [A B C D], row by row.
    `derived` are the parameters that the steady state sets. `noisy` lists the variables that have a
    measurement error. Other fields are described in `ModelDefinition`, `SteadyState` and `Plan`.
    """

    name: str
    digest: str
    variables: tuple[str, ...]
    declared: int
    shocks: tuple[str, ...]
    parameters: tuple[str, ...]
    defaults: Floats
    derived: frozenset[str]
    frozen: Mapping[str, str]
    origin: str
    files: Mapping[str, str]
    computed_from: Mapping[str, tuple[str, ...]]
    trends: Mapping[str, Trend]
    observed: tuple[str, ...]
    noisy: tuple[str, ...]
    estimated: tuple[Estimated, ...]
    method_of_moments: MethodOfMoments | None
    labels: Mapping[str, Label]
    requested: Requested
    notices: tuple[str, ...]
    warnings: tuple[Caution, ...]
    equations: tuple[Place, ...]
    assignments: tuple[Place, ...]
    states: Ints
    forward: Ints
    rows: Ints
    columns: Ints
    numerical: NumericalSteadyState | None
    drifting: NumericalSteadyState | None
    # The tapes read the parameters, followed by what each of these finds.
    searches: tuple[NumericalSteadyState, ...]
    root_places: tuple[str, ...]
    guard_reasons: tuple[str, ...]
    linear_tape: Tape
    residual_tape: Tape
    steady_tape: Tape
    steady_names: tuple[str, ...]
    noise_tape: Tape
    packed_formulas: bytes = field(repr=False)
    _selections: dict[tuple[str, ...], Tape] = field(default_factory=dict, repr=False)

    def linearise(self, params: Floats) -> Linearised:
        """Linearise at each row of `params` [B, P]. A row's numbers do not depend on the other rows."""
        return self.linearise_at(self.tape_inputs(params))

    def linearise_at(self, inputs: Floats) -> Linearised:
        (values, steady_state, root), status = self.linear_tape.run(inputs)
        shocks = len(self.shocks)
        return Linearised(values, steady_state, root.reshape(len(root), shocks, shocks), status)

    def noise_root(self, params: Floats) -> Floats:
        """The lower Cholesky factor of the measurement errors' covariance, [B, noisy, noisy]."""
        inputs = np.zeros((len(params), self.noise_tape.inputs))
        inputs[:, : len(self.parameters)] = params
        if max(self.noise_tape.columns_read(), default=0) >= len(self.parameters):
            inputs = self.tape_inputs(params)
        (root,), _ = self.noise_tape.run(inputs)
        return root.reshape(len(root), len(self.noisy), len(self.noisy))

    @property
    def definition(self) -> ModelDefinition:
        return _unpacked(self.packed_formulas).definition

    def tape_of(self, outputs: Sequence[Sequence[Expression]]) -> Tape:
        """Expressions in the parameters, variables and shocks, at the steady state, from `tape_inputs`."""
        _, inputs, steady_state = _unpacked(self.packed_formulas)
        return record(inputs, [steady_state.insert(group) for group in outputs])

    def drift(self, params: Floats) -> Floats:
        """[B, n]: each variable's change per period when no shock comes; NaN where there is no such path."""
        if self.drifting is None:
            return super().drift(params)
        path, found = self.drifting.search(
            params if self.drifting in self.searches else self.tape_inputs(params)
        )
        return np.where(found[:, None], path[:, len(self.variables) :], np.nan)

    def steady_values(self, names: Sequence[str], params: Floats) -> Floats:
        """Variables, parameters or `steady_state_model` temporaries at the steady state, [B, len(names)].

        A closed form is evaluated but not checked against the equations: `linearise` does that.
        """
        key = tuple(names)
        if key not in self._selections:
            for name in key:
                if name not in self.steady_names:
                    raise ModelError(
                        f"{self.name} has nothing named {name}. {suggest(name, self.steady_names)}"
                    )
            self._selections[key] = self.steady_tape.select([self.steady_names.index(name) for name in key])
        return self._selections[key].run(self.tape_inputs(params))[0][0]

    def residuals(self, params: Floats) -> tuple[Floats, Floats]:
        """Each static equation's residual and its tolerance, [B, n], at the best steady state found."""
        for search in self.searches:
            params = np.hstack([params, search.nearest_miss(params)])
        (residuals, tolerances, _), _ = self.residual_tape.run(params)
        return residuals, tolerances

    def position(self, parameter: str) -> int:
        """The column of a parameter that may be set or estimated."""
        if parameter in self.derived:
            raise SettingsError(
                f"{parameter} cannot be set: {self.origin} of {self.name} computes it "
                "from other parameters. Set those instead."
            )
        if parameter in self.frozen:
            raise SettingsError(
                f"{parameter} cannot be set or estimated, since the MATLAB code needs it as a plain number "
                f"({self.frozen[parameter]}). Change it in the model file, or rewrite that line."
            )
        if parameter not in self.parameters:
            free = (name for name in self.parameters if name not in self.derived)
            raise SettingsError(f"{self.name} has no parameter {parameter}. {suggest(parameter, free)}")
        return self.parameters.index(parameter)

    def describe(self, row: int) -> str:
        """An equation's number, tag and place, for a message."""
        name, file, line = self.equations[row]
        return f"equation {row + 1}{f' [{name}]' if name else ''} ({file}, line {line})"

    def parameters_read(self) -> list[int]:
        """The columns of the parameters whose given values matter."""
        tapes = [self.linear_tape, *(search.equations for search in self.searches)]
        return sorted(
            {column for tape in tapes for column in tape.columns_read() if column < len(self.parameters)}
        )

    def tape_inputs(self, params: Floats) -> Floats:
        """The parameters, followed by whatever part of the steady state has to be searched for."""
        for search in self.searches:
            levels, found = search.search(params)
            levels[~found] = np.nan
            params = np.hstack([params, levels])
        return params


@lru_cache(maxsize=4)
def _unpacked(packed: bytes) -> Formulas:
    """Most runs need only the tapes, so the formulas are unpacked on first use."""
    formulas: Formulas = unpack(packed)
    return formulas
