"""What the atlas compares across countries, taken from each one's result."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from dsgefit.fit.parts.common import product_symbol
from dsgefit.fit.record import FitRecord
from dsgefit.report.document import Number, Symbol
from dsgefit.stored.record import checked

CONSUMPTION = "std(c)/std(y)"
FLAGS = {
    "B": "an estimate is on a bound",
    "D": "a series looks interpolated, constant or implausible",
    "L": "the labour share looks constant or filled in",
    "R": "other parameters fit about as well",
    "S": "the search may have missed the minimum",
}


@dataclass(frozen=True)
class Country:
    code: str
    result: Mapping[str, Any]

    def estimate(self, name: str) -> Number:
        """Free of scale, if the result has it so."""
        parameter = self.result["parameters"][name]
        value = self.result["scale_free"].get(name, parameter)["estimate"]
        return Number(value, at_bound=parameter["at_bound"])

    def heading(self, name: str) -> Symbol:
        """Of `estimate(name)`, such as φk."""
        times = self.result["scale_free"].get(name, {}).get("times")
        return product_symbol(name, times, "·") if times else Symbol(name)

    def moment(self, name: str, field: str) -> float | None:
        """None if the country has no such moment."""
        return next((row[field] for row in self.result["moments"] if row["name"] == name), None)

    @property
    def targets(self) -> list[Mapping[str, Any]]:
        return [row for row in self.result["moments"] if row["targeted"]]

    @property
    def exact(self) -> bool:
        return (fit := checked(self.content, FitRecord)).is_exact(fit.objective)

    @property
    def flags(self) -> str:
        """The letters of the FLAGS that apply."""
        warnings = " ".join(self.result["warnings"])
        # Most countries' labour share is partly assumed, which would drown the doubts about other series.
        about_share = warnings.count("Doubtful data: the labour share")
        raised = {
            "B": any(row["at_bound"] for row in self.result["parameters"].values()),
            "D": warnings.count("Doubtful data") > about_share,
            "L": about_share > 0,
            "R": any(minimum["rival"] for minimum in self.result["search"]["minima"]),
            "S": "Raise --starts" in warnings or "The search stopped" in warnings,
        }
        return "".join(flag for flag in FLAGS if raised[flag])
