"""`learn`: a New Keynesian model under adaptive learning, beside its rational solution."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from data_pipeline.arrays import Bools, Floats
from data_pipeline.checks import require_whole
from data_pipeline.errors import SettingsError
from dsgefit.learn.result import LearningResult
from dsgefit.stored.provenance import provenance
from estimation.learning.beliefs import state_variance
from estimation.learning.economy import OUTCOMES, VARIABLES
from estimation.learning.model import LearningModel
from estimation.learning.regions import policy_regions
from estimation.learning.responses import learning_responses, rational_responses
from estimation.learning.scheme import KNOTS
from estimation.learning.simulation import Learners, simulate_paths
from estimation.learning.stability import gain_bound, gain_is_stable, largest_real_part, t_jacobian

_MOST_QUARTERS = 5_000_000  # over all samples; with slopes, their paths then fill about a gigabyte


@dataclass(frozen=True)
class _Sizes:
    samples: int
    periods: int
    horizon: int
    seed: int

    def __post_init__(self) -> None:
        for name, value in asdict(self).items():
            require_whole(name, value, 0 if name == "seed" else 1)
        if self.horizon > self.periods:
            raise SettingsError(
                f"Responses of {self.horizon} quarters do not fit in paths of {self.periods}. "
                "Shorten the horizon, or raise the periods."
            )


def learn(
    model: str = "nk",
    *,
    beliefs: str = "inflation-intercept",
    gain_scheme: str = "constant",
    rule_known: bool = True,
    params: Mapping[str, float] | None = None,
    knots: Sequence[float] | None = None,
    samples: int = 200,
    periods: int = 400,
    burn_in: int = 0,
    horizon: int = 20,
    seed: int = 0,
) -> LearningResult:
    """Simulate `nk`, `nk-expected-inflation` or `nk-smoothing` with agents who learn how to forecast.

    `beliefs` is "inflation-intercept", "intercepts" or "intercepts-and-slopes". `gain_scheme` is "constant",
    "decreasing", "cemp", "cusum" or "smooth", the last with its `knots`. `params` sets parameters of the
    model or the scheme, as in {"psi_pi": 2, "gain": 0.05}. Agents start from rational beliefs; paths are
    kept, and the responses' shocks hit, from `burn_in` quarters later.
    """
    sizes, changes = _Sizes(samples, periods, horizon, seed), params or {}
    chosen = LearningModel(
        model, beliefs, gain_scheme, rule_known, burn_in, KNOTS if knots is None else knots
    )
    if samples * (burn_in + periods) > _MOST_QUARTERS:
        raise SettingsError(
            f"{samples} samples of {burn_in + periods} quarters are more than the {_MOST_QUARTERS:,} "
            "quarters that one run keeps in memory. Ask for fewer samples or periods."
        )
    learners, values = chosen.learners_at(changes), chosen.values(changes)
    content = {
        "model": model,
        "settings": {
            **asdict(chosen.scheme),
            "knots": chosen.scheme.knots if gain_scheme == "smooth" else None,
            "burn_in": burn_in,
            **asdict(sizes),
        },
        "parameters": dict(zip(chosen.parameters, values[0], strict=True)),
        "stability": _stability(learners),
        **_simulated(chosen, learners, sizes),
        "regions": _regions(chosen, values),
    }
    origin = provenance(model_hash=chosen.rational.digest)
    return LearningResult({**content, "warnings": _warnings(content), "provenance": origin})


def _stability(learners: Learners) -> dict[str, Any]:
    feedback, scheme, learned = learners.feedback, learners.scheme, len(learners.coefficient_names())
    jacobian = t_jacobian(feedback)[0]
    largest, largest_learned = largest_real_part(jacobian), largest_real_part(jacobian[:learned, :learned])
    return {
        "e_stable": largest < 1,
        "largest_real_part": largest,
        "learned_e_stable": largest_learned < 1,
        "learned_largest_real_part": largest_learned,
        "gain_bound": None if scheme.learns_slopes else gain_bound(feedback, scheme.rows)[0],
    }


def _simulated(model: LearningModel, learners: Learners, sizes: _Sizes) -> dict[str, Any]:
    feedback, scheme = learners.feedback, learners.scheme
    draws = model.draw(np.random.default_rng(sizes.seed), sizes.samples, sizes.periods)
    names = [*VARIABLES, "gain", *learners.coefficient_names()]
    (paths,), (survived,) = simulate_paths(learners, names, draws, model.burn_in)
    # Over whole paths, so that a sample that explodes after the horizon is left out too.
    responses, left_out = learning_responses(learners, draws, model.burn_in)
    sound = survived == len(draws)
    if scheme.is_linear and not gain_is_stable(feedback, scheme.rows, learners.constants[:, 0])[0]:
        sound[:], responses[:], left_out[:] = False, np.nan, sizes.samples

    rational = dict(zip(names[len(VARIABLES) + 1 :], feedback.rational_beliefs()[0], strict=False))
    rational_std = np.sqrt((feedback.g @ state_variance(feedback) @ feedback.g.mT)[0].diagonal())
    return {
        "explosive": {
            "limit": scheme.explosion,
            "paths": (~sound).sum(),
            "irf": dict(zip(model.shocks, left_out, strict=True)),
        },
        "std": {
            name: {"learning": path[sound].std() if sound.any() else None, "rational": std}
            for name, path, std in zip(OUTCOMES, paths, rational_std, strict=False)
        },
        "irf": {
            "learning": _by_shock(model, responses[:, :, : sizes.horizon]),
            "rational": _by_shock(model, rational_responses(feedback, sizes.horizon)),
        },
        "paths": {name: _spread(path, sound) for name, path in zip(names, paths, strict=True)},
        "rational_beliefs": rational,
    }


def _by_shock(model: LearningModel, responses: Floats) -> dict[str, dict[str, Floats]]:
    return {
        shock: dict(zip(VARIABLES, rows, strict=True))
        for shock, rows in zip(model.shocks, responses, strict=True)
    }


def _spread(path: Floats, sound: Bools) -> dict[str, Floats]:
    """The first sample, whatever becomes of it, and percentiles of the samples that do not explode."""
    missing = np.full((3, path.shape[1]), np.nan)
    low, median, high = np.percentile(path[sound], [5, 50, 95], axis=0) if sound.any() else missing
    return {"first": path[0], "p05": low, "p50": median, "p95": high}


def _regions(model: LearningModel, values: Floats) -> dict[str, Any]:
    def axis(name: str, reach: float, cells: int) -> Floats:
        """The middles of equal cells, from zero to beyond the chosen value."""
        chosen = 1.25 * values[0, model.parameters.index(name)]
        return np.linspace(min(0, chosen), max(reach, chosen), 2 * cells + 1)[1::2]

    psi_pi, psi_x = axis("psi_pi", 3, 150), axis("psi_x", 1, 60)
    determinate, largest = policy_regions(model, values, psi_pi, psi_x)
    e_stable = [[None if np.isnan(value) else value < 1 for value in row] for row in largest]
    return {"psi_pi": psi_pi, "psi_x": psi_x, "determinate": determinate, "e_stable": e_stable}


def _warnings(content: Mapping[str, Any]) -> list[str]:
    stability, explosive, settings = content["stability"], content["explosive"], content["settings"]
    gains = [value for name, value in content["parameters"].items() if name.startswith("gain")]
    bound, messages = stability["gain_bound"], []
    if not stability["learned_e_stable"]:
        alone = stability["e_stable"] and not settings["rule_known"]
        messages.append(
            "What agents learn here is not E-stable: at any gain above zero, their beliefs move away from "
            "the rational ones." + " Let them know the rule, or learn all the intercepts." * bool(alone)
        )
    elif bound is not None and bound < max(gains) and settings["gain_scheme"] != "decreasing":
        messages.append(
            f"The gain {'is' if settings['gain_scheme'] == 'constant' else 'can reach'} {max(gains):g}, but "
            f"a constant gain is stable only below {bound:.4g}. Above that, beliefs overshoot ever further."
        )
    worst = max(explosive["paths"], *explosive["irf"].values())
    if explosive["paths"] == settings["samples"]:
        messages.append("Every sample explodes, so there are no averages and no responses under learning.")
    elif worst:
        messages.append(
            f"{explosive['paths']} of {settings['samples']} samples explode, passing {explosive['limit']} "
            f"rational standard deviations, and up to {worst} once the responses' shocks are added. They are "
            "left out, so the averages describe only the calmer samples. A smaller gain may help."
        )
    return messages
