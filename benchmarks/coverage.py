"""How often intervals cover the truth, and how often the specification test rejects a true model.

    python -m benchmarks.coverage [--samples 300] [--only DESIGN] [--jobs N | --scheduler ADDRESS]

Each sample is 58 years simulated from the small open economy, handed to `dsgefit.calibrate` as a user's
DataFrame. Finished samples are kept in results/coverage/, so a stopped run resumes; delete that folder
after changing the code.
"""

import argparse
import json
import sys
import zlib
from pathlib import Path
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from dsgefit.settings import Machine
from dsgefit.workflows.workers.machine import map_tasks

import dsgefit

YEARS, BURN_IN, LEVEL = 58, 2000, 0.9
PARAMETERS = ("omega", "phi", "psi", "rho", "eta")
METHODS = ("profile (default)", "percentile, block", "percentile, sieve", "Wald")
SPARE_TARGETS = ["default", "std(c)", "corr(tby,y)", "autocorr(tby,1)"]
COLUMNS = {f"{role}_level": role for role in ("consumption", "investment", "trade_balance")}


class Design(NamedTuple):
    theta: tuple[float, ...]
    alpha: float
    rstar: float
    tby: float
    noise: float = 0.0  # the standard deviation of white noise in log hours


DESIGNS = {
    "textbook": Design((1.455, 0.028, 0.000742, 0.42, 0.0129), 0.32, 0.04, 0.0200257),
    "volatile": Design((2.1, 0.046, 0.024, 0.68, 0.035), 0.32, 0.04, 0.014),
    "canada": Design(
        (1.443349, 0.0731824, 0.004138488, 0.8377985, 0.0105221), 0.3011495, 0.01321927, 0.008527664
    ),
    "noisy-hours": Design((2.1, 0.046, 0.024, 0.68, 0.035), 0.32, 0.04, 0.014, noise=0.01),
}


def simulate(design: Design, rng: np.random.Generator) -> pd.DataFrame:
    """Levels that grow 2% a year, as a user's would. The solution is QZ's, not the estimator's own."""
    values = dict(zip(PARAMETERS, design.theta, strict=True))
    model = dsgefit.load_model("soe", {"MATCH_TRADE_BALANCE": 1})
    solution = model.solve(alpha=design.alpha, rstar=design.rstar, tb_share=design.tby, **values)
    names, states = list(solution.F.index), [name.removesuffix("(-1)") for name in solution.F.columns]
    F, Q, rows = solution.F.to_numpy(), solution.Q.to_numpy()[:, 0], [names.index(name) for name in states]
    path = [np.zeros(len(names))]
    for shock in rng.standard_normal(BURN_IN + YEARS):
        path.append(F @ path[-1][rows] + Q * shock)
    x = pd.DataFrame(path[-YEARS:], columns=names) + solution.steady_state
    trend = 1e4 * 1.02 ** np.arange(YEARS)
    return pd.DataFrame(
        {
            "year": 1960 + np.arange(YEARS),
            "output": trend * np.exp(x["y"]),
            "consumption": trend * np.exp(x["c"]),
            "investment": trend * np.exp(x["i"]),
            "hours": 1e3 * np.exp(x["h"] + design.noise * rng.standard_normal(YEARS)),
            "trade_balance": trend * np.exp(x["y"]) * x["tby"],
            "labour_share": 1 - design.alpha,
        }
    )


