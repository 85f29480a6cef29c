"""Sentences on which model fits, from the fits' own numbers."""

from collections.abc import Iterator, Mapping, Sequence
from math import isfinite

from data_pipeline.prose import counted, listed
from dsgefit.contrast.record import Pair
from dsgefit.country.record import CalibrationRecord
from dsgefit.country.verdicts import cause_sentences
from dsgefit.fit.assessment import misses_agree, outside
from estimation.inference.specification import SIGNIFICANT

Fits = Mapping[str, CalibrationRecord]

_MOST_NAMED = 4


def contrast_sentences(fits: Fits, pairs: Sequence[Pair]) -> Iterator[str]:
    """The answer first, then each model, then each pair, then a cause of what is still missed."""
    yield f"{_ranking(fits, pairs)} {_tests(fits)}".strip()
    for name, fit in fits.items():
        yield _one_model(name, fit)
    for pair in pairs:
        yield _one_pair(pair, fits)
    best = min(fits, key=lambda name: fits[name].objective)
    if outside(fits[best].targets) and (causes := list(cause_sentences(fits[best]))):
        yield f"A possible cause of what {best} still misses. {' '.join(causes)}"


def p_value_of(fit: CalibrationRecord) -> float:
    """NaN where no target is spare."""
    return fit.specification_test.p_value if fit.specification_test else float("nan")


def _ranking(fits: Fits, pairs: Sequence[Pair]) -> str:
    best = min(fits, key=lambda name: fits[name].objective)
    beaten = {name for pair in pairs if pair.better == best for name in pair.models if name != best}
    level = [name for name in fits if name != best and name not in beaten]
    if not level:
        return f"{best} fits best, by more than sampling noise."
    if not beaten:
        return f"{best} has the lowest objective, but its lead over {listed(level)} could be sampling noise."
    behind = listed([name for name in fits if name in beaten])
    return f"{best} fits better than {behind}, but its lead over {listed(level)} could be sampling noise."


def _tests(fits: Fits) -> str:
    tested = {name: p_value_of(fit) for name, fit in fits.items() if isfinite(p_value_of(fit))}
    rejected = [name for name, p_value in tested.items() if p_value <= SIGNIFICANT]
    kept = [name for name in tested if name not in rejected]
    if rejected and kept:
        return f"At the 5% level, the specification test rejects {listed(rejected)}, but not {listed(kept)}."
    if rejected:
        who = "every model" if len(rejected) == len(fits) else listed(rejected)
        return f"At the 5% level, the specification test rejects {who}."
    if kept:
        who = "none of them" if len(kept) == len(fits) else f"no model that it can test ({listed(kept)})"
        return f"At the 5% level, the specification test rejects {who}."
    return ""


def _one_model(name: str, fit: CalibrationRecord) -> str:
    opening, targets = f"{name}, with {counted(len(fit.parameters), 'parameter')},", fit.targets
    if not (missed := outside(targets)):
        return f"{opening} misses none of the {len(targets)} targets.{misses_agree(fit, targets)}"
    which = (
        f", above all {listed(missed[:_MOST_NAMED])}" if len(missed) > _MOST_NAMED else f": {listed(missed)}"
    )
    return f"{opening} misses {len(missed)} of the {len(targets)} targets{which}.{misses_agree(fit, targets)}"


def _one_pair(pair: Pair, fits: Fits) -> str:
    better, worse = sorted(pair.models, key=lambda name: fits[name].objective)
    size = f"The objective falls by {abs(pair.gap):.3g} from {worse} to {better}"
    if not isfinite(pair.p_value):
        return f"{size}. The gap could not be tested, since the models could not be fitted to other samples."
    verdict = "is more than" if pair.better else "could be"
    return f"{size}, which {verdict} sampling noise (p = {pair.p_value:.3f})."
