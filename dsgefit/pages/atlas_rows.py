"""What the atlas compares across countries, taken from each one's result."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from dsgefit.record.assessment import is_exact
from dsgefit.report.document import Number, Symbol, Text

CONSUMPTION = "std(c)/std(y)"
FLAGS = {
    "bound": "an estimate is on a bound",
    "data": "a series looks interpolated, constant or implausible",
    "rival": "other parameters fit about as well",
    "search": "the search may have missed the minimum",
}

_SCALES = {"capital": "k", "output": "y"}


@dataclass(frozen=True)
class Country:
    code: str
    result: Mapping[str, Any]

    def estimate(self, name: str) -> Number:
        """Free of scale, if the result has it so."""
        parameter = self.result["parameters"][name]
        value = self.result["scale_free"].get(name, parameter)["estimate"]
        return Number(value, at_bound=parameter["at_bound"])

    def heading(self, name: str) -> Text:
        """Of `estimate(name)`, such as φk."""
        times = self.result["scale_free"].get(name, {}).get("times")
        return Symbol(f"{name}·{_SCALES.get(times, times)}") if times else Symbol(name)

    def moment(self, name: str, field: str) -> float | None:
        """None if the country has no such moment."""
        return next((row[field] for row in self.result["moments"] if row["name"] == name), None)

    @property
    def targets(self) -> list[Mapping[str, Any]]:
        return [row for row in self.result["moments"] if row["targeted"]]

    @property
    def exact(self) -> bool:
        return is_exact([{**row, "data_se": row["data_se"] or 0} for row in self.targets])

    @property
    def flags(self) -> list[str]:
        warnings = " ".join(self.result["warnings"])
        raised = {
            "bound": any(row["at_bound"] for row in self.result["parameters"].values()),
            "data": "Doubtful data" in warnings,
            "rival": any(minimum["rival"] for minimum in self.result["search"]["minima"]),
            "search": "Raise --starts" in warnings or "The search stopped" in warnings,
        }
        return [flag for flag in FLAGS if raised[flag]]
