"""The block-triangular form of a system of equations."""

from graphlib import TopologicalSorter

import numpy as np

from data_pipeline.arrays import Ints


def triangular_blocks(pattern: Ints, n: int) -> list[tuple[Ints, Ints]]:
    """The smallest groups of (equations, variables), each of which needs only the groups before it.

    `pattern` [entries, 2] lists which variable appears in which of the n equations. Equations and
    variables that cannot all be paired off make a single group.
    """
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components, maximum_bipartite_matching

    rows, columns = pattern.T.astype(np.int32)
    appears = csr_array((np.ones(len(rows)), (rows, columns)), shape=(n, n))
    equation_of = maximum_bipartite_matching(appears, perm_type="row")
    if (equation_of < 0).any():
        return [(np.arange(n), np.arange(n))]
    count, group = connected_components(appears[equation_of], connection="strong")
    needs: dict[int, set[int]] = {block: set() for block in range(count)}
    for user, used in zip(group[np.argsort(equation_of)[rows]], group[columns], strict=True):
        if user != used:
            needs[int(user)].add(int(used))
    members = (np.flatnonzero(group == block) for block in TopologicalSorter(needs).static_order())
    return [(equation_of[variables].astype(np.int64), variables) for variables in members]
