"""The findings of `benchmarks.coverage`, as Markdown tables. The first is the one in docs/coverage.md."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

Samples = list[dict[str, Any]]
Results = Mapping[str, Samples]

_COLUMNS = {"omega": "ω", "phi": "φ", "psi": "ψ", "rho": "ρ", "eta": "η"}
_COVERAGE, _SIZE, _POWER = (86, 96), (2.5, 8), (80, 100)  # in percent: outside these, a figure is in bold


def tables(results: Results) -> str:
    parts = [
        (
            ["design", "samples", *_COLUMNS.values(), "others", "size", "power: consumption", "power: hours"],
            [_summary(name.split("/")[0], results) for name in _one_for_each_design(results)],
        ),
        (
            ["experiment", "quantity", "truth", "bias", "coverage", "missed below, above", "open", "exact"],
            [row for name, samples in results.items() for row in _details(name, samples)],
        ),
        (
            ["experiment", "samples", "failed", "rejected", "noise found", "first in h", "CPU seconds"],
            [_rates(name, samples) for name, samples in results.items()],
        ),
        (
            ["experiment", "quantity", "truth accepted"],
            [row for name, samples in results.items() for row in _accepted(name, samples)],
        ),
    ]
    return "\n\n".join(_table(heads, rows) for heads, rows in parts if rows)


class _Intervals:
    """One quantity's intervals. A sample that could not be estimated, or gives no interval, is a miss."""

    def __init__(self, samples: Samples, name: str) -> None:
        good = [sample for sample in samples if "quantities" in sample]
        rows, whole = [sample["quantities"][name] for sample in good], [sample["whole"] for sample in good]
        self.truth, self.estimates = rows[0]["truth"], np.array([row["estimate"] for row in rows])
        self.low, self.high = np.array([row["ends"] for row in rows]).T
        self.coverage = ((self.low <= self.truth) & (self.truth <= self.high)).sum() / len(samples)
        self.width = np.nanmedian((self.high - self.low)[whole])
        self.open = np.array([row["open"] for row in rows])[whole].mean(axis=0)


def _quantities(samples: Samples) -> dict[str, _Intervals]:
    names = next((sample["quantities"] for sample in samples if "quantities" in sample), ())
    return {name: _Intervals(samples, name) for name in names}


def _one_for_each_design(results: Results) -> list[str]:
    return list({name.split("/")[0]: name for name in results if not name.endswith("/comparison")}.values())


def _summary(design: str, results: Results) -> list[str]:
    samples = results.get(f"{design}/intervals", [])
    cells = {
        name: f"{_marked(x.coverage, _COVERAGE)} ({x.width:.2g})" for name, x in _quantities(samples).items()
    }
    tests = [(results.get(f"{design}/size", samples), _SIZE)]
    tests += [(results.get(f"{design}/{fault}", []), _POWER) for fault in ("consumption", "hours")]
    rejections = [(_rejected(own), limits) for own, limits in tests]
    return [
        design,
        str(len(samples) or ""),
        *(cells.get(name, "") for name in _COLUMNS),
        ", ".join(f"`{name}` {cell}" for name, cell in cells.items() if name not in _COLUMNS),
        *(
            f"{_marked(float(np.mean(own)), limits)} of {len(own)}" if own else ""
            for own, limits in rejections
        ),
    ]


def _details(experiment: str, samples: Samples) -> Iterator[list[str]]:
    """With the median bias, how often each end is open, and how often the estimate is exactly the truth."""
    for name, x in _quantities(samples).items():
        yield [
            experiment,
            name,
            f"{x.truth:.3g}",
            f"{np.nanmedian(x.estimates) - x.truth:+.2g}",
            f"{x.coverage:.1%} ({x.width:.2g})",
            f"{(x.truth < x.low).mean():.1%}, {(x.truth > x.high).mean():.1%}",
            f"{x.open[0]:.0%}, {x.open[1]:.0%}",
            f"{np.isclose(x.estimates, x.truth, rtol=1e-6, atol=0).mean():.0%}",
        ]


def _rates(experiment: str, samples: Samples) -> list[str]:
    noise = [sample["noise"] for sample in samples if "noise" in sample]
    shares = _rejected(samples), [bool(names) for names in noise], [names[:1] == ["h"] for names in noise]
    return [
        experiment,
        str(len(samples)),
        str(sum("error" in sample for sample in samples)),
        *(f"{np.mean(share):.1%}" if share else "" for share in shares),
        f"{sum(sample['seconds'] for sample in samples):.0f}",
    ]


def _accepted(experiment: str, samples: Samples) -> Iterator[list[str]]:
    found = [sample["accepted"] for sample in samples if "accepted" in sample]
    for name in found[0] if found else ():
        yield [experiment, name, f"{sum(each[name] for each in found) / len(samples):.1%}"]


def _rejected(samples: Samples) -> list[bool]:
    return [sample["p_value"] <= 0.05 for sample in samples if sample.get("p_value")]


def _marked(share: float, limits: tuple[float, float]) -> str:
    percent = round(100 * share, 1)
    return f"{percent}" if limits[0] <= percent <= limits[1] else f"**{percent}**"


def _table(heads: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(cells)} |" for cells in (heads, ["---"] * len(heads), *rows))