def one_sample(name: str, number: int) -> dict[str, Any]:
    design = DESIGNS[name]
    data = simulate(design, np.random.default_rng([zlib.crc32(name.encode()), number]))
    common = {"data": data, "columns": COLUMNS, "rstar": design.rstar, "seed": number, "jobs": 1}
    try:
        default = dsgefit.calibrate(**common).content
        quick = common | {"starts": 32, "interval": "percentile"}
        sieve = dsgefit.calibrate(**quick, bootstrap=199, resampling="sieve").content
        spare = dsgefit.calibrate(**quick, bootstrap=0, targets=SPARE_TARGETS).content
    except dsgefit.DsgefitError as error:
        return {"error": str(error)}
    rows = [default["parameters"][parameter] for parameter in PARAMETERS]
    tails = [(1 - LEVEL) / 2, (1 + LEVEL) / 2]
    intervals = [
        [row["interval"] for row in rows],
        [
            np.quantile(default["bootstrap"]["estimates"][parameter], tails).tolist()
            for parameter in PARAMETERS
        ],
        [sieve["parameters"][parameter]["interval"] for parameter in PARAMETERS],
        [_wald(row) for row in rows],
    ]
    return {
        "filtered": [row["estimate"] for row in rows],
        "population": [
            default["conventions"]["population"]["estimates"][parameter] for parameter in PARAMETERS
        ],
        "intervals": intervals,
        "p_value": spare["specification_test"]["p_value"],
    }


def _wald(row: dict[str, Any]) -> list[float]:
    """The textbook interval. On a bound there is none, which counts as a miss."""
    if row["sandwich_se"] is None:
        return [np.nan, np.nan]
    reach = NormalDist().inv_cdf((1 + LEVEL) / 2) * row["sandwich_se"]
    return np.clip([row["estimate"] - reach, row["estimate"] + reach], *row["bounds"]).tolist()


def table(name: str, samples: list[dict[str, Any]]) -> str:
    truth, good = np.array(DESIGNS[name].theta), [sample for sample in samples if "error" not in sample]
    low, high = np.moveaxis(np.array([sample["intervals"] for sample in good]), -1, 0)
    # A sample that could not be estimated counts as a miss.
    covered = ((low <= truth) & (truth <= high)).sum(axis=0) / len(samples)
    widths = np.nanmedian(high - low, axis=0)
    rows = {"true value": [f"{value:.3g}" for value in truth]}
    for convention in ("filtered", "population"):
        bias = np.median([sample[convention] for sample in good], axis=0) - truth
        rows[f"median bias, {convention}"] = [f"{value:+.2g}" for value in np.round(bias, 6) + 0.0]
    for method, shares, sizes in zip(METHODS, covered, widths, strict=True):
        rows[method] = [f"{share:.1%} ({size:.2g})" for share, size in zip(shares, sizes, strict=True)]
    rejected = np.mean([sample["p_value"] <= 0.05 for sample in good])
    return "\n".join(
        [
            f"| {name} | {' | '.join(PARAMETERS)} |",
            "|---" * (1 + len(PARAMETERS)) + "|",
            *(f"| {label} | {' | '.join(cells)} |" for label, cells in rows.items()),
            f"\n{len(samples)} samples, {len(samples) - len(good)} failed. "
            f"The 5% specification test rejects {rejected:.1%}.\n",
        ]
    )


def run(name: str, count: int, machine: Machine, folder: Path) -> list[dict[str, Any]]:
    folder.mkdir(parents=True, exist_ok=True)
    files = [folder / f"{name}-{number}.json" for number in range(count)]
    missing = [number for number, file in enumerate(files) if not file.exists()]

    def keep(position: int, sample: dict[str, Any]) -> None:
        files[missing[position]].write_text(json.dumps(sample), encoding="utf-8")

    if missing:
        map_tasks(one_sample, [(name, number) for number in missing], machine, name, keep)
    return [json.loads(file.read_text(encoding="utf-8")) for file in files]


def _progress(label: str, done: int, total: int) -> None:
    print(f"{label}: {done}/{total}", end="\r" if done < total else "\n", file=sys.stderr)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--samples", type=int, default=300)
    parser.add_argument("--only", choices=DESIGNS, action="append")
    parser.add_argument("--jobs", type=int)
    parser.add_argument("--scheduler")
    parser.add_argument("--out", type=Path, default=Path("results", "coverage"))
    options = parser.parse_args()
    dsgefit.reproduce()  # compiles the kernels once, before the workers start
    for name in options.only or DESIGNS:
        samples = run(name, options.samples, Machine(options.jobs, options.scheduler, _progress), options.out)
        print(table(name, samples), flush=True)


if __name__ == "__main__":
    main()
