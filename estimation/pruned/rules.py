"""Decision rules as polynomials, and how their coefficients are stored."""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations_with_replacement
from math import comb
from typing import Any, NamedTuple

import numpy as np

from data_pipeline.arrays import Ints
from estimation.pruned.tensors.kronecker import sorted_indices


class Rules(NamedTuple):
    """y − steady state = constant + (linear + risk) z + square[z, z] + cube[z, z, z].

    z = (s(-1), e) has m entries: the states' deviations, then independent standard normal shocks.
    `constant` and `risk` are what future shocks add. `square` and `cube` are symmetric. Each field is
    an array or a `Tensor`, and `risk` and `cube` are None at second order.
    """

    constant: Any  # [rows]
    linear: Any  # [rows, m]
    square: Any  # [rows, m, m]
    risk: Any = None  # [rows, m]
    cube: Any = None  # [rows, m, m, m]


@dataclass(frozen=True)
class Layout:
    """Rules as one table [rows, columns], with a column for each distinct coefficient.

    The rows are the states, then the outputs. The columns follow the fields of `Rules`.
    """

    order: int
    states: int
    shocks: int
    outputs: int

    @property
    def rows(self) -> int:
        return self.states + self.outputs

    @property
    def m(self) -> int:
        return self.states + self.shocks

    @property
    def degrees(self) -> tuple[int, ...]:
        """The power of z in each field of `Rules`."""
        return (0, 1, 2, 1, 3) if self.order == 3 else (0, 1, 2)

    @property
    def columns(self) -> int:
        return 1 + sum(comb(self.m + degree - 1, degree) for degree in self.degrees[1:])

    @cached_property
    def monomials(self) -> list[Ints]:
        """For each field after the constant, the indices [degree, distinct entries] that it stores."""
        chosen = (combinations_with_replacement(range(self.m), degree) for degree in self.degrees[1:])
        return [
            np.array(list(indices), dtype=np.int64).reshape(-1, degree).T
            for indices, degree in zip(chosen, self.degrees[1:], strict=True)
        ]

    @cached_property
    def places(self) -> list[Ints]:
        """For each field, the column of each of its entries."""
        places, first = [np.zeros((), dtype=np.int64)], 1
        for indices in self.monomials:
            degree, count = indices.shape
            columns = np.zeros((self.m,) * degree, dtype=np.int64)
            columns[tuple(indices)] = first + np.arange(count)
            places.append(columns[tuple(sorted_indices(self.m, degree))])
            first += count
        return places

    @cached_property
    def repeats(self) -> Ints:
        """How many entries share each column, as square[a, b] and square[b, a] do."""
        return np.bincount(np.concatenate([columns.ravel() for columns in self.places]))

    def unpack(self, table: Any) -> Rules:
        """table[..., columns], an array or a `Tensor`."""
        return Rules(*(table[..., columns] for columns in self.places))

    def pack(self, rules: Rules) -> list[Any]:
        """The blocks of the table's columns."""
        fields = zip(rules[1:], self.monomials, strict=False)
        return [rules.constant[..., None], *(field[(..., *indices)] for field, indices in fields)]
