"""A model file solved at second or third order, with pruning, behind the model protocol."""

from collections.abc import Sequence

import numpy as np

from data_pipeline.arrays import Floats, Ints
from data_pipeline.moments.quantity import Quantity, Term
from estimation.language.expression import walk
from estimation.model import Ability, Model
from estimation.pruned.limits import check_size, largest_batch
from estimation.pruned.perturbation import Plan
from estimation.pruned.process import PrunedProcess
from estimation.pruned.rules import Layout
from estimation.pruned.system import extended
from estimation.pruned.tensors.program import built_once
from estimation.solver.batch import solve_linearised
from estimation.solver.compiled import CompiledModel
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

    def __hash__(self) -> int:
        return hash(self.linear.packed_formulas)

    def __eq__(self, other: object) -> bool:
        """A worker gets a new copy of the model with each task, and must find its plans again."""
        if not isinstance(other, PrunedModel):
            return False
        return other.order == self.order and other.linear.packed_formulas == self.linear.packed_formulas

    def can(self, ability: Ability) -> bool:
        return True

    def position(self, parameter: str) -> int:
        return self.linear.position(parameter)

    def parameters_read(self) -> list[int]:
        """A parameter may matter only above first order, as the size of a volatility shock does."""
        nodes = walk(equation.residual for equation in self.linear.definition.equations)
        higher = self.linear.tape_of([[node for node in nodes if not node.args]]).columns_read()
        return sorted({*self.linear.parameters_read(), *(j for j in higher if j < len(self.parameters))})

    def steady_values(self, names: Sequence[str], params: Floats) -> Floats:
        return self.linear.steady_values(names, params)

    def noise_root(self, params: Floats) -> Floats:
        return self.linear.noise_root(params)

    def process(self, params: Floats, quantities: Sequence[Quantity]) -> PrunedProcess:
        model, plan = self.linear, self._plan(quantities, [False] * len(quantities))
        inputs = model.tape_inputs(params)
        linearised = model.linearise_at(inputs)
        first_order = solve_linearised(model, linearised, model.forward)
        has_unit_root = first_order.status == Status.UNIT_ROOT
        drifts = np.zeros(linearised.steady_state.shape)
        if has_unit_root.any():
            drifts[has_unit_root] = model.drift(params[has_unit_root])
        levels = self._values(quantities, params, linearised.steady_state, drifts)
        changes = np.zeros(levels.shape)
        if drifts.any():
            changes = self._values(quantities, params, linearised.steady_state + drifts, drifts) - levels

        status = np.where(has_unit_root, Status.OK, first_order.status)
        status[(status == Status.OK) & ~np.isfinite(levels).all(axis=1)] = Status.UNDEFINED_MOMENT
        root, slopes = linearised.shock_root, first_order.P
        table, finite = plan.rules(inputs, root, slopes, wanted=status == Status.OK)
        status[(status == Status.OK) & ~finite] = Status.BAD_DERIVATIVES
        process = PrunedProcess(plan.layout, table, levels, changes, status, has_unit_root)
        # log P is no linear function of a price that compounds, but it is still the sum of its changes.
        for rows, summed in process.intractable():
            plan = self._plan(quantities, summed.tolist())
            table, _ = plan.rules(inputs[rows], root[rows], slopes[rows], wanted=status[rows] == Status.OK)
            process.use_changes(rows, plan.layout, table, summed)
        return process

    def _plan(self, quantities: Sequence[Quantity], differenced: Sequence[bool]) -> Plan:
        return prepared(self, tuple(quantities), tuple(differenced))

    @np.errstate(all="ignore")
    def _values(
        self, quantities: Sequence[Quantity], params: Floats, levels: Floats, drifts: Floats
    ) -> Floats:
        """[B, Q] when no shock comes, from the variables' levels [B, n] and changes per period [B, n]."""

        def value(term: Term) -> Floats:
            if term.name not in self.variables:
                return self.steady_values([term.name], params)[:, 0]
            place = self.variables.index(term.name)
            return levels[:, place] - term.lag * drifts[:, place]

        values = np.empty((len(params), len(quantities)))
        for place, quantity in enumerate(quantities):
            values[:, place] = quantity.evaluate({term: value(term) for term in quantity.terms})
        return values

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


@built_once
def prepared(model: PrunedModel, quantities: tuple[Quantity, ...], differenced: tuple[bool, ...]) -> Plan:
    return Plan(extended(model.linear, quantities, differenced), model.order)
