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
from data_pipeline.moments.filters import parse_filter
from data_pipeline.moments.quantity import Quantity
from data_pipeline.moments.statistics import Statistics
from data_pipeline.moments.targets import FirstMoments, Sample
from dsgefit.country.job import country_job
from dsgefit.jobfile.job import file_job
from estimation.orders import at_order
from estimation.parallel import Workers
from estimation.parameters import FreeParameter
from estimation.search.multistart import fit
from estimation.solver.load import load
from estimation.study import Study

EXAMPLES = Path(__file__).parents[1] / "examples"
YEARS, MEMORY = 58, 1500  # a shock's effect is followed for MEMORY periods
STARTS = 16

SPARE = ("std(c)", "corr(tby,y)", "autocorr(tby,1)")


@dataclass(frozen=True)
class Design:
    """`truth` gives parameters their values. Those that the job estimates are the ones measured."""

    truth: Mapping[str, float]
    options: Mapping[str, Any] = field(default_factory=dict)  # of the command
    spare: tuple[str, ...] = ()  # targets to add for the test, if the design's own leave none spare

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
        estimated = np.isin(names, [free.name for free in template.free])
        params = np.where(estimated, template.params, self.params)
        if first := sample.first_moments:
            for name, value in first.rule({key: x.mean() for key, x in first.series.items()}).items():
                params[names == name] = value
        return replace(
            template,
            params=params,
            targets=sample.targets(Statistics([*template.targets.statistics.items, *spare])),
            estimator=replace(template.estimator, seed=seed, starts=STARTS),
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
class Argentina(Design):
    """A false model: samples come from a VAR(1) of Argentina's cycles, labour share, real rate and trade
    balance.

    No θ is true, so intervals are asked to cover the θ that fits the VAR's own moments best.
    """

    @cached_property
    def template(self) -> Study:
        return country_job({"country": "ARG"})[0].study

    def sample(self, rng: np.random.Generator) -> Sample:
        own = _sample_of(self.template)
        assert own.first_moments is not None
        cycles = [own.filters[name].apply(series) for name, series in own.series.items()]
        levels = np.column_stack([*cycles, *own.first_moments.series.values()])
        x = levels - levels.mean(axis=0)
        F = np.linalg.lstsq(x[:-1], x[1:])[0]
        shocks = rng.multivariate_normal(0 * x[0], np.cov((x[1:] - x[:-1] @ F).T), 200 + YEARS, method="eigh")
        for t in range(1, len(shocks)):
            shocks[t] += shocks[t - 1] @ F
        paths = iter((shocks[-YEARS:] + levels.mean(axis=0)).T)
        series = {name: next(paths) for name in own.series}
        first = replace(own.first_moments, series={name: next(paths) for name in own.first_moments.series})
        values = first.rule({name: x.mean() for name, x in first.series.items()})
        # A sample with a negative mean real rate would be refused.
        usable = np.isfinite(list(values.values())).all()
        return replace(own, series=series, first_moments=first) if usable else self.sample(rng)

    @cached_property
    def params(self) -> Floats:
        rng, targets = np.random.default_rng(0), self.template.targets
        measurement = _sample_of(self.template).measurement(targets.statistics)
        samples = [self.sample(rng) for _ in range(1000)]
        series = np.array([[sample.series[name] for name in measurement.names] for sample in samples])
        covariance = measurement.measure(series).covariance.mean(axis=0)
        values = targets.statistics.evaluate(measurement.primitives(series).mean(axis=0))
        expected = replace(
            targets, values=values, errors=np.sqrt(covariance.diagonal()), covariance=covariance
        )
        return fit(replace(self.template, targets=expected), Workers()).params


@dataclass(frozen=True)
class Premium(Design):
    """100 years of examples/risk/premium.mod at second order, from the model's own pruned simulation."""

    @cached_property
    def template(self) -> Study:
        model, names = at_order(load(EXAMPLES / "risk" / "premium.mod"), 2), ("g", "rf", "premium")
        free = (
            FreeParameter("gamma", 0, 20),
            FreeParameter("rho", -0.6, 0.8),
            FreeParameter("stderr(e)", 0.005, 0.1),
        )
        statistics = Statistics(["mean(premium)", "mean(rf)", "std(g)", "autocorr(g,1)", "std(premium)"])
        series = dict(zip(names, np.random.default_rng(0).random((3, 100)), strict=True))  # to be replaced
        sample = Sample(series, dict.fromkeys(names, parse_filter("none")))
        return Study(model, model.defaults, free, sample.targets(statistics))

    def sample(self, rng: np.random.Generator) -> Sample:
        model, own = self.template.model, _sample_of(self.template)
        quantities = [Quantity(name) for name in own.series]
        paths, _ = model.paths(self.params[None], quantities, model.draw(rng, 1, own.periods))
        return replace(own, series=dict(zip(own.series, paths[0, :, 0], strict=True)))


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
    "textbook": Country(TEXTBOOK, spare=SPARE),
    "volatile": Country(VOLATILE, spare=SPARE),
    "canada": Country(CANADA, spare=SPARE),
    "persistent": Country(PERSISTENT, spare=SPARE),
    "noisy-means": Country(VOLATILE, spare=SPARE, noisy_means=True),
    "noisy-hours": Country(
        VOLATILE | {"stderr(h)": 0.01},
        {"free": ["stderr(h)"], "targets": ["default", "corr(h,y)"]},
        spare=SPARE,
        hours_noise=0.01,
    ),
    "trend": Country(
        VOLATILE | {"rho_g": 0.3, "eta_g": 0.02, "gbar": 1.0},
        {"model": "soe-trend", "free": ["rho", "eta", "rho_g", "eta_g"]},
    ),
    "smm": Country(VOLATILE, {"method": "smm", "simulations": 10}, spare=SPARE),
    "responses": Responses(MONETARY),
    "order-2": Premium({}),
    "argentina": Argentina({}),
}
