import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from data_pipeline.arithmetic import Arithmetic
from data_pipeline.errors import SettingsError


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1 - a - b", -4),
        ("12 / a / b", 2),
        ("-a^2", -4),
        ("a**-1 * b", 1.5),
        ("a - -b", 5),
        ("(a + b) * .5e1", 25),
        ("log(0.5) / log(a)", -1),
        ("max(a, min(b, 2.5)) + abs(-1)", 3.5),
        ("sqrt(exp(a))", math.e),
    ],
)
def test_precedence_and_functions(text, value):
    assert Arithmetic(text).evaluate({"a": 2.0, "b": 3.0}) == pytest.approx(value)


def test_other_calls_and_backticks_are_names():
    formula = Arithmetic("corr(c, y(-1)) / `Real GDP (bn)` + lambda * stderr(e) - lambda")
    assert formula.names == ("corr(c,y(-1))", "Real GDP (bn)", "lambda", "stderr(e)")


def test_an_undefined_value_is_nan_in_its_own_row():
    assert Arithmetic("sqrt(a)").evaluate({"a": np.array([4.0, -1.0])}) == pytest.approx(
        [2, np.nan], nan_ok=True
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "should follow"),
        ("2 a", "out of place"),
        ("(a + b", "not closed"),
        ("std(y", "not closed"),
        ("max(a)", r"max\(x, y\)"),
        ("a^b^c", "ambiguous"),
        ("a.real", "out of place"),
        ("(" * 100 + "a" + ")" * 100, "deep"),
    ],
)
def test_mistakes_are_named(text, message):
    with pytest.raises(SettingsError, match=message):
        Arithmetic(text)


@given(st.text("ab12.e+-*/^(),` logmax", max_size=30))
def test_any_text_is_read_or_refused(text):
    try:
        formula = Arithmetic(text)
    except SettingsError as error:
        assert "Cannot read" in str(error)
    else:
        assert isinstance(formula.evaluate(dict.fromkeys(formula.names, 1.5)), float)
