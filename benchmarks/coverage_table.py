"""The findings of `benchmarks.coverage`, as Markdown tables."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

Samples = list[dict[str, Any]]

_HEADS = ("experiment", "samples", "quantity", "true value", "median bias", "coverage", "median width")
_HEADS_OF_MISSES = ("truth below, above", "open below, above", "estimated exactly")


def tables(results: Mapping[str, Samples]) -> str:
    intervals = [row for name, samples in results.items() for row in _interval_rows(name, samples)]
    rates = [_rates(name, samples) for name, samples in results.items()]
    heads = ("experiment", "samples", "failed", "rejected at 5%", "noise found", "first in h", "CPU seconds")
    accepted = [
        [
            name,
            quantity,
            f"{np.mean([sample.get('accepted', {}).get(quantity, False) for sample in samples]):.1%}",
        ]
        for name, samples in results.items()
        for quantity in samples[0].get("accepted", ())
    ]
    parts = (
        ((*_HEADS, *_HEADS_OF_MISSES), intervals),
        (heads, rates),
        (("experiment", "quantity", "truth accepted"), accepted),
    )
    return "\n\n".join(_table(*part) for part in parts if part[1])


def _interval_rows(experiment: str, samples: Samples) -> Iterator[list[str]]:
    """A sample that could not be estimated, or gives no interval, counts as a miss."""
    good = [sample["quantities"] for sample in samples if "quantities" in sample]
    whole = np.array([sample["whole"] for sample in samples if "quantities" in sample])
    for name in good[0] if good else ():
        truth, rows = good[0][name]["truth"], [sample[name] for sample in good]
        low, high = np.array([row["ends"] for row in rows]).T
        is_open = np.array([row["open"] for row in rows])[whole].mean(axis=0)
        estimates = np.array([row["estimate"] for row in rows])
        yield [
            experiment,
            str(len(samples)),
            name,
            f"{truth:.3g}",
            f"{np.nanmedian(estimates) - truth:+.2g}",
            f"{((low <= truth) & (truth <= high)).sum() / len(samples):.1%}",
            f"{np.nanmedian((high - low)[whole]):.2g}",
            f"{(truth < low).mean():.1%}, {(truth > high).mean():.1%}",
            f"{is_open[0]:.0%}, {is_open[1]:.0%}",
            f"{np.isclose(estimates, truth, rtol=1e-6, atol=0).mean():.0%}",
        ]


def _rates(experiment: str, samples: Samples) -> list[str]:
    rejected = [sample["p_value"] <= 0.05 for sample in samples if sample.get("p_value")]
    noise = [sample["noise"] for sample in samples if "noise" in sample]
    shares = rejected, [bool(names) for names in noise], [names[:1] == ["h"] for names in noise]
    return [
        experiment,
        str(len(samples)),
        str(sum("error" in sample for sample in samples)),
        *(f"{np.mean(share):.1%}" if share else "" for share in shares),
        f"{sum(sample['seconds'] for sample in samples):.0f}",
    ]


def _table(heads: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(cells)} |" for cells in (heads, ["---"] * len(heads), *rows))
