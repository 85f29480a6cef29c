"""The simulation loop, compiled.

Every working array has the samples on its last axis and every innermost loop runs over them, so the
processor advances several samples with each instruction. Entry (row, column) of φ or of [F, G] is
at 3 column + row.

Each period, the state q moves, beliefs φ give the outcomes z, and agents revise φ by recursive least squares:

    R += gain (q(-1) q(-1)' − R)        φ += gain (z − φ q(-1)) (R^−1 q(-1))'

If they learn only intercepts, R is not needed. The gain schemes differ in how the gain follows the errors.
"""

from typing import NamedTuple

import numpy as np

from data_pipeline.arrays import Floats, Ints
from estimation.kernels.jit import kernel, subroutine

# In the order of GAIN_SCHEMES.
CONSTANT, DECREASING, CEMP, CUSUM, SMOOTH = range(5)
# What can be recorded: π, x and i come first, and vec φ last.
EXPECTED_INFLATION, GAIN, BELIEFS = 3, 4, 5


class System(NamedTuple):
    """One θ. With q = (1, s')', let p be the length of q, and c = 3 p."""

    decay: Floats  # [p], see Economy.decay
    shock_std: Floats  # [3]
    beliefs: Floats  # [c], at the start
    offset: Floats  # [c]: vec [F, G] with the learned coefficients at zero
    weights: Floats  # [c,c]: what each coefficient adds to it
    year_ahead: Floats  # [p,p]: the mean of q over this and the next three quarters, given q
    regressor_moments: Floats  # [p,p], R at the start
    error_variance: Floats  # [3,3], of rational one-step forecasts
    constants: Floats  # the gain scheme's parameters, in the order of Scheme.defaults
    limit: float  # a path that goes beyond this has exploded
    knots: Floats
    scheme: int
    rows: int  # agents learn the top left rows × columns of φ
    columns: int


@kernel
def run(system: System, draws: Floats, recorded: Ints, paths: Floats, survived: Ints) -> None:
    """Fill paths[recorded,periods,samples] with the last periods that draws[all periods,3,samples] give.

    survived[samples] counts each sample's periods before it explodes.
    """
    total, _, samples = draws.shape
    size, rows, columns = len(system.decay), system.rows, system.columns
    burn_in = total - paths.shape[1]

    now = np.empty((BELIEFS + 3 * size, samples))
    z, gain, beliefs = now[:3], now[GAIN], now[BELIEFS:]
    expected_inflation = now[EXPECTED_INFLATION:GAIN]
    actual = np.empty((3 * size, samples))
    q, last_q = np.empty((size, samples)), np.empty((size, samples))
    errors, solved = np.empty((3, samples)), np.empty((size, samples))
    R, omega = np.empty((size * size, samples)), np.empty((9, samples))
    work = np.empty((size, size + 1, samples))
    statistic, step = np.empty(samples), np.empty(samples)

    _repeat(beliefs, system.beliefs)
    _repeat(actual, system.offset)
    _repeat(R, system.regressor_moments.reshape(size * size))
    _repeat(omega, system.error_variance.reshape(9))
    zeros = np.zeros(size)
    _repeat(q, zeros)
    for m in range(samples):
        q[0, m] = last_q[0, m] = 1.0
        z[2, m], gain[m], statistic[m], survived[m] = 0.0, system.constants[0], 0.0, 0

    for t in range(total):
        q, last_q = last_q, q
        _advance(q, last_q, z, system.decay, system.shock_std, draws[t])
        _affine(actual[: 3 * columns], system.offset, system.weights, beliefs[: rows * columns])
        _forecast(z, actual, q)
        _count_survivors(survived, t, z, system.limit)
        if t >= burn_in:
            _affine(solved, zeros, system.year_ahead, q)
            _forecast(expected_inflation, beliefs, solved)

        _forecast(errors[:rows], beliefs, last_q)
        for i in range(rows):
            for m in range(samples):
                errors[i, m] = z[i, m] - errors[i, m]

        if system.scheme == SMOOTH:
            _interpolate(gain, errors, system.knots, system.constants)
        elif system.scheme == CEMP:
            _distance_from_t(statistic, actual, beliefs, system.decay, system.error_variance, rows)
        elif system.scheme == CUSUM:
            for m in range(samples):
                step[m] = system.constants[2] * gain[m]
            _revise_and_solve(solved, omega, step, errors, rows, work)
            _revise_cusum(statistic, step, errors, solved, rows)
        if CONSTANT < system.scheme < SMOOTH:
            threshold = np.inf if system.scheme == DECREASING else system.constants[1]
            _switch(gain, statistic, threshold, system.constants[0])

        if columns > 1:
            _revise_and_solve(solved, R, gain, last_q, size, work)
        _revise_beliefs(beliefs, gain, errors, solved if columns > 1 else last_q, rows, columns)

        if t >= burn_in:
            for place in range(len(recorded)):
                source, target = now[recorded[place]], paths[place, t - burn_in]
                for m in range(samples):
                    target[m] = source[m]


@subroutine
def _repeat(out: Floats, values: Floats) -> None:
    for i in range(len(out)):
        value = values[i]
        for m in range(out.shape[1]):
            out[i, m] = value


