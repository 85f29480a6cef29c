"""What the data see of a model. For each series, in this order:

    a quantity → plus its trend → aggregated → plus measurement error → scaled → adjusted and filtered

The last step is that of `data_pipeline.moments`. This module holds what analytic and simulated moments
share of the others.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from data_pipeline.arrays import Floats, Ints
from data_pipeline.errors import SettingsError, suggest
from data_pipeline.moments.aggregation import Aggregation
from data_pipeline.moments.filters import Filter
from data_pipeline.moments.quantity import Quantity
from estimation.model import Model, Process
from estimation.moments.trends import with_trends
from estimation.status import INTRACTABLE

NO_TREND = "0"


@dataclass(frozen=True)
class Link:
    """The observed series is `scale` times `variable`, or times its logarithm, plus a trend.

    `variable` may be arithmetic on the model's variables, their lags and its parameters. So may `trend`,
    which is the trend's log growth, such as "g(-1)". If it is empty, the trend is the one that the model
    declares. `NO_TREND` asks for the detrended variable.
    """

    variable: str
    scale: float = 1.0
    log: bool = False
    trend: str = ""


class Observed:
    """The series `names`, as places among the `quantities` that the model is asked for.

    A series without a link is the model's variable of that name. For each one, `cycles` has the place of its
    own quantity, `growths` that of its trend's growth or None, and `errors` its place in `model.noisy` or
    None.
    """

    def __init__(
        self,
        model: Model,
        names: Sequence[str],
        links: Mapping[str, Link],
        filters: Mapping[str, Filter] | None = None,
        aggregations: Mapping[str, Aggregation] | None = None,
    ) -> None:
        self.model, self.names = model, tuple(names)
        self.links = [links.get(name, Link(name)) for name in names]
        self.filters = dict.fromkeys(names, Filter("none")) | dict(filters or {})
        self.aggregations = dict.fromkeys(names, Aggregation()) | dict(aggregations or {})
        self.scales = np.array([link.scale for link in self.links])
        parts = [self._parts(name, link) for name, link in zip(names, self.links, strict=True)]
        cycles, growths = [part[0] for part in parts], [part[1] for part in parts]
        self.quantities = tuple(dict.fromkeys([*cycles, *filter(None, growths)]))
        self.cycles = np.array([self.quantities.index(cycle) for cycle in cycles], dtype=np.int64)
        self.growths = [self.quantities.index(growth) if growth else None for growth in growths]
        self.has_random_trend = np.array([bool(growth and self._is_random(growth)) for growth in growths])
        sources = [error_of(model, name, link) for name, link in zip(names, self.links, strict=True)]
        self.errors = [model.noisy.index(source) if source else None for source in sources]

    @property
    def is_noisy(self) -> bool:
        return any(error is not None for error in self.errors)

    def unit_roots(self, process: Process) -> Ints:
        """[B, names]: as `Process.unit_roots`, for the series with their trends."""
        found: Ints = np.maximum(process.unit_roots[:, self.cycles], self.has_random_trend)
        for place, growth in enumerate(self.growths):
            if growth is not None:
                found[process.unit_roots[:, growth] > 0, place] = INTRACTABLE
        return found

    def responses(self, process: Process, periods: int) -> Floats:
        """[B, periods, names, shocks]: of each series' level, in the data's units and in model periods."""
        of_quantities = process.responses(periods)
        levels = of_quantities[:, :, self.cycles]
        for place, growth in enumerate(self.growths):
            if growth is not None:
                levels[:, :, place] += np.cumsum(of_quantities[:, :, growth], axis=1)
        return np.asarray(levels * self.scales[:, None])

    def _parts(self, name: str, link: Link) -> tuple[Quantity, Quantity | None]:
        """The series' own quantity, and the growth of its trend."""
        cycle, growth = checked(self.model, Quantity(link.variable, link.log)), None
        if not link.trend:
            cycle, growth = with_trends(cycle, self.model.trends) or (cycle, None)
        elif link.trend != NO_TREND:
            growth = checked(self.model, Quantity(link.trend))
        if growth and not self._is_random(growth) and not self.filters[name].removes_trends:
            growth = None  # the data can only have been detrended beforehand
        return cycle, growth

    def _is_random(self, growth: Quantity) -> bool:
        return any(name in self.model.variables and name not in self.model.constants for name in growth.names)


def checked(model: Model, quantity: Quantity) -> Quantity:
    """The quantity, if it names only what the model has."""
    for name in quantity.names:
        if name not in model.declared_variables and name not in model.parameters:
            where = "" if quantity.variable else f", which '{quantity.text}' names"
            advice = suggest(name, model.declared_variables)
            raise SettingsError(f"The model has no variable '{name}'{where}. {advice}")
    if not quantity.names:
        raise SettingsError(
            f"'{quantity.text}' names nothing in the model. Write it in the model's variables."
        )
    return quantity


def error_of(model: Model, name: str, link: Link) -> str | None:
    """The entry of `model.noisy` that is this series' measurement error: its own name, or its variable.

    An error is added after any log, so `log(y)` has that of `y`.
    """
    logged = re.fullmatch(r"\s*(?:log|ln)\(\s*(\w+)\s*\)\s*", link.variable)
    variable = logged[1] if logged else Quantity(link.variable).variable
    if name in model.noisy and not (variable in model.noisy and name in model.variables):
        return name
    return variable if variable in model.noisy else None
