"""The true economies of `benchmarks.coverage`, and the samples that they give.

A linear economy is simulated from its impulse responses, which come from the QZ solution. So a sample owes
nothing to the solver, the moments or the simulations that estimate from it.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from scipy.signal import lfilter

import dsgefit
from data_pipeline.arrays import Floats
from data_pipeline.moments.statistics import Statistics
from data_pipeline.moments.targets import FirstMoments, Sample
from dsgefit.country.job import country_job
from dsgefit.jobfile.job import file_job
from estimation.study import Study

EXAMPLES = Path(__file__).parents[1] / "examples"
YEARS, MEMORY = 58, 1500  # a shock's effect is followed for MEMORY periods
STARTS = 32

SPARE = ("std(c)", "corr(tby,y)", "autocorr(tby,1)")
ON_CONSUMPTION = ("std(c)/std(y)", "corr(tby,y)")
ON_HOURS = ("corr(c,y)", "corr(h,y)", "std(c)/std(y)")


@dataclass(frozen=True)
class Design:
    """`truth` gives parameters their values. Those that the job estimates are the ones measured."""

    truth: Mapping[str, float]
    options: Mapping[str, Any] = field(default_factory=dict)  # of the command
    derived: Mapping[str, str] = field(default_factory=dict)

    @cached_property
    def template(self) -> Study:
        """The study that a user's command makes, whose data each sample replaces."""
        raise NotImplementedError

    def sample(self, rng: np.random.Generator) -> Sample:
        raise NotImplementedError

    @cached_property
    def params(self) -> Floats:
        """[P]: the true value of every parameter of the model."""
        own = zip(self.template.model.parameters, self.template.params, strict=True)
        return np.array([self.truth.get(name, value) for name, value in own])

    def study(self, sample: Sample, seed: int, spare: Sequence[str] = ()) -> Study:
        """The estimation on one sample. Only the parameters that are not estimated are told the truth."""
        template, names = self.template, np.array(self.template.model.parameters)
        params = np.where(np.isin(names, [free.name for free in template.free]), template.params, self.params)
        if first := sample.first_moments:
            for name, value in first.rule({key: x.mean() for key, x in first.series.items()}).items():
                params[names == name] = value
        return replace(
            template,
            params=params,
            targets=sample.targets(Statistics([*template.targets.statistics.names, *spare])),
            estimator=replace(template.estimator, seed=seed, starts=STARTS),
            # derived={**template.derived, **self.derived},
        )


@dataclass(frozen=True)
class Country(Design):
    """58 years of a small open economy, as `dsgefit calibrate` takes them."""

    noisy_means: bool = False  # α and r* come from noisy series; otherwise they are known
    hours_noise: float = 0.0  # the standard deviation of white noise in log hours
    consumption: float = 1.0  # how many times the model's its cycle is

    @cached_property
    def template(self) -> Study:
        return country_job({"country": "ARG", **self.options})[0].study

    @cached_property
    def _solution(self) -> Any:
        model = dsgefit.load_model(self.options.get("model", "soe"), {"MATCH_TRADE_BALANCE": 1})
        values = {name: value for name, value in self.truth.items() if name != "stderr(h)"}
        return model.solve(values, horizon=MEMORY)

    def sample(self, rng: np.random.Generator) -> Sample:
        shocks = {name: rng.standard_normal(MEMORY + YEARS - 1) for name in self.template.model.shocks}
        x = {name: _path(self._solution, name, shocks) for name in ("y", "c", "i", "h", "tby")}
        if "e_g" in shocks:
            trend = np.cumsum(_path(self._solution, "g", shocks))
            x |= {name: x[name] + trend for name in ("y", "c", "i")}
        x["h"] = x["h"] + self.hours_noise * rng.standard_normal(YEARS)
        x["c"] = x["c"] * self.consumption
        means = {"tb_share": x["tby"]}
        if self.noisy_means:
            means["alpha"] = self.truth["alpha"] + _persistent(rng, 0.85, 0.03)
            means["rstar"] = self.truth["rstar"] + _persistent(rng, 0.8, 0.023)
        return replace(
            _sample_of(self.template),
            series={name: 100 * values for name, values in x.items()},
            first_moments=FirstMoments(means, _means_as_parameters, tuple(means)),
        )


