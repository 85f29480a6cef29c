"""How often intervals cover the truth, and how often the tests reject a true model and a false one.

    python -m benchmarks.coverage [--samples 300] [--only EXPERIMENT] [--jobs N | --scheduler ADDRESS]

An experiment is a design of `benchmarks.designs` and what is measured on it, such as `volatile/intervals`.
`--only volatile` and `--only size` choose all those with that word. Finished samples are kept in
results/coverage/, so a stopped run resumes; delete that folder after changing the code.
"""

import argparse
import json
import sys
import zlib
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from time import process_time
from typing import Any

import numpy as np

from benchmarks.coverage_table import Samples, tables
from benchmarks.designs import DESIGNS, Country, Design
from benchmarks.pairs import PAIRS
from data_pipeline.arrays import Floats
from data_pipeline.errors import DsgefitError
from dsgefit.options.groups import Machine
from dsgefit.workers.machine import map_tasks
from estimation.inference.comparison import compare_fits
from estimation.inference.cutoffs import Cutoffs
from estimation.inference.functions import derived_functions
from estimation.inference.holding import HeldParameters
from estimation.inference.inversion import invert
from estimation.inference.local import local_analysis
from estimation.inference.noise import unexplained
from estimation.inference.profile import solve_from
from estimation.inference.specification import specification_test
from estimation.inference.uncertainty import Inference, assess, normal_quantiles
from estimation.parallel import Workers
from estimation.search.multistart import Fit, fit

ON_CONSUMPTION = ("std(c)/std(y)", "corr(tby,y)")
ON_HOURS = ("corr(c,y)", "corr(h,y)", "std(c)/std(y)")
_WHOLE = 50  # samples in which both ends of every interval are found, for its width
_WITH_POWER = ("textbook", "volatile", "canada", "persistent")

Measure = Callable[[np.random.Generator, int], dict[str, Any]]  # (generator, seed) -> one sample's findings


class TowardsTruth(HeldParameters):
    """Only the side of each profile on which the truth lies. The other end has no bearing on coverage."""

    def __init__(self, found: Fit, truth: Floats) -> None:
        super().__init__(found)
        self._sides = np.sign(truth - found.theta)

    def ladder(self, owner: int) -> Floats:
        return self._on_side(owner, super().ladder(owner))

    def rivals(self, owner: int) -> Floats:
        return self._on_side(owner, super().rivals(owner))

    def _on_side(self, owner: int, positions: Floats) -> Floats:
        return np.asarray(positions[self._sides[owner] * (positions - self.centres[owner]) > 0])


def intervals(design: Design, options: Inference, rng: np.random.Generator, seed: int) -> dict[str, Any]:
    """The estimate and the interval of each parameter and derived quantity, beside its true value.

    Where it saves time, samples after the first few find only the end that is on the side of the truth.
    """
    study = design.study(design.sample(rng), seed)
    found, functions = fit(study, Workers()), derived_functions(study)
    space = found.distance.space
    truth, derived = design.params[space.columns], []
    whole = seed < _WHOLE or options.interval != "profile" or bool(functions)
    if whole:
        assessed = assess(found, options, Workers())
        found, ends, is_open, test = assessed.fit, assessed.ends, assessed.open, assessed.test
        derived = [
            (name, functions[name](design.params[None])[0], each.estimate, each.ends, each.open)
            for name, each in assessed.derived.items()
        ]
    else:
        rule = Cutoffs(found, options.level)
        inversion = invert(
            found, TowardsTruth(found, truth), rule, normal_quantiles(found, rule.level), Workers()
        )
        ends, is_open, test = inversion.ends, inversion.open, specification_test(found, local_analysis(found))
    rows = zip(space.names, truth, found.theta, ends, is_open, strict=True)
    return {
        "quantities": {
            name: {"truth": truth, "estimate": estimate, "ends": ends.tolist(), "open": is_open.tolist()}
            for name, truth, estimate, ends, is_open in [*rows, *derived]
        },
        "whole": whole,
        "p_value": test and test.p_value,
        "noise": [noise.series for noise in unexplained(found)],
    }


def truth_tested(design: Design, rng: np.random.Generator, seed: int) -> dict[str, Any]:
    """Whether each true value is itself accepted. An interval also spans any gaps among accepted values."""
    found = fit(design.study(design.sample(rng), seed), Workers())
    space, p, rule = found.distance.space, len(found.theta), Cutoffs(found, 0.9)
    params = np.tile(found.params, (p, 1))
    params[np.arange(p), space.columns] = design.params[space.columns]
    problems = replace(found.best[np.zeros(p, dtype=int)], params=params, held=np.eye(p, dtype=bool))
    starts = np.tile(np.vstack([found.warm_starts(2), space.encode(design.params[None])]), (p, 1, 1))
    points = solve_from(found, found.distance, problems, starts, Workers())
    rises = points.distance - found.objective
    floors = rule.at_first(points, rises, normal_quantiles(found, rule.level))[1]
    accepted = rises <= rule.simulated(found.distance, points, floors, Workers())
    return {"accepted": dict(zip(space.names, accepted.tolist(), strict=True))}


