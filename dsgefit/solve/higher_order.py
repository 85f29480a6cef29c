"""What changes in a solution at second or third order: its moments, responses, rules and paths."""

from collections.abc import Mapping

import numpy as np
from msgspec.structs import replace

from data_pipeline.arrays import Floats
from data_pipeline.moments.filters import parse_filter
from dsgefit.solve.named import LAGS, by_name, by_shock, statistics
from dsgefit.solve.record import PrunedRule, SolutionRecord
from estimation.pruned.model import PrunedModel
from estimation.pruned.solution import Polynomials, PrunedSolution
from estimation.solver.compiled import CompiledModel


def at_higher_order(
    first: SolutionRecord, model: CompiledModel, params: Floats, order: int
) -> SolutionRecord:
    """The `first`-order record with all that pruning changes."""
    settings, names, states = first.settings, model.declared_variables, first.rule.states
    solution = PrunedSolution(PrunedModel(model, order), params, settings.logs)
    rules = solution.rules
    return replace(
        first,
        order=order,
        mean=by_name(names, solution.mean),
        **statistics(names, *solution.moments(parse_filter(settings.filter), LAGS)),
        irf=by_shock(names, model.shocks, solution.responses(settings.horizon)),
        pruned_rule=PrunedRule(
            terms=tuple(rules.terms(states, model.shocks)),
            variables=by_name(names, rules.coefficients[len(states) :]),
            states=by_name(states, rules.coefficients),
        ),
    )


def pruned_path(record: SolutionRecord, shocks: Floats) -> Floats:
    """Deviations [periods, variables] from the steady state, under standard shocks[periods, shocks]."""
    return _polynomials(record).path(shocks)


def expected_path(record: SolutionRecord, state: Mapping[str, float], horizon: int) -> Floats:
    """Expected deviations [horizon, variables] after `state`, which is taken as the first-order part.

    A pruned path x is a polynomial of degree three at most in the independent standard normal shocks. So,
    exactly, E x = x(0) + Σ_i [(x(u_i) + x(−u_i)) / 2 − x(0)], where u_i is one unit of one shock at one date.
    """
    rules, rest, logs = _polynomials(record), record.rule.constant, record.settings.logs
    start = np.zeros(rules.states)
    for j, name in enumerate(record.rule.states):
        value = state.get(name, rest[name])
        start[j] = np.exp(value) - np.exp(rest[name]) if name in logs else value - rest[name]
    calm = rules.path(np.zeros((horizon, rules.shocks)), start)
    mean = calm.copy()
    for date, shock in np.ndindex(horizon, rules.shocks):
        unit = np.zeros((horizon, rules.shocks))
        unit[date, shock] = 1
        mean += (rules.path(unit, start) + rules.path(-unit, start)) / 2 - calm
    return mean


def _polynomials(record: SolutionRecord) -> Polynomials:
    assert record.pruned_rule is not None
    rows = [*record.pruned_rule.states.values(), *record.pruned_rule.variables.values()]
    return Polynomials(record.order, len(record.rule.states), len(record.rule.shocks), np.array(rows))
