"""`learn`: a New Keynesian model under adaptive learning, beside its rational solution."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from data_pipeline.arrays import Bools, Floats
from data_pipeline.cautions import Caution
from data_pipeline.errors import SettingsError
from dsgefit.learn.options import LearnOptions, Sizes
from dsgefit.learn.record import (
    Explosive,
    LearningRecord,
    LearnSettings,
    Regions,
    Responses,
    Spread,
    Stability,
    Volatility,
)
from dsgefit.learn.result import LearningResult
from dsgefit.options.spec import chosen, keywords_of, options_in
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


@keywords_of(LearnOptions)
def learn(options: dict[str, Any]) -> LearningResult:
    """Simulate a New Keynesian model whose agents learn how to forecast.

    Agents start from rational beliefs. Paths are kept, and the responses' shocks hit, after the burn-in.
    """
    asked = chosen(LearnOptions, options)
    _check_sizes(asked)
    knots = KNOTS if asked.knots is None else asked.knots
    model = LearningModel(
        asked.model, asked.beliefs, asked.gain_scheme, asked.rule_known, asked.burn_in, knots
    )
    learners, values = model.learners_at(asked.params), model.values(asked.params)
    feedback, scheme = learners.feedback, learners.scheme

    draws = model.draw(np.random.default_rng(asked.seed), asked.samples, asked.periods)
    names = [*VARIABLES, "gain", *learners.coefficient_names()]
    (paths,), (survived,) = simulate_paths(learners, names, draws, model.burn_in)
    # Over whole paths, so that a sample that explodes after the horizon is left out too.
    responses, left_out = learning_responses(learners, draws, model.burn_in)
    sound = survived == len(draws)
    if scheme.is_linear and not gain_is_stable(feedback, scheme.rows, learners.constants[:, 0])[0]:
        sound[:], responses[:], left_out[:] = False, np.nan, asked.samples
    rational_std = np.sqrt((feedback.g @ state_variance(feedback) @ feedback.g.mT)[0].diagonal())

    record = LearningRecord(
        model=asked.model,
        settings=LearnSettings(
            beliefs=scheme.beliefs,
            gain_scheme=scheme.gain_scheme,
            rule_known=scheme.rule_known,
            knots=scheme.knots if scheme.gain_scheme == "smooth" else None,
            **{name: getattr(asked, name) for name in options_in(Sizes)},
        ),
        parameters=dict(zip(model.parameters, values[0], strict=True)),
        stability=_stability(learners),
        explosive=Explosive(scheme.explosion, (~sound).sum(), dict(zip(model.shocks, left_out, strict=True))),
        std={
            name: Volatility(path[sound].std() if sound.any() else np.nan, std)
            for name, path, std in zip(OUTCOMES, paths, rational_std, strict=False)
        },
        irf={
            "learning": _by_shock(model, responses[:, :, : asked.horizon]),
            "rational": _by_shock(model, rational_responses(feedback, asked.horizon)),
        },
        paths={name: _spread(path, sound) for name, path in zip(names, paths, strict=True)},
        rational_beliefs=dict(
            zip(learners.coefficient_names(), feedback.rational_beliefs()[0], strict=False)
        ),
        regions=_regions(model, values),
        warnings=(),
        provenance=provenance(model_hash=model.rational.digest),
    )
    return LearningResult(record.warned(_warnings(record)))


def _check_sizes(sizes: Sizes) -> None:
    if sizes.horizon > sizes.periods:
        raise SettingsError(
            f"Responses of {sizes.horizon} quarters do not fit in paths of {sizes.periods}. "
            "Shorten the horizon, or raise the periods."
        )
    if sizes.samples * (quarters := sizes.burn_in + sizes.periods) > _MOST_QUARTERS:
        raise SettingsError(
            f"{sizes.samples} samples of {quarters} quarters are more than the {_MOST_QUARTERS:,} "
            "quarters that one run keeps in memory. Ask for fewer samples or periods."
        )


def _stability(learners: Learners) -> Stability:
    feedback, scheme, learned = learners.feedback, learners.scheme, len(learners.coefficient_names())
    jacobian = t_jacobian(feedback)[0]
    largest, largest_learned = largest_real_part(jacobian), largest_real_part(jacobian[:learned, :learned])
    return Stability(
        e_stable=bool(largest < 1),
        largest_real_part=float(largest),
        learned_e_stable=bool(largest_learned < 1),
        learned_largest_real_part=float(largest_learned),
        gain_bound=np.nan if scheme.learns_slopes else gain_bound(feedback, scheme.rows)[0],
    )


def _by_shock(model: LearningModel, responses: Floats) -> Responses:
    return {
        shock: dict(zip(VARIABLES, rows.tolist(), strict=True))
        for shock, rows in zip(model.shocks, responses, strict=True)
    }


def _spread(path: Floats, sound: Bools) -> Spread:
    missing = np.full((3, path.shape[1]), np.nan)
    low, median, high = np.percentile(path[sound], [5, 50, 95], axis=0) if sound.any() else missing
    return Spread(tuple(path[0]), tuple(low), tuple(median), tuple(high))


def _regions(model: LearningModel, values: Floats) -> Regions:
    def axis(name: str, reach: float, cells: int) -> Floats:
        """The middles of equal cells, from zero to beyond the chosen value."""
        beyond = 1.25 * values[0, model.parameters.index(name)]
        return np.linspace(min(0, beyond), max(reach, beyond), 2 * cells + 1)[1::2]

    psi_pi, psi_x = axis("psi_pi", 3, 150), axis("psi_x", 1, 60)
    determinate, largest = policy_regions(model, values, psi_pi, psi_x)
    e_stable = tuple(tuple(None if np.isnan(value) else value < 1 for value in row) for row in largest)
    return Regions(tuple(psi_pi), tuple(psi_x), determinate.tolist(), e_stable)


def _warnings(record: LearningRecord) -> Iterator[Caution]:
    stability, explosive, settings = record.stability, record.explosive, record.settings
    gain = max(value for name, value in record.parameters.items() if name.startswith("gain"))
    if not stability.learned_e_stable:
        text = (
            "What agents learn here is not E-stable: at any gain above zero, their beliefs move away from "
            "the rational ones."
        )
        if stability.e_stable and not settings.rule_known:
            text += " Let them know the rule, or learn all the intercepts."
        yield Caution("not-e-stable", text)
    elif stability.gain_bound < gain and settings.gain_scheme != "decreasing":
        verb = "is" if settings.gain_scheme == "constant" else "can reach"
        yield Caution(
            "gain-too-high",
            f"The gain {verb} {gain:g}, but a constant gain is stable only below {stability.gain_bound:.4g}. "
            "Above that, beliefs overshoot ever further.",
        )
    if explosive.paths == settings.samples:
        text = "Every sample explodes, so there are no averages and no responses under learning."
        yield Caution("all-samples-explode", text)
    elif worst := max(explosive.paths, *explosive.irf.values()):
        yield Caution(
            "some-samples-explode",
            f"{explosive.paths} of {settings.samples} samples explode, passing {explosive.limit} "
            f"rational standard deviations, and up to {worst} once the responses' shocks are added. They are "
            "left out, so the averages describe only the calmer samples. A smaller gain may help.",
        )
