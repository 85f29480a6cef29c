"""Rules and moments against Dynare 5.3's. `python -m benchmarks.dynare_pruned` writes the references."""

import json

import numpy as np
import pytest

from tests.estimation.pruned.helpers import FILES, HERE, autocovariances, model_of, process_of

CASES = [(name, order) for name in sorted(FILES) for order in (2, 3)]


def reference(name, order):
    stored = json.loads((HERE / f"dynare/{name}_order_{order}.json").read_text())
    return {key: np.array(values) for key, values in stored.items()}


@pytest.mark.parametrize(("name", "order"), CASES)
def test_moments_match_dynare(name, order):
    dynare, process = reference(name, order), process_of(model_of(name, order))
    size = np.sqrt(np.diag(dynare["variance"]))
    ours = autocovariances(process, 3) / np.outer(size, size)
    lagged = dynare["lagged" if order == 2 else "recentred"]
    theirs = np.concatenate([dynare["variance"][None], np.moveaxis(lagged, 2, 0)]) / np.outer(size, size)
    np.testing.assert_allclose(process.means()[0], dynare["mean"][:, 0], rtol=1e-8, atol=1e-10)
    np.testing.assert_allclose(ours, theirs, rtol=0, atol=1e-8)


def dynare_terms(dynare, x, u):
    """Dynare's polynomial at one point, a degree at a time. Its coefficients are derivatives."""

    def term(name, *factors):
        product = np.ones(1)
        for factor in factors:
            product = np.kron(product, factor)
        return dynare[name] @ product

    terms = [
        term("ghs2") / 2,
        term("ghx", x) + term("ghu", u),
        term("ghxx", x, x) / 2 + term("ghxu", x, u) + term("ghuu", u, u) / 2,
    ]
    if "ghxxx" in dynare:
        mixed = term("ghxxu", x, x, u) + term("ghxuu", x, u, u)
        terms.append((term("ghxss", x) + term("ghuss", u)) / 2)
        terms.append((term("ghxxx", x, x, x) + term("ghuuu", u, u, u)) / 6 + mixed / 2)
    return terms


@pytest.mark.parametrize(("name", "order"), CASES)
def test_rules_match_dynare(name, order):
    dynare, model = reference(name, order), model_of(name, order)
    process, linear = process_of(model), model.linear
    root = linear.linearise(model.defaults[None]).shock_root[0]
    ns = len(linear.states)
    rules = process.layout.unpack(process.table[0, ns:])
    # Auxiliary states come in another order in Dynare: pair them by their first-order effects.
    distance = np.abs(rules.linear[:, None, :ns] - dynare["ghx"][:, :, None]).sum(axis=0)
    ours = [
        list(linear.states).index(state - 1) if state <= model.declared else distance[place].argmin()
        for place, state in enumerate(dynare["states"].ravel().astype(int))
    ]
    assert sorted(ours) == list(range(ns))
    for z in np.random.default_rng(0).standard_normal((3, process.layout.m)):
        for found, expected in zip(rules, dynare_terms(dynare, z[ours], root @ z[ns:]), strict=False):
            while found.ndim > 1:
                found = found @ z
            np.testing.assert_allclose(found, expected, rtol=1e-7, atol=1e-10 * np.abs(expected).max())
