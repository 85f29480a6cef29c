"""Pruned simulation (Kim, Kim, Schaumburg and Sims 2008; Andreasen et al. 2018).

The states are kept in one part for each order, and no rule is applied to a part that would raise the
order. With z = (s1(-1), e), P the linear rule's columns for the states, and d = (s2(-1), 0):

    y1 = linear z
    y2 = P s2(-1) + constant + square[z, z]
    y3 = P s3(-1) + risk z + 2 square[z, d] + cube[z, z, z]

So a path is stable whenever the first-order one is.
"""

from typing import Any

import numpy as np

from data_pipeline.arrays import Floats, Ints
from estimation.kernels.jit import kernel, subroutine
from estimation.kernels.lanes import LANES, get, put, spread
from estimation.pruned.rules import Layout


def simulate(
    layout: Layout, table: Floats, start: Floats, mean: Floats, shocks: Floats, burn_in: int
) -> Floats:
    """The outputs' deviations from the steady state, [B, outputs, samples, periods].

    table[B, rows, columns] holds the rules. s1 starts at start[B, states, samples], s2 at mean[B, states]
    and s3 at zero. All θ share shocks[burn_in + periods, shocks, samples].
    """
    pairs = np.ascontiguousarray(layout.monomials[1])
    triples = np.ascontiguousarray(layout.monomials[3]) if layout.order == 3 else np.zeros((3, 0), np.int64)
    paths = np.empty((len(table), layout.outputs, shocks.shape[2], len(shocks) - burn_in))
    start, mean, shocks = (np.require(x, np.float64, ["C", "W"]) for x in (start, mean, shocks))
    _simulate(table * layout.repeats, pairs, triples, start, mean, shocks, paths)
    return paths


@kernel
def _simulate(
    table: Floats, pairs: Ints, triples: Ints, start: Floats, mean: Floats, shocks: Floats, paths: Floats
) -> None:
    """Here the lanes hold eight samples. terms[k] has what each column of the table multiplies in y(k+1)."""
    ns, samples, burn_in = start.shape[1], shocks.shape[2], len(shocks) - paths.shape[3]
    rows, m, third = table.shape[1], ns + shocks.shape[1], triples.shape[1] > 0
    squares = 1 + m
    risks = squares + pairs.shape[1]
    terms, y = np.zeros((3, table.shape[2], LANES)), np.zeros((3, rows, LANES))
    put(terms, 1, 0, 1.0)
    for theta in range(len(table)):
        for first in range(0, samples, LANES):
            lanes = min(LANES, samples - first)
            for i in range(ns):
                put(y, 1, i, mean[theta, i])
                put(y, 2, i, 0.0)
                for lane in range(lanes):
                    y[0, i, lane] = start[theta, i, first + lane]
            for period in range(len(shocks)):
                for i in range(ns):
                    for part in range(3):
                        put(terms, part, 1 + i, get(y, part, i))
                for e in range(m - ns):
                    for lane in range(lanes):
                        terms[0, 1 + ns + e, lane] = shocks[period, e, first + lane]
                _multiply_out(terms, pairs, triples, m)
                for row in range(ns if period < burn_in else rows):
                    put(y, 0, row, _sum(table, theta, row, terms, 0, squares))
                    put(y, 1, row, _sum(table, theta, row, terms, 1, risks))
                    if third:
                        put(y, 2, row, _sum(table, theta, row, terms, 2, table.shape[2]))
                    if row >= ns:
                        for lane in range(lanes):
                            total = y[0, row, lane] + y[1, row, lane] + y[2, row, lane]
                            paths[theta, row - ns, first + lane, period - burn_in] = total


@subroutine
def _multiply_out(terms: Floats, pairs: Ints, triples: Ints, m: int) -> None:
    """Fill in the products of z = terms[0, 1 : 1 + m] and d = terms[1, 1 : 1 + m]."""
    squares, third = 1 + m, triples.shape[1] > 0
    risks = squares + pairs.shape[1]
    for k in range(pairs.shape[1]):
        a, b = 1 + pairs[0, k], 1 + pairs[1, k]
        put(terms, 1, squares + k, get(terms, 0, a) * get(terms, 0, b))
        if third:
            put(
                terms,
                2,
                squares + k,
                get(terms, 0, a) * get(terms, 1, b) + get(terms, 1, a) * get(terms, 0, b),
            )
    for k in range(m if third else 0):
        put(terms, 2, risks + k, get(terms, 0, 1 + k))
    for k in range(triples.shape[1]):
        a, b, c = 1 + triples[0, k], 1 + triples[1, k], 1 + triples[2, k]
        put(terms, 2, risks + m + k, get(terms, 0, a) * get(terms, 0, b) * get(terms, 0, c))


@subroutine
def _sum(table: Floats, theta: int, row: int, terms: Floats, part: int, columns: int) -> Any:
    total = spread(0.0)
    for column in range(columns):
        total += table[theta, row, column] * get(terms, part, column)
    return total
