"""From the search's coordinates to parameters, for `search.space`, which explains the terms.

`layout` [8, p] has the rows that are named below, and `columns` [p] says where each free parameter is among
all P. A kernel that takes `places` works on those n free parameters alone, whose `scales` are [B, n].
"""

import math

from data_pipeline.arrays import Bools, Floats, Ints
from estimation.kernels.jit import kernel, subroutine

# The bounds are those of θ, and the lowest and highest those of u. A cap is a scaled parameter's upper bound.
WIDTH, UNIT, ANCHOR, LOWER_BOUND, UPPER_BOUND, CAP, LOWEST, HIGHEST = range(8)

# Added to a ceiling, so that decoding it gives the bound itself in spite of rounding.
OVERSHOOT = 1e-12
LEAST_SCALE = 1e-290


@kernel
def decode_rows(
    u: Floats, held: Bools, scales: Floats, places: Ints, columns: Ints, layout: Floats, params: Floats
) -> None:
    """Set θ = anchor + unit sinh(width u) / scale, within its bounds, in params[B, P], unless it is held.

    Without `scales` (no rows), they are one. A scale that is not positive gives NaN.
    """
    for n in range(len(places)):
        j = places[n]
        for b in range(len(u)):
            if held[b, j]:
                continue
            offset = layout[UNIT, j] * _sinh(u[b, j] * layout[WIDTH, j])
            scale = scales[b, n] if len(scales) else 1.0
            value = layout[ANCHOR, j] + offset / scale if scale > LEAST_SCALE else math.nan
            if value < layout[LOWER_BOUND, j]:
                value = layout[LOWER_BOUND, j]
            if value > layout[UPPER_BOUND, j]:
                value = layout[UPPER_BOUND, j]
            params[b, columns[j]] = value


@kernel
def follow_ceilings(
    u: Floats, step: Floats, held: Bools, before: Floats, scales: Floats, places: Ints, columns: Ints,
    layout: Floats,
) -> None:  # fmt: skip
    """Bring u[B, p], which has just taken step[B, p], under the ceilings that the new scales give.

    A parameter that was on its upper bound in before[B, P] counts its step from the new ceiling.
    """
    for n in range(len(places)):
        j = places[n]
        for b in range(len(u)):
            if held[b, j]:
                continue
            top = (layout[UPPER_BOUND, j] - layout[ANCHOR, j]) * scales[b, n] / layout[UNIT, j]
            ceiling = math.log(top + math.sqrt(top * top + 1)) / layout[WIDTH, j] + OVERSHOOT  # asinh
            if not (scales[b, n] > LEAST_SCALE and ceiling < layout[HIGHEST, j]):
                ceiling = layout[HIGHEST, j]
            if before[b, columns[j]] >= layout[CAP, j]:
                u[b, j] = max(ceiling + min(step[b, j], 0.0), layout[LOWEST, j])
            elif u[b, j] > ceiling:
                u[b, j] = ceiling


@kernel
def fill_room(
    u: Floats, params: Floats, held: Bools, columns: Ints, layout: Floats, longest: float, room: Floats
) -> None:
    """Fill room[2, B, p] with the lowest and the highest step of each coordinate."""
    for b in range(len(u)):
        for j in range(len(columns)):
            capped = params[b, columns[j]] >= layout[CAP, j]
            room[0, b, j] = 0.0 if held[b, j] else max(layout[LOWEST, j] - u[b, j], -longest)
            room[1, b, j] = 0.0 if held[b, j] or capped else min(layout[HIGHEST, j] - u[b, j], longest)


@subroutine
def _sinh(x: float) -> float:
    """Several times as fast as the library's, which is needed only where the two terms cancel."""
    if abs(x) < 0.05:
        return math.sinh(x)
    grown = math.exp(x)
    return (grown - 1 / grown) / 2
