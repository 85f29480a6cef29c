"""The quadratic that stands in for a sum of squares near each search's point.

With residuals r[k] and J[k, p] = -dr/du, a step d leaves |r|² - 2 g'd + d'(H + S) d. Here g = J'r and
H = J'J, and S estimates the curvature that the residuals bring, Σ r_i ∇²r_i.
"""

import math

from data_pipeline.arrays import Floats, Ints
from estimation.kernels.jit import kernel


@kernel
def update_quadratics(
    rows: Ints, new_J: Floats, r: Floats, steps: Floats, J: Floats, g: Floats, H: Floats, S: Floats,
    work: Floats,
) -> None:  # fmt: skip
    """Bring these rows of J, g, H and S up to date, from new_J[rows, k, p] and r[rows, k].

    steps[B, p] are those just taken, or zero to leave S alone; `work` [3, p] is scratch. After a step s, S s
    should be w = (old J - new J)'r. S first shrinks to the size that the step suggests. Then, with
    z = w - S s and y = old g - new g (Dennis, Gay and Welsch 1981, section 3),

        S <- S + (z y' + y z') / y's - (z's) y y' / (y's)²
    """
    k, p = J.shape[1], J.shape[2]
    y, w, z = work[0], work[1], work[2]
    for n in range(len(rows)):
        b = rows[n]
        ys = yy = ss = ws = sSs = 0.0
        for i in range(p):
            slope = stale = z[i] = 0.0
            for t in range(k):
                slope += new_J[n, t, i] * r[n, t]
                stale += J[b, t, i] * r[n, t]
                J[b, t, i] = new_J[n, t, i]
            y[i], w[i], g[b, i] = g[b, i] - slope, stale - slope, slope
            for j in range(p):
                z[i] += S[b, i, j] * steps[b, j]
                total = 0.0
                for t in range(k):
                    total += new_J[n, t, i] * new_J[n, t, j]
                H[b, i, j] = total
            s = steps[b, i]
            ys, yy, ss, ws, sSs = ys + y[i] * s, yy + y[i] * y[i], ss + s * s, ws + w[i] * s, sSs + z[i] * s
        if ss == 0:
            continue
        shrink = abs(ws) / max(abs(sSs), abs(ws) + 1e-300)
        zs = ws - shrink * sSs
        inverse = 1 / ys if ys > 1e-8 * math.sqrt(yy * ss) + 1e-200 else 0.0
        for i in range(p):
            y[i] *= inverse
            z[i] = w[i] - shrink * z[i] - zs * y[i] / 2
        for i in range(p):
            for j in range(p):
                S[b, i, j] = shrink * S[b, i, j] + (z[i] * y[j] + y[i] * z[j])
