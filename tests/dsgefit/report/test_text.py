"""Numbers, notation and the terminal."""

import io
import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from rich.cells import cell_len

from dsgefit.report.document import Document, Interval, Section, Symbol, Table
from dsgefit.report.notation import as_unicode
from dsgefit.report.numbers import format_number
from dsgefit.report.terminal import as_text, for_stream
from tests.dsgefit.report.specimen import AWKWARD, PARAMETERS, specimen

FINITE = st.floats(-1e300, 1e300, allow_subnormal=False)


def alone(table):
    return Document("", "", [Section("", [table])])


@pytest.mark.parametrize(
    ("value", "text"),
    [(0.00094, "0.000940"), (9.2149, "9.21"), (0.9996, "1.00"), (12345.6, "12346"), (-0.0, "0"), (None, "–")],
)
def test_significant_digits(value, text):
    assert format_number(value) == text


def test_fixed_decimals_show_no_negative_zero():
    assert format_number(-0.001, decimals=2) == "0.00"


@given(FINITE)
def test_a_shown_number_is_right_to_three_digits(value):
    assert abs(float(format_number(value)) - value) <= 0.005001 * abs(value)


@pytest.mark.parametrize(
    ("name", "shown"),
    [
        ("psi_pi", "ψ_π"),
        ("rstar", "r*"),
        ("phi1", "φ_1"),
        ("corr(pi,y(-1))", "corr(π,y(-1))"),
        ("output_gap", "output_gap"),
        ("pinf", "pinf"),
        ("std(y)*1e5", "std(y)*1e5"),
    ],
)
def test_symbols(name, shown):
    assert as_unicode(Symbol(name)) == shown


@given(st.lists(st.tuples(FINITE, FINITE), min_size=1, max_size=12), st.text(max_size=120))
def test_any_table_fits_with_every_number_whole(pairs, label):
    cells = [Interval(*pair, True) if index % 2 else pair[0] for index, pair in enumerate(pairs)]
    text = as_text(alone(Table("t", label, [label] * (len(cells) + 1), [[label, *cells]])))
    assert max(map(cell_len, text.split("\n"))) <= 80
    for index, (low, high) in enumerate(pairs):
        assert (
            f"[{format_number(low)}†, {format_number(high)}]" if index % 2 else format_number(low)
        ) in text


def test_decimal_points_line_up():
    text = as_text(alone(Table("t", "", ["x"], [[12.5], [-0.744], [0.00094]])))
    assert len({line.index(".") for line in text.split("\n") if "." in line}) == 1


def test_numpy_scalars_are_cells():
    row = [np.int64(2017), np.float32(0.5), np.bool_(True), np.nan, np.str_("a")]
    assert re.search(r"2017 +0.500 +yes +– +a", as_text(alone(Table("t", "", list("vwxyz"), [row]))))


def test_the_terminal_is_brief_and_obeys_nothing_in_labels():
    text = specimen().summary()
    assert AWKWARD[0] in text and "[bold]<script>" in text and "Warning: The sample is short." in text
    assert not re.search("[\x1b\x07\u202e]|Many columns|Figures|To run this again", text)


@pytest.mark.parametrize("encoding", ["ascii", "cp1252", "cp437"])
def test_a_small_alphabet_spells_symbols_out(encoding):
    text = for_stream(specimen().document(), io.TextIOWrapper(io.BytesIO(), encoding))
    assert b"omega" in text.encode(encoding)
    assert max(map(len, text.split("\n"))) <= 80


def test_a_ragged_table_is_refused():
    with pytest.raises(ValueError, match="5 columns"):
        replace(PARAMETERS, rows=[[1.0]])
