"""What a search learns from a step: how much to damp the next, and whether it has stalled."""

from data_pipeline.arrays import Bools, Floats, Ints
from estimation.kernels.jit import kernel

_LIGHT_DAMPING = 0.01  # as a share of the distance


@kernel
def judge_steps(
    rows: Ints, distance: Floats, gain: Floats, promised: Floats, excused: Bools, tolerance: float,
    damping: Floats, growth: Floats, stalls: Ints,
) -> None:  # fmt: skip
    """Update these rows of damping[B], growth[B] and stalls[B]. The other arrays are [rows].

    With ρ = gain / promised, a step that gains multiplies the damping by max(0.1, 1 - (2ρ - 1)³), and one
    that fails by `growth`, which then doubles (Nielsen 1999). An `excused` step leaves the damping alone.
    """
    for n in range(len(rows)):
        b = rows[n]
        # A small step counts twice, unless heavy damping may be why it is small.
        small = gain[n] <= tolerance * distance[n] and not promised[n] > tolerance * distance[n]
        light = damping[b] < _LIGHT_DAMPING * distance[n]
        stalls[b] = stalls[b] + (2 if light else 1) if small else 0
        if gain[n] > 0:
            centred = 2 * gain[n] / max(promised[n], gain[n]) - 1
            factor, growth[b] = max(0.1, 1 - centred * centred * centred), 2.0
        else:
            factor, growth[b] = growth[b], 2 * growth[b]
        if not excused[n]:
            damping[b] *= factor
