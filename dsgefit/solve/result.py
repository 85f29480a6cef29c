"""The result of `solve`."""

from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from msgspec.structs import astuple, replace

from data_pipeline.arrays import Floats
from data_pipeline.checks import require_finite, require_whole
from data_pipeline.errors import SettingsError, suggest
from dsgefit.report.document import Document
from dsgefit.solve.named import by_name
from dsgefit.solve.page import solution_page
from dsgefit.solve.record import Forecast, Paths, Simulation, SolutionRecord
from dsgefit.stored.result import Stored
from estimation.solver.dynamics import Dynamics

if TYPE_CHECKING:
    import pandas as pd

_MOST_NUMBERS = 10_000_000  # as JSON, they then fill about two gigabytes of memory


class Solution(Stored[SolutionRecord]):
    """A model's solution, with its moments and responses. At first order it is x − x̄ = F (s(-1) − s̄) + Q e.

    Everything is in the model's own units, and in logs for the variables that were asked for so.
    """

    kind = "solution"
    record_type = SolutionRecord

    def document(self) -> Document:
        return solution_page(self.record)

    @property
    def verdict(self) -> str:
        """Either "unique" or "unit root". A model without a unique solution raises ModelError instead."""
        return self.record.determinacy.verdict

    @property
    def parameters(self) -> "pd.Series":
        """The value of every parameter."""
        return _series(self.record.parameters, "parameters")

    @property
    def steady_state(self) -> "pd.Series":
        """The steady state of each variable."""
        return _series(self.record.steady_state, "steady_state")

    @property
    def order(self) -> int:
        """The order of the approximation. `F`, `Q` and `variance_decomposition` are always of first order."""
        return self.record.order

    @property
    def mean(self) -> "pd.Series":
        """The steady state at first order, and the pruned mean above it. NaN where there is a unit root."""
        return _series(self.record.mean, "mean")

    @property
    def std(self) -> "pd.Series":
        """Standard deviations; NaN for a non-stationary variable."""
        return _series(self.record.std, "std")

    @property
    def correlation(self) -> "pd.DataFrame":
        """Between every two variables, in the same period."""
        return _frame(self.record.correlation).T

    @property
    def autocorrelation(self) -> "pd.DataFrame":
        """A row for each variable, and a column for each lag from 1."""
        return _frame(self.record.autocorrelation, "lag", first=1).T

    @property
    def variance_decomposition(self) -> "pd.DataFrame":
        """The share of each shock (columns) in each variable's variance."""
        return _frame(self.record.variance_decomposition).T

    @property
    def observed(self) -> "pd.DataFrame":
        """`std`, `autocorr` and `corr(...)` of series (rows) with their trends and measurement errors.

        It is empty if no variable has either.
        """
        if not (observed := self.record.observed):
            return _frame({})
        columns = {
            name: {"std": std, "autocorr": observed.autocorrelation[name][0]}
            | {f"corr({other})": value for other, value in observed.correlation[name].items()}
            for name, std in observed.std.items()
        }
        return _frame(columns).T

    @property
    def irf(self) -> "pd.DataFrame":
        """Responses to one standard deviation from impact, by shock and variable: `irf["e"]["y"]`."""
        import pandas as pd

        frames = {shock: _frame(paths, "horizon") for shock, paths in self.record.irf.items()}
        return pd.concat(frames, axis=1, names=["shock", "variable"]) if frames else pd.DataFrame()

    @property
    def F(self) -> "pd.DataFrame":
        """The effect of last period's states (columns) on each variable, auxiliary ones included."""
        return _frame(self.record.rule.F).set_axis(self.record.rule.states).T

    @property
    def Q(self) -> "pd.DataFrame":
        """The effect of one unit of each shock (columns) on each variable."""
        return _frame(self.record.rule.Q).set_axis(self.record.rule.shocks).T

    @property
    def rules(self) -> "pd.DataFrame":
        """The effect of each term (columns), such as `k(-1)*e`, on each declared variable.

        Shocks count in standard deviations here.
        """
        rule, pruned = self.record.rule, self.record.pruned_rule
        if pruned:
            return _frame(pruned.variables).set_axis(pruned.terms).T
        rows = by_name(list(self.record.std), np.hstack([self._dynamics.P, self._dynamics.Z]))
        return _frame(rows).set_axis([*(f"{state}(-1)" for state in rule.states), *rule.shocks]).T

    @property
    def roots(self) -> "pd.DataFrame":
        """The generalised eigenvalues, by rising modulus."""
        import pandas as pd

        rows = [astuple(root) for root in self.record.determinacy.roots]
        return pd.DataFrame(rows, columns=["modulus", "real", "imaginary"], dtype=float).fillna(np.inf)

    def forecast(self, state: Mapping[str, float], horizon: int | None = None) -> "pd.DataFrame":
        """Expected values 1 to `horizon` periods after `state`.

        `state` gives values, not deviations. A state that it omits is at its steady state.
        """
        return _frame(self._forecast(state, horizon).mean, "horizon", first=1)

    def simulate(self, periods: int, seed: int = 0) -> "pd.DataFrame":
        """One sample under normal shocks, starting from the steady state. No filter is applied."""
        return _frame(self._simulation(periods, seed).paths, "period", first=1)

    def with_paths(self, state: Mapping[str, float], periods: int | None = None, seed: int = 0) -> "Solution":
        """This solution with a forecast from `state`, if any, and a simulation in its JSON and its report."""
        forecast = self._forecast(state, None) if len(state) else None
        simulation = None if periods is None else self._simulation(periods, seed)
        return Solution(replace(self.record, forecast=forecast, simulation=simulation))

    def _forecast(self, state: Mapping[str, float], horizon: int | None) -> Forecast:
        steps = self.record.settings.horizon if horizon is None else horizon
        steps = checked_periods("horizon", steps, numbers_each=self._dynamics.Z.size)
        given, no_shocks = dict(state), np.zeros((steps, len(self.record.rule.shocks)))
        start = self._deviations(given)
        if self.order == 1:
            mean = self._values(self._dynamics.path(start, no_shocks))
        else:
            from dsgefit.solve.higher_order import expected_path

            mean = self._values(expected_path(self.record, given, steps))
        errors = self._dynamics.forecast_errors(steps).T.tolist()
        return Forecast(given, mean, dict(zip(mean, errors, strict=False)))

    def _simulation(self, periods: int, seed: int) -> Simulation:
        periods = checked_periods("periods", periods, numbers_each=len(self.record.rule.F))
        require_whole("seed", seed, 0)
        shocks = np.random.default_rng(seed).standard_normal((periods, len(self.record.rule.shocks)))
        if self.order == 1:
            return Simulation(seed, self._values(self._dynamics.path(self._deviations({}), shocks)))
        from dsgefit.solve.higher_order import pruned_path

        return Simulation(seed, self._values(pruned_path(self.record, shocks)))

    def _deviations(self, given: Mapping[str, float]) -> Floats:
        """Other variables may come with a whole state, as in a simulated row. Alone they would be ignored."""
        states, rest = self.record.rule.states, self.record.rule.constant
        whole = set(states) <= set(given)
        for name, value in given.items():
            if name not in states and not (whole and name in rest):
                cause = (
                    "is not a state, so no forecast depends on it" if name in rest else "is not a variable"
                )
                raise SettingsError(f"{name} {cause}. {suggest(str(name), states)}")
            require_finite(f"The state {name}", value)
        return np.array([given.get(name, rest[name]) - rest[name] for name in states], dtype=float)

    def _values(self, deviations: Floats) -> Paths:
        """deviations[periods, variables], from period 1, about a steady state that may drift."""
        dates, drift = np.arange(1, len(deviations) + 1), self.record.rule.drift
        return {
            name: (level + drift.get(name, 0) * dates + deviations[:, j]).tolist()
            for j, (name, level) in enumerate(self.record.steady_state.items())
        }

    @cached_property
    def _dynamics(self) -> Dynamics:
        rule, names = self.record.rule, list(self.record.rule.F)
        F, Q = (np.array(list(rows.values()), dtype=float) for rows in (rule.F, rule.Q))
        root = np.array(rule.shock_root, dtype=float).reshape(Q.shape[1], Q.shape[1])
        return Dynamics(F, Q @ root, np.array([names.index(name) for name in rule.states], dtype=np.int64))


def checked_periods(name: str, value: int, numbers_each: int) -> int:
    """A count of periods, each of which adds `numbers_each` numbers to a result."""
    require_whole(name, value, 1)
    most = _MOST_NUMBERS // max(numbers_each, 10)
    if value > most:
        raise SettingsError(
            f"{name} is {value}, which would not fit in memory. For this model, use {most} or less."
        )
    return int(value)


def _series(values: Mapping[str, float], name: str) -> "pd.Series":
    import pandas as pd

    return pd.Series(dict(values), dtype=float, name=name)


def _frame(columns: Mapping[str, Any], counting: str | None = None, first: int = 0) -> "pd.DataFrame":
    import pandas as pd

    plain = {name: dict(cells) if isinstance(cells, Mapping) else cells for name, cells in columns.items()}
    frame = pd.DataFrame(plain, dtype=float)
    return frame.set_axis(pd.RangeIndex(first, first + len(frame), name=counting)) if counting else frame