@dataclass(frozen=True)
class Responses(Design):
    """The job of examples/responses.toml, on 240 new quarters."""

    @cached_property
    def template(self) -> Study:
        return file_job(EXAMPLES / "responses.toml", dict(self.options))[0].study

    @cached_property
    def _solution(self) -> Any:
        return dsgefit.load_model(EXAMPLES / "monetary.mod").solve(self.truth, logs=["Pi", "R"], horizon=200)

    def sample(self, rng: np.random.Generator) -> Sample:
        own = _sample_of(self.template)
        shocks = {name: rng.standard_normal(200 + own.periods - 1) for name in self.template.model.shocks}
        observed = {"y": ("y", 100), "inflation": ("Pi", 400), "rate": ("R", 400)}
        series = {name: scale * _path(self._solution, x, shocks) for name, (x, scale) in observed.items()}
        return replace(own, series=series | {"e_m": shocks["e_m"][-own.periods :]})


def _sample_of(study: Study) -> Sample:
    assert study.targets.sample is not None
    return study.targets.sample


def _path(solution: Any, variable: str, shocks: Mapping[str, Floats]) -> Floats:
    parts = [np.convolve(draws, solution.irf[name, variable], "valid") for name, draws in shocks.items()]
    return np.asarray(solution.steady_state[variable] + sum(parts))


def _persistent(rng: np.random.Generator, autocorrelation: float, std: float) -> Floats:
    innovations = std * np.sqrt(1 - autocorrelation**2) * rng.standard_normal(100 + YEARS)
    return np.asarray(lfilter([1], [1, -autocorrelation], innovations)[100:])


def _means_as_parameters(means: Mapping[str, Floats]) -> dict[str, Floats]:
    """r* is undefined unless it is positive, as in `dsgefit calibrate`."""
    return {name: np.where((name != "rstar") | (mean > 0), mean, np.nan) for name, mean in means.items()}


def _soe(*values: float) -> dict[str, float]:
    names = ("omega", "phi", "psi", "rho", "eta", "alpha", "rstar", "tb_share")
    return dict(zip(names, values, strict=True))


TEXTBOOK = _soe(1.455, 0.028, 0.000742, 0.42, 0.0129, 0.32, 0.04, 0.0200257)
VOLATILE = _soe(2.1, 0.046, 0.024, 0.68, 0.035, 0.32, 0.04, 0.014)
CANADA = _soe(1.443349, 0.0731824, 0.004138488, 0.8377985, 0.0105221, 0.3011495, 0.01321927, 0.008527664)
PERSISTENT = VOLATILE | {"rho": 0.98}
MONETARY = {"habit": 0.6, "kappa": 0.05, "rho": 0.75}
MONETARY |= {"stderr(e_m)": 0.002, "stderr(e_d)": 0.001, "stderr(e_u)": 0.001}

DESIGNS: dict[str, Design] = {
    "textbook": Country(TEXTBOOK),
    "volatile": Country(VOLATILE, derived={"std of productivity": "eta/sqrt(1 - rho^2)"}),
    "canada": Country(CANADA),
    "noisy-means": Country(VOLATILE, noisy_means=True),
    "noisy-hours": Country(
        VOLATILE | {"stderr(h)": 0.01},
        {"free": ["stderr(h)"], "targets": ["default", "corr(h,y)"]},
        hours_noise=0.01,
    ),
    "trend": Country(VOLATILE | {"rho_g": 0.3, "eta_g": 0.02, "gbar": 1.0}, {"model": "soe-trend"}),
    "smm": Country(VOLATILE, {"method": "smm"}),
    "responses": Responses(MONETARY),
}
