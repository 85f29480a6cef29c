"""What the atlas compares across countries, taken from each one's result."""

import math
from dataclasses import dataclass

from dsgefit.country.record import CalibrationRecord
from dsgefit.country.verdicts import CONSUMPTION
from dsgefit.fit.parts.common import product_symbol
from dsgefit.fit.record import Moment
from dsgefit.report.document import Number, Symbol

FLAGS = {
    "B": "an estimate is on a bound",
    "D": "a series looks interpolated, constant or implausible",
    "L": "the labour share looks constant or filled in",
    "R": "other parameters fit about as well",
    "S": "the search may have missed the minimum",
}
_FLAG_OF_WARNING = {
    "doubtful-data": "D",
    "doubtful-labour-share": "L",
    "not-converged": "S",
    "few-starts-agree": "S",
    "lower-objective": "S",
}


@dataclass(frozen=True)
class Country:
    code: str
    result: CalibrationRecord

    def estimate(self, name: str) -> Number:
        """Free of scale, if the result has it so."""
        parameter = self.result.parameters[name]
        return Number(self.result.scale_free.get(name, parameter).estimate, at_bound=parameter.at_bound)

    def heading(self, name: str) -> Symbol:
        """Of `estimate(name)`, such as φk."""
        product = self.result.scale_free.get(name)
        return product_symbol(name, product.times, "·") if product else Symbol(name)

    def moment(self, name: str) -> Moment:
        """All its numbers are NaN if the country has no such moment."""
        for row in self.result.moments:
            if row.name == name:
                return row
        return Moment(name=name, targeted=False, data=math.nan, data_se=math.nan, filter="", unit="")

    @property
    def consumption(self) -> Moment:
        return self.moment(CONSUMPTION)

    @property
    def exact(self) -> bool:
        return self.result.is_exact(self.result.objective)

    @property
    def flags(self) -> str:
        """The letters of the FLAGS that apply."""
        raised = {_FLAG_OF_WARNING.get(code) for code in self.result.warning_codes}
        if any(row.at_bound for row in self.result.parameters.values()):
            raised.add("B")
        if self.result.search.rivals:
            raised.add("R")
        return "".join(flag for flag in FLAGS if flag in raised)