def tested(design: Design, spare: Sequence[str], rng: np.random.Generator, seed: int) -> dict[str, Any]:
    """The specification test with some spare targets, and the series that are found to be noisy."""
    found = fit(design.study(design.sample(rng), seed, spare), Workers())
    test = specification_test(found, local_analysis(found))
    assert test is not None
    return {"p_value": test.p_value, "drivers": test.drivers, "noise": [x.series for x in unexplained(found)]}


def noise_found(design: Country, rng: np.random.Generator, seed: int) -> dict[str, Any]:
    return {"noise": [x.series for x in unexplained(fit(design.study(design.sample(rng), seed), Workers()))]}


def compared(name: str, rng: np.random.Generator, seed: int) -> dict[str, Any]:
    first, second = (fit(study, Workers()) for study in PAIRS[name].studies(rng, seed))
    comparison = compare_fits(first, second, Workers())
    return {"p_value": comparison.p_value, "nested": comparison.nested}


def experiments() -> dict[str, Measure]:
    every: dict[str, Measure] = {}
    for name, design in DESIGNS.items():
        # The bootstrap gives the standard errors, and has no part in a profile interval.
        every[f"{name}/intervals"] = partial(intervals, design, Inference(bootstrap=0))
        if design.spare:
            every[f"{name}/size"] = partial(tested, design, design.spare)
        if name in _WITH_POWER and isinstance(design, Country):
            every[f"{name}/consumption"] = partial(tested, replace(design, consumption=1.6), ON_CONSUMPTION)
            every[f"{name}/hours"] = partial(tested, replace(design, hours_noise=0.02), ON_HOURS)
    volatile = DESIGNS["volatile"]
    assert isinstance(volatile, Country)
    every["volatile/truth"] = partial(truth_tested, volatile)
    every["volatile/noise"] = partial(noise_found, replace(volatile, hours_noise=0.01))
    every["volatile/ignored-noise"] = partial(intervals, replace(volatile, hours_noise=0.01), Inference(0))
    every["volatile/percentile"] = partial(intervals, volatile, Inference(199, interval="percentile"))
    every["volatile/wald"] = partial(intervals, volatile, Inference(0, interval="wald"))
    population = replace(volatile, options={"model_moments": "population"})
    every["volatile/population"] = partial(intervals, population, Inference(0, interval="wald"))
    return every | {f"{name}/comparison": partial(compared, name) for name in PAIRS}


EXPERIMENTS = experiments()


def one_sample(experiment: str, number: int) -> dict[str, Any]:
    """Sample `number` has the same shocks in every experiment on its design."""
    rng, start = (
        np.random.default_rng([zlib.crc32(experiment.split("/")[0].encode()), number]),
        process_time(),
    )
    try:
        findings = EXPERIMENTS[experiment](rng, number)
    except DsgefitError as error:
        findings = {"error": str(error)}
    return findings | {"number": number, "seconds": process_time() - start}


def run(experiment: str, count: int, machine: Machine, folder: Path) -> Samples:
    """The samples on file, after adding any of the first `count` that are missing."""
    file = folder / f"{experiment.replace('/', '.')}.jsonl"
    lines = file.read_text(encoding="utf-8").splitlines() if file.exists() else []
    samples = [json.loads(line) for line in lines]

    def keep(_: int, sample: dict[str, Any]) -> None:
        samples.append(sample)
        with file.open("a", encoding="utf-8") as stream:
            stream.write(json.dumps(sample) + "\n")

    if missing := sorted(set(range(count)) - {sample["number"] for sample in samples}):
        folder.mkdir(parents=True, exist_ok=True)
        keep(0, one_sample(experiment, missing[0]))  # compiles the kernels once, before the workers start
        map_tasks(one_sample, [(experiment, number) for number in missing[1:]], machine, experiment, keep)
    return samples


def _progress(label: str, done: int, total: int) -> None:
    if sys.stderr.isatty():
        print(f"{label}: {done}/{total}", end="\r" if done < total else "\n", file=sys.stderr)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--samples", type=int, default=300, help="0 prints what is on file")
    parser.add_argument("--only", action="append")
    parser.add_argument("--jobs", type=int)
    parser.add_argument("--scheduler")
    parser.add_argument("--out", type=Path, default=Path("results", "coverage"))
    options = parser.parse_args()
    machine = Machine(jobs=options.jobs, scheduler=options.scheduler, progress=_progress)
    chosen = [name for name in EXPERIMENTS if not options.only or {name, *name.split("/")} & {*options.only}]
    if not chosen:
        parser.error(f"The experiments are {', '.join(EXPERIMENTS)}.")
    results = {name: run(name, options.samples, machine, options.out) for name in chosen}
    print(tables({name: samples for name, samples in results.items() if samples}))


if __name__ == "__main__":
    main()
