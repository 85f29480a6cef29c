"""Sobol points. SciPy has them too, but importing `scipy.stats` takes longer than a whole search."""

from collections.abc import Iterator
from itertools import count as numbers
from itertools import islice

import numpy as np

from data_pipeline.arrays import Floats

_BITS = 30


def sobol_points(count: int, dimensions: int, rng: np.random.Generator) -> Floats:
    """[count, dimensions] in the unit cube, with random initial direction numbers and a digital shift."""
    columns = [[1] * _BITS, *(_directions(p, rng) for p in islice(_primitive_polynomials(), dimensions - 1))]
    directions = np.array(columns).T << np.arange(_BITS - 1, -1, -1)[:, None]
    points = rng.integers(2**_BITS, size=(1, dimensions))
    for direction in directions[: (count - 1).bit_length()]:
        points = np.vstack([points, points ^ direction])
    return np.asarray(points[:count] / 2**_BITS)


def _directions(polynomial: int, rng: np.random.Generator) -> list[int]:
    """Any odd m[j] < 2^(j+1) will do to begin with; the polynomial's recurrence gives the rest."""
    degree = polynomial.bit_length() - 1
    m = [2 * int(rng.integers(2**j)) + 1 for j in range(degree)]
    while len(m) < _BITS:
        following = m[-degree]
        for back in range(1, degree + 1):
            following ^= (polynomial >> (degree - back) & 1) * (m[-back] << back)
        m.append(following)
    return m


def _primitive_polynomials() -> Iterator[int]:
    """Over GF(2), as bits: those of degree d modulo which x has order 2^d - 1."""
    for polynomial in numbers(3, 2):
        degree, power = polynomial.bit_length() - 1, 1
        for order in numbers(1):
            power = power << 1 ^ (polynomial if power >> (degree - 1) else 0)
            if power == 1:
                if order == 2**degree - 1:
                    yield polynomial
                break
