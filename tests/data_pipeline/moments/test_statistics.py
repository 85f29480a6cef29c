import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from statsmodels.api import OLS, add_constant
from statsmodels.stats.sandwich_covariance import S_hac_simple
from statsmodels.tsa.stattools import acf, ccovf

from data_pipeline.errors import DataError, SettingsError
from data_pipeline.moments.filters import parse_filter
from data_pipeline.moments.long_run import newey_west
from data_pipeline.moments.statistics import Statistics
from data_pipeline.moments.targets import Sample

pytestmark = pytest.mark.filterwarnings("error")

SHOCK, NOISE = np.random.default_rng(1).standard_normal((2, 80))
Y = np.convolve(SHOCK, 0.7 ** np.arange(80))[:80] + NOISE / 2
C = np.roll(Y, 2) - NOISE  # follows y by two periods
SERIES = {"y": Y, "c": C, "e": SHOCK, "lambda": NOISE, "flat": np.ones(80)}


def measured(*texts, **filters):
    chosen = {name: parse_filter(filters.get(name, "demean")) for name in SERIES}
    return Sample(SERIES, chosen).targets(Statistics(texts))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("std(y)", Y.std()),
        (" var( lambda ) ", NOISE.var()),
        ("autocorr(y)", acf(Y)[1]),
        ("autocorr(y, 3)", acf(Y)[3]),
        ("corr(c,y)", np.corrcoef(C, Y)[0, 1]),
        ("std(c)/std(y)", C.std() / Y.std()),
        ("-std(y)^2 + 2*(1 - sqrt(var(c)))", -Y.var() + 2 * (1 - C.std())),
        ("1e-2*exp(log(std(y))/2)", Y.std() ** 0.5 / 100),
    ],
)
def test_statistics_match_numpy_and_statsmodels(text, expected):
    assert measured(text).values == pytest.approx([expected])


@given(st.integers(-6, 6), st.integers(-6, 6))
def test_leads_and_lags(first, second):
    later, earlier = (C, Y) if first >= second else (Y, C)
    expected = ccovf(later, earlier, adjusted=False)[abs(first - second)]
    texts = f"cov(c({first:+}),y({second}))", f"cov(c,y,{first - second})", f"corr(y({second}),c({first}))"
    assert measured(*texts).values == pytest.approx([expected, expected, expected / C.std() / Y.std()])


def test_a_lag_means_the_past():
    behind, ahead = measured("corr(c,y(-2))", "corr(c,y(+2))").values
    assert behind > 0.6 > 0.3 > ahead


PIECES = [
    "std(",
    "corr(",
    "autocorr(",
    "irf(",
    "log(",
    "std(y)",
    "y",
    "if",
    "1",
    "1e999",
    *"(),-*/^.#'\\ \n\0é",
]


@settings(max_examples=300)
@given(st.text() | st.lists(st.sampled_from(PIECES), max_size=12).map("".join))
@example("(" * 140 + "std(y)" + ")" * 140)
@example("-" * 290 + "std(y)")
@example("std(y)*1" + "0" * 290)
@example("std(y)/0+0/0")
def test_any_text_gives_statistics_or_our_error(text):
    try:
        statistics = Statistics([text])
    except SettingsError as error:
        assert str(error).startswith("Cannot read the moment")
    else:
        assert Statistics(statistics.names).formulas == statistics.formulas
        assert statistics.evaluate(np.ones(len(statistics.primitives))).shape == (1,)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("stdev(y)", "Did you mean std"),
        ("y", r"as in std\(y\)"),
        ("corr(y)", r"corr\(c,y\)"),
        ("std(y", "brackets"),
        ("std(y) # output", "brackets"),
        ("2", "names no variable"),
        ("autocorr(y,401)", "up to 400"),
        ("std(cc)", "no series 'cc'. Did you mean c"),
    ],
)
def test_bad_statistics_are_explained(text, message):
    with pytest.raises(SettingsError, match=message):
        measured(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("std(flat)", "constant or a pure trend"),
        ("log(-std(y))", "undefined"),
        ("autocorr(y,70)", "fewer than"),
    ],
)
def test_moments_that_the_data_lack_are_refused(text, message):
    with pytest.raises(DataError, match=message):
        measured(text)


@pytest.mark.parametrize(("periods", "lags"), [(25, 2), (58, 3), (100, 4), (400, 5)])
def test_newey_west_matches_statsmodels(periods, lags):
    x = np.random.default_rng(2).standard_normal((2, 3, periods)).cumsum(axis=2)
    assert newey_west(x)[1] == pytest.approx(S_hac_simple(x[1].T, lags) / periods**2)


def test_standard_errors_follow_the_delta_method():
    y, c = Y - Y.mean(), C - C.mean()
    terms = np.column_stack([c * c, y * y, c * y])
    cc, yy, cy = terms.mean(axis=0)
    slopes = np.array([[0.5 / cc, -0.5 / yy, 0], [-0.5 / cc, -0.5 / yy, 1 / cy]])
    slopes *= [[(cc / yy) ** 0.5], [cy / (cc * yy) ** 0.5]]
    expected = slopes @ S_hac_simple(terms - terms.mean(axis=0), 3) @ slopes.T / 80**2
    assert measured("std(c)/std(y)", "corr(c,y)").covariance == pytest.approx(expected)


def test_series_with_different_filters_keep_their_dates():
    growth, cycle = np.diff(Y)[2:-3], parse_filter("bk").apply(C)
    assert measured("corr(c,y)", y="difference", c="bk").values == pytest.approx(
        np.corrcoef(growth, cycle)[0, 1]
    )


def test_a_response_is_a_local_projection_per_standard_deviation():
    t = np.arange(2, 77)
    controls = add_constant(np.column_stack([x[t - lag] for x in (Y, SHOCK) for lag in (1, 2)]))
    slope = OLS(Y[t + 3], np.column_stack([SHOCK[t], controls])).fit().params[0]
    assert measured("irf(y,e,3)").values == pytest.approx([slope * OLS(SHOCK[t], controls).fit().resid.std()])
    with pytest.raises(SettingsError, match="distort a response"):
        measured("irf(y,e,3)", y="hp")