@subroutine
def _advance(q: Floats, last_q: Floats, z: Floats, decay: Floats, std: Floats, draws: Floats) -> None:
    for j in range(1, 4):
        kept, scale = decay[j], std[j - 1]
        for m in range(q.shape[1]):
            q[j, m] = kept * last_q[j, m] + scale * draws[j - 1, m]
    if len(q) > 4:  # the rate that was realised, not the one that h foresees
        for m in range(q.shape[1]):
            q[4, m] = z[2, m]


@subroutine
def _affine(out: Floats, offset: Floats, weights: Floats, inputs: Floats) -> None:
    """out = offset + weights × inputs, in every sample."""
    _repeat(out, offset)
    for i in range(len(out)):
        for j in range(len(inputs)):
            weight = weights[i, j]
            if weight != 0:
                for m in range(out.shape[1]):
                    out[i, m] += weight * inputs[j, m]


@subroutine
def _forecast(out: Floats, rule: Floats, q: Floats) -> None:
    """The first rows of rule × q."""
    for i in range(len(out)):
        for m in range(out.shape[1]):
            out[i, m] = rule[i, m] + rule[3 + i, m] * q[1, m] + rule[6 + i, m] * q[2, m]
        for j in range(3, len(q)):
            for m in range(out.shape[1]):
                out[i, m] += rule[3 * j + i, m] * q[j, m]


@subroutine
def _count_survivors(survived: Ints, t: int, z: Floats, limit: float) -> None:
    for m in range(len(survived)):
        within = (abs(z[0, m]) <= limit) & (abs(z[1, m]) <= limit) & (abs(z[2, m]) <= limit)
        survived[m] += within & (survived[m] == t)


@subroutine
def _interpolate(gain: Floats, errors: Floats, knots: Floats, heights: Floats) -> None:
    """The smooth gain: piecewise linear in the error of the inflation forecast, and flat beyond the knots."""
    for m in range(len(gain)):
        gain[m] = heights[0]
    for k in range(len(knots) - 1):
        left, right, low, high = knots[k], knots[k + 1], heights[k], heights[k + 1]
        slope = (high - low) / (right - left)
        for m in range(len(gain)):
            inside = low + slope * (errors[0, m] - left)
            gain[m] = high if errors[0, m] >= right else inside if errors[0, m] > left else gain[m]


@subroutine
def _distance_from_t(
    out: Floats, actual: Floats, beliefs: Floats, decay: Floats, variance: Floats, rows: int
) -> None:
    """The largest entry of T(φ) − φ, in standard deviations of its row's forecast error."""
    last = len(decay) - 1
    has_lag = 1.0 if last == 4 else 0.0
    for m in range(len(out)):
        out[m] = 0.0
    for i in range(rows):
        scale = variance[i, i] ** -0.5
        for j in range(last + 1):
            kept = decay[j]
            for m in range(len(out)):
                right = kept * actual[3 * j + i, m] + has_lag * actual[3 * last + i, m] * actual[3 * j + 2, m]
                distance = scale * abs(right - beliefs[3 * j + i, m])
                out[m] = distance if distance > out[m] else out[m]


@subroutine
def _revise_cusum(statistic: Floats, step: Floats, errors: Floats, solved: Floats, rows: int) -> None:
    """Move the statistic by `step` towards e' Ω^−1 e, the size of the errors e; `solved` is Ω^−1 e."""
    for m in range(len(step)):
        surprise = 0.0
        for i in range(rows):
            surprise += errors[i, m] * solved[i, m]
        statistic[m] += step[m] * (surprise - statistic[m])


@subroutine
def _switch(gain: Floats, statistic: Floats, threshold: float, constant: float) -> None:
    """Below the threshold the gain falls from 1/t to 1/(t + 1). Otherwise it goes back to the constant."""
    for m in range(len(gain)):
        gain[m] = gain[m] / (1 + gain[m]) if statistic[m] < threshold else constant


@subroutine
def _revise_and_solve(out: Floats, M: Floats, step: Floats, v: Floats, size: int, work: Floats) -> None:
    """M += step (v v' − M), then out = M^−1 v by Gauss-Jordan elimination, for the first `size` entries.

    An entry of v that the others determine, such as a shock that is switched off, gets no weight.
    """
    stride, samples = v.shape
    for i in range(size):
        for j in range(size):
            for m in range(samples):
                M[stride * i + j, m] += step[m] * (v[i, m] * v[j, m] - M[stride * i + j, m])
                work[i, j, m] = M[stride * i + j, m]
        for m in range(samples):
            work[i, size, m] = v[i, m]
    for p in range(size):
        for m in range(samples):
            out[p, m] = 1 / work[p, p, m] if work[p, p, m] > 1e-13 * M[stride * p + p, m] else 0.0
        for i in range(size):
            for j in range(p + 1, size + 1 if i != p else 0):
                target, column, row, inverse = work[i, j], work[i, p], work[p, j], out[p]
                for m in range(samples):
                    target[m] -= column[m] * inverse[m] * row[m]
    for p in range(size):
        for m in range(samples):
            out[p, m] *= work[p, size, m]


@subroutine
def _revise_beliefs(
    beliefs: Floats, gain: Floats, errors: Floats, direction: Floats, rows: int, columns: int
) -> None:
    for j in range(columns):
        for i in range(rows):
            for m in range(len(gain)):
                beliefs[3 * j + i, m] += gain[m] * errors[i, m] * direction[j, m]
