"""Steady states and responses beside Dynare's, which benchmarks/dynare_references.py stored."""

import json
from pathlib import Path

import pytest

from benchmarks.dynare import largest_difference, our_numbers
from benchmarks.dynare_references import CASES, STORE
from data_pipeline.errors import ModelError
from estimation.language.reader import expand, parse

EXAMPLES = Path("/usr/share/doc/dynare/examples")


def stored(name):
    return json.loads((STORE / f"{name}.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("name", CASES)
def test_matches_dynare(name):
    theirs = stored(name)
    assert theirs["irf"]
    assert largest_difference(our_numbers(*CASES[name]), theirs) < 1e-6


def test_the_comparison_sees_a_small_error():
    for spoil in (lambda n: n["irf"]["e_tfp"]["hours"], lambda n: n["steady_state"]):
        spoiled = stored("growth_closed_form")
        part = spoil(spoiled)
        part[0 if isinstance(part, list) else "hours"] *= 1 + 3e-6
        assert largest_difference(spoiled, stored("growth_closed_form")) > 1e-6


@pytest.mark.skipif(not EXAMPLES.is_dir(), reason="Debian's dynare-doc is not installed")
def test_dynares_examples_load_or_say_why_not():
    refused = {
        "Ramsey_Example": "optimal policy",
        "Ramsey_steady_file": "optimal policy",
    }
    for path in EXAMPLES.glob("*.mod"):
        if path.stem in refused:
            with pytest.raises(ModelError, match=refused[path.stem]):
                parse(expand(path))
        else:
            model = parse(expand(path))
            assert len(model.equations) == len(model.variables + model.auxiliaries)
