"""A model file solved at second or third order, with pruning, behind the model protocol."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from data_pipeline.arrays import Floats, Ints
from data_pipeline.moments.quantity import Quantity
from estimation.language.expression import symbol
from estimation.model import Ability, Model
from estimation.pruned.limits import check_size, largest_batch
from estimation.pruned.perturbation import rules_program
from estimation.pruned.process import PrunedProcess
from estimation.pruned.rules import Layout
from estimation.pruned.system import System, expand, extended
from estimation.pruned.tensors.program import Program
from estimation.solver.batch import solve_batch
from estimation.solver.compiled import CompiledModel
from estimation.solver.tape import Tape
from estimation.status import Status

# A simulation starts at the first-order distribution. These periods let the higher orders catch up.
BURN_IN = 200


class PrunedModel(Model):
    """It shares every fact with `linear`, the same file at first order."""

    def __init__(self, linear: CompiledModel, order: int) -> None:
        states, shocks = len(linear.states), len(linear.shocks)
        check_size(linear.name, order, len(linear.variables), states, shocks)
        for fact in Model.__annotations__:
            setattr(self, fact, getattr(linear, fact))
        self.linear, self.order = linear, order
        self.digest = f"{linear.digest} order {order}"
        self.warnings = tuple(warning for warning in linear.warnings if warning.code != "higher-order")
        layout = Layout(order, states, shocks, linear.declared)
        self.batch = largest_batch(layout.rows * layout.columns)

    def can(self, ability: Ability) -> bool:
        return True

    def position(self, parameter: str) -> int:
        return self.linear.position(parameter)

    def parameters_read(self) -> list[int]:
        """A parameter may matter only above first order, as the size of a volatility shock does."""
        system = extended(self.linear, ())
        higher = system.tape_of([expand(system, self.order).coefficients]).columns_read()
        return sorted({*self.linear.parameters_read(), *(j for j in higher if j < len(self.parameters))})

    def steady_values(self, names: Sequence[str], params: Floats) -> Floats:
        return self.linear.steady_values(names, params)

    def noise_root(self, params: Floats) -> Floats:
        return self.linear.noise_root(params)

    def process(self, params: Floats, quantities: Sequence[Quantity]) -> PrunedProcess:
        model, plan = self.linear, prepared(self.linear, self.order, tuple(quantities))
        inputs = model.tape_inputs(params)
        linearised = model.linearise_at(inputs)
        first_order = solve_batch(model, params, model.forward)
        (coefficients, levels), _ = plan.tape.run(inputs)
        has_unit_root = first_order.status == Status.UNIT_ROOT
        status = np.where(has_unit_root, Status.OK, first_order.status)
        status[(status == Status.OK) & ~np.isfinite(levels).all(axis=1)] = Status.UNDEFINED_MOMENT
        status[(status == Status.OK) & ~np.isfinite(coefficients).all(axis=1)] = Status.BAD_DERIVATIVES
        parts = coefficients, linearised.shock_root, first_order.P
        known = np.hstack([part.reshape(len(params), -1) for part in parts])
        known[status != Status.OK] = np.nan  # so that no loop waits for a row that has failed
        table = plan.program.run(known).reshape(len(params), plan.layout.rows, plan.layout.columns)
        return PrunedProcess(plan.layout, table, levels, status, has_unit_root)

    def draw(self, rng: np.random.Generator, samples: int, periods: int) -> Floats:
        return rng.standard_normal(
            (len(self.linear.states) + (BURN_IN + periods) * len(self.shocks), samples)
        )

    def paths(self, params: Floats, quantities: Sequence[Quantity], draws: Floats) -> tuple[Floats, Ints]:
        process = self.process(params, quantities)
        return process.paths(draws[: len(self.linear.states)], self._shocks(draws), BURN_IN), process.status

    def innovations(self, draws: Floats) -> Floats:
        return self._shocks(draws)[BURN_IN:].transpose(1, 2, 0)

    def _shocks(self, draws: Floats) -> Floats:
        """[BURN_IN + periods, shocks, samples]."""
        return draws[len(self.linear.states) :].reshape(-1, len(self.shocks), draws.shape[1])


@dataclass(frozen=True)
class Plan:
    """What is worked out once for some quantities. `tape` gives the Taylor coefficients and their levels."""

    system: System
    layout: Layout
    tape: Tape
    program: Program


@lru_cache(maxsize=8)
def prepared(model: CompiledModel, order: int, quantities: tuple[Quantity, ...]) -> Plan:
    system = extended(model, quantities)
    layout = Layout(order, len(system.states), len(model.shocks), len(quantities))
    check_size(model.name, order, len(system.variables), layout.states, layout.shocks)
    expansion = expand(system, order)
    levels = [symbol(system.variables[j]) for j in system.outputs]
    tape = system.tape_of([expansion.coefficients[1:], levels])
    return Plan(system, layout, tape, rules_program(system, expansion, layout))
