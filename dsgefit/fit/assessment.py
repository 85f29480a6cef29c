"""Sentences, from a result's own numbers, on how well any model fits."""

from collections.abc import Callable, Iterator, Mapping, Sequence

import numpy as np
from msgspec.structs import replace

from data_pipeline.prose import listed
from dsgefit.fit.record import BAND_REACH, EstimateRecord, Minimum, Moment

_BAND = "the data's 90% sampling band"


def fit_sentences(record: EstimateRecord) -> tuple[str, ...]:
    """The verdict on the targets comes first."""
    return (_targets(record), *_test(record), *_untargeted(record), *_shocks(record))


def against(row: Moment) -> str:
    return f"{row.name} is {row.model:.3g} in the model against {row.data:.3g} in the data"


def at_rival(rows: Sequence[Moment], rival: Minimum) -> list[Moment]:
    """The same moments, with the model's values at a rival minimum."""
    return [replace(row, model=rival.moments[row.name]) for row in rows]


def agreement(record: EstimateRecord, differs: Callable[[Minimum], str]) -> str:
    """What to add to a verdict where other minima fit about as well; nothing where none does.

    `differs(rival)` says what that rival finds instead, and is empty if it agrees.
    """
    rivals = record.search.rivals
    if not rivals:
        return ""
    dissent = [finding for finding in map(differs, rivals) if finding]
    if not dissent:
        return " The rival minimum agrees." if len(rivals) == 1 else " The rival minima agree."
    which = "The rival minimum" if len(rivals) == 1 else "A rival minimum"
    return f" {which}, which fits about as well, disagrees: there, {dissent[0]}."


def outside(rows: Sequence[Moment]) -> list[str]:
    """The moments that the model misses by more than sampling error, the worst first."""
    missed = [row for row in rows if abs(row.misfit) > BAND_REACH]
    return [row.name for row in sorted(missed, key=lambda row: -abs(row.misfit))]


def misses_agree(record: EstimateRecord, rows: Sequence[Moment]) -> str:
    def differs(rival: Minimum) -> str:
        theirs = outside(at_rival(rows, rival))
        if set(theirs) == set(outside(rows)):
            return ""
        return f"the model misses {listed(theirs)}" if theirs else "the model misses none of them"

    return agreement(record, differs)


def _targets(record: EstimateRecord) -> str:
    rows = record.targets
    if record.is_exact(record.objective):
        return f"The model matches {f'all {len(rows)} targets' if len(rows) > 1 else 'the target'} exactly."
    opening = "No parameter values were found that match every target"
    if record.estimator.evaluate:
        opening = "Nothing was estimated. The given parameters do not match every target"
    gaps = np.abs([row.misfit for row in rows])
    if np.isnan(gaps).any():
        worst = max(rows, key=lambda row: abs(row.model - row.data))
        return f"{opening}. The largest miss: {against(worst)}."
    missed = len(outside(rows))
    verdict = {0: "all lie within", 1: "one lies outside"}.get(missed, f"{missed} of {len(rows)} lie outside")
    size = f"{gaps.max():.1f}" if gaps.max() >= 0.1 else "less than 0.1"
    return (
        f"{opening}; {verdict} {_BAND}. "
        f"The largest miss: {against(rows[int(gaps.argmax())])}, {size} standard errors away."
        f"{misses_agree(record, rows)}"
    )


def _test(record: EstimateRecord) -> Iterator[str]:
    if (test := record.specification_test) and np.isfinite(test.p_value):
        verdict = "rejects" if test.p_value <= 0.05 else "does not reject"
        cause = f", mainly for {listed(test.drivers)}" if test.drivers else ""
        yield f"The specification test {verdict} the model at the 5% level (p = {test.p_value:.3f}){cause}."


def _untargeted(record: EstimateRecord) -> Iterator[str]:
    known = [row for row in record.moments if not row.targeted and np.isfinite(row.misfit)]
    if missed := outside(known):
        yield (
            f"The model is outside {_BAND} for {len(missed)} of the {len(known)} moments that were not "
            f"targeted, and furthest off for {listed(missed[:3])}.{misses_agree(record, known)}"
        )
    elif known:
        yield f"Every moment that was not targeted lies within {_BAND}.{misses_agree(record, known)}"


def _shocks(record: EstimateRecord) -> Iterator[str]:
    shares, leaders = record.variance_shares, _leaders(record.variance_shares)
    for shock in dict.fromkeys(leaders.values()):
        led = [name for name in leaders if leaders[name] == shock]

        def differs(rival: Minimum, led: Sequence[str] = led) -> str:
            theirs = _leaders(rival.variance_shares)
            others = [name for name in led if theirs.get(name, leaders[name]) != leaders[name]]
            return listed(f"{theirs[name]} leads in {name}" for name in others) if others else ""

        parts = listed(f"{name} ({shares[name][shock]:.0%})" for name in led)
        yield f"The shock {shock} is the main source of variance in {parts}.{agreement(record, differs)}"


def _leaders(shares: Mapping[str, Mapping[str, float]]) -> dict[str, str]:
    """The largest shock of each series, in a model with several."""
    return {
        name: max(parts, key=parts.__getitem__)
        for name, parts in shares.items()
        if len(parts) > 1 and np.isfinite(list(parts.values())).all()
    }
