"""Roles and units: each table is read right or refused, and the way out that a refusal names works."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from data_pipeline.errors import DataError, SettingsError
from data_pipeline.readers.headers import meaning
from data_pipeline.readers.own_country import read_country
from data_pipeline.readers.table import Column
from tests.data_pipeline.readers.example import EXAMPLE, assert_is_example, example, expected

T = example()
PRICES = 1.2 ** np.arange(len(T))
WORKERS = T.hours / np.linspace(2100, 1700, len(T))
TBY, IY = T.trade_balance / T.output, T.investment / T.output
SPENT = ["output", "consumption", "investment", "trade_balance"]


def changed(without=(), **columns):
    return T.drop(columns=list(without)).assign(**columns)


def renamed(old, new, values):
    return changed([old], **{new: values})


def at(year, column, value):
    table = T.astype({column: object})
    table.loc[table.year == year, column] = value
    return table


READ = {
    "ratio by header": renamed("trade_balance", "tb/y", TBY),
    "percent by header": renamed("trade_balance", "Balanza comercial (% del PIB)", 100 * TBY),
    "percent format in a workbook": renamed("trade_balance", "Trade balance (% of GDP)", TBY),
    "percent signs": changed(trade_balance=[f"{100 * x!r}%" for x in TBY]),
    "ratio by size": changed(trade_balance=TBY),
    "percent by the national identity": changed(trade_balance=100 * TBY),
    "investment percent by size": changed(investment=100 * IY),
    "investment ratio by size": changed(investment=IY),
    "exports and imports": changed(
        ["trade_balance"], exports=T.output / 5 + T.trade_balance, imports=T.output / 5
    ),
    "scales in headers": changed(
        ["output", "investment"], gdp_millions=T.output, investment_billions=T.investment / 1e3
    ),
    "per head beside totals": changed(gdp_per_capita=T.output / T.population),
    "one column per head": renamed("investment", "investment per capita", T.investment / T.population),
    "only output per head": changed(
        ["output", "hours"], gdp_per_capita=T.output / T.population, total_hours=T.hours
    ),
    "hours per head": renamed("hours", "hours per capita", T.hours / T.population),
    "hours per worker": changed(["hours"], avh=T.hours / WORKERS, emp=WORKERS),
    "total hours beside employment": changed(employment=WORKERS),
    "nominal beside real": changed(nominal_gdp=T.output * PRICES * 1e6),
    "deflated by nominal output": changed(
        ["investment", "trade_balance"],
        **{
            f"{name} (current prices)": T[name] * PRICES for name in ("output", "investment", "trade_balance")
        },
    ),
    "lookalikes": changed(
        gdp_growth=1.5, gdp_deflator=PRICES, government_consumption=9.0, log_output=np.log(T.output)
    ),
    "labour share in percent": changed(labour_share=100 * T.labour_share),
    "dirt in an unused column": changed(other=["1", "2", "about 3"] + ["4"] * 55),
}


@pytest.mark.parametrize("case", READ)
def test_read_without_help(case):
    assert_is_example(read_country([READ[case]]))


BILLIONS = changed(["consumption"], output=T.output / 1e3, investment=T.investment / 1e3)
SETTLED = {
    "level or percent": (BILLIONS.assign(trade_balance=100 * TBY), "trade_balance_percent", "trade_balance"),
    "percent or level": (
        BILLIONS.assign(trade_balance=T.trade_balance / 1e3),
        "trade_balance_level",
        "trade_balance",
    ),
    "hours that may be per worker": (
        changed(hours=T.hours / WORKERS, employment=WORKERS),
        "hours_per_worker",
        "hours",
    ),
    "hours that may be per head": (changed(hours=T.hours / T.population), "hours_per_head", "hours"),
    "hours beside output per head": (
        renamed("output", "gdp_pc", T.output / T.population),
        "hours_total",
        "hours",
    ),
}


@pytest.mark.parametrize("case", SETTLED)
def test_the_option_in_the_refusal_settles_it(case):
    table, role, name = SETTLED[case]
    with pytest.raises(DataError, match=f"--column {role}={name}"):
        read_country([table])
    assert_is_example(read_country([table], columns={role: name}), ["h", "tby"])


REFUSED = {
    "gap": (at(1980, "hours", "s/d"), "'hours' of own.csv.* missing in 1980"),
    "missing row": (T[T.year != 1980], "'output' of own.csv.* missing in 1980"),
    "missing population": (at(1980, "population", ".."), "'population'.* missing in 1980"),
    "duplicate year": (pd.concat([T, T.iloc[[20]]]), "own.csv 1980 appears more than once"),
    "mistyped year": (at(1980, "year", "198O"), "own.csv, row 22.*'198O' is not a period"),
    "mistyped last year": (at(2017, "year", "217"), "'217' is not a period"),
    "zero": (at(1980, "investment", 0), "'investment' of own.csv is 0 in 1980"),
    "negative": (at(1980, "output", -5), "'output' of own.csv.* in 1980"),
    "dirt": (at(1980, "output", "ca. 5"), "own.csv, column 'output', has 'ca. 5' in 1980"),
    "infinity": (at(1980, "trade_balance", "inf"), "'trade_balance', has 'inf' in 1980"),
    "constant": (changed(["population"], hours=7.0), "'hours' of own.csv is constant"),
    "no trade": (changed(trade_balance=0.0), "'trade_balance' of own.csv is constant"),
    "investment in billions": (changed(investment=T.investment / 1e3), "'investment' of own.csv.*0.018"),
    "trade in billions": (changed(trade_balance=T.trade_balance / 1e3), "'trade_balance' of own.csv.*units"),
    "indices": (
        changed(**{name: 100 * T[name] / T[name][0] for name in SPENT[:3]}),
        "'investment' of own.csv",
    ),
    "negative imports": (
        changed(["trade_balance"], exports=T.output / 5, imports=-T.output / 6),
        "'imports'",
    ),
    "exports alone": (changed(["trade_balance"], exports=T.output / 5), "--column imports=NAME"),
    "nominal output": (renamed("output", "GDP (current US$)", T.output), "only at current prices"),
    "nominal trade": (
        renamed("trade_balance", "net exports, nominal", T.trade_balance),
        "nominal_output=NAME",
    ),
    "two currencies": (
        changed(["output", "investment"], gdp_lcu=T.output, inv_usd=T.investment),
        "currencies",
    ),
    "growth by header": (renamed("output", "GDP growth (annual %)", 3.0), "growth rates"),
    "growth by size": (changed(output=100 * T.output.pct_change()), "look like growth rates"),
    "logs by header": (renamed("output", "ln_gdp", np.log(T.output)), "speaks of logs"),
    "logs by size": (changed(output=np.log(T.output), investment=100 * IY), "look like logs"),
    "logs per head": (
        changed(**{name: np.log(T[name] / T.population / 100) for name in SPENT[:3]}),
        "look like logs",
    ),
    "log hours": (changed(hours=np.log(T.hours)), "look like logs"),
    "two outputs": (changed(gdp=T.output * 2), "'output', 'gdp'. Choose with --column output=NAME"),
    "per worker alone": (
        renamed("hours", "hours per worker", T.hours / WORKERS),
        "Add a column of employment",
    ),
    "no labour share": (changed(["labour_share"]), "--alpha"),
    "two countries": (pd.concat([T.assign(country="NA"), T.assign(country="AR")]), "holds 2 countries"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_refusals(case, tmp_path):
    table, message = REFUSED[case]
    table.to_csv(tmp_path / "own.csv", index=False)
    with pytest.raises(DataError, match=message):
        read_country([tmp_path / "own.csv"])


WARNED = {
    "only employment": (renamed("hours", "employment", WORKERS), "--labour none.*--labour employment"),
    "first year missing": (at(1960, "hours", "NA"), "leaves out 1960, for want of column 'hours'"),
    "jump": (at(1980, "output", 4e6), "'output' .* jumps"),
    "placeholder": (at(1980, "trade_balance", -999), "-999 in column 'trade_balance'"),
    "population overlooked": (
        renamed("population", "population (census)", T.population),
        "--column population=NAME",
    ),
    "unmarked current prices": (changed(**{name: T[name] * PRICES for name in SPENT}), "constant prices"),
    "investment at other prices": (changed(investment=T.investment * 1.05 ** (T.year - 1990)), "ranges from"),
    "trade at constant prices": (
        renamed("trade_balance", "real net exports", T.trade_balance),
        "terms of trade",
    ),
    "interpolated factor": (READ["hours per worker"], "'avh' of the DataFrame looks interpolated"),
}


@pytest.mark.parametrize("case", WARNED)
def test_warnings(case):
    table, message = WARNED[case]
    assert pd.Series(read_country([table]).warnings).str.contains(message).any()


@given(
    st.floats(-6, 9),
    st.sampled_from(["level", "ratio", "percent"]),
    st.sampled_from(["level", "ratio", "percent"]),
    st.booleans(),
)
def test_no_unit_of_output_makes_a_share_be_misread(exponent, investment, trade, with_consumption):
    output = T.output * 10**exponent
    factor = {"level": output, "ratio": 1, "percent": 100}
    table = changed(output=output, investment=IY * factor[investment], trade_balance=TBY * factor[trade])
    table = table.assign(consumption=T.consumption * 10**exponent).drop(
        columns=[] if with_consumption else "consumption"
    )
    explicit = {f"investment_{investment}": "investment", f"trade_balance_{trade}": "trade_balance"}
    try:
        frame = read_country([table]).frame
    except DataError:
        frame = read_country([table], columns=explicit | {"consumption": "none"}).frame
    np.testing.assert_allclose(frame.tby, TBY, rtol=1e-9)
    np.testing.assert_allclose(frame.i / frame.y, IY, rtol=1e-9)


@pytest.mark.parametrize("country", ["TKM", "LSO", "BRN", "USA", "CHN"])
@pytest.mark.parametrize("scale", [1, 1e-3])
def test_unusual_economies_in_levels_are_not_misread(country, scale):
    rows = pd.read_csv(EXAMPLE.parents[1] / "data_pipeline/bundle/pwt91.csv", index_col="year")
    rows = rows[rows.countrycode == country].dropna(subset=["rgdpna", "emp"])
    shares = pd.DataFrame({"i": rows.csh_i * rows.pl_i, "c": rows.csh_c * rows.pl_c}).div(
        rows.pl_gdpo, axis=0
    )
    shares["tb"] = 1 - rows.cda / rows.cgdpe
    table = shares.mul(rows.rgdpna * scale, axis=0).assign(gdp=rows.rgdpna * scale, emp=rows.emp)
    try:
        frame = read_country([table], labour="employment", need_labour_share=False).frame
    except DataError as error:
        assert scale < 1 and "_level=" in str(error)
    else:
        np.testing.assert_allclose(np.c_[frame.i / frame.y, frame.c / frame.y, frame.tby], shares)


def test_columns_named_by_the_user():
    table = T.set_axis(["Jahr", "BIP", *T.columns[2:]], axis=1).assign(date="2024-01-31", gdp=1.0)
    assert_is_example(read_country([table], columns={"year": "jahr", "output": "bip"}))
    with pytest.raises(DataError, match="Did you mean BIP"):
        read_country([table], columns={"year": "Jahr", "output": "BIPP"})
    with pytest.raises(DataError, match="'Jhar'"):
        read_country([T], columns={"year": "Jhar"})
    with pytest.raises(SettingsError, match="Did you mean output"):
        read_country([T], columns={"ouptut": "output"})


def test_optional_series_and_the_sample():
    table = changed(["population", "consumption", "labour_share"], year=T.year - 60, employment=WORKERS)
    frame = read_country([table], labour="employment", need_labour_share=False).frame
    assert list(frame) == ["y", "i", "h", "tby"]
    assert frame.index[0] == 1900
    np.testing.assert_allclose(frame.h, WORKERS)
    cut = read_country([at(1965, "output", "")], start=1970, end=2010).frame
    np.testing.assert_allclose(cut, expected(T).loc[1970:2010, cut.columns])


def test_quarterly_flows_beside_annual_output():
    flows = pd.DataFrame(
        {"investment": T.investment.repeat(4).to_numpy() / 4}, pd.period_range("1960Q1", "2017Q4", freq="Q")
    )
    with pytest.raises(DataError, match="--column investment_summed=investment"):
        read_country([changed(["investment"]), flows])
    assert_is_example(
        read_country([changed(["investment"]), flows], columns={"investment_summed": "investment"})
    )


def test_projections_are_left_out():
    rows = T.set_index("year").T.rename_axis("Subject Descriptor").assign(**{"Estimates Start After": 2012})
    series = read_country([rows])
    assert series.frame.index[-1] == 2012
    assert "are projections" in series.warnings[0]
    assert "includes projections" in read_country([rows], end=2017).warnings[0]


@pytest.mark.parametrize(
    ("header", "role", "traits"),
    [
        ("GDP (constant 2015 US$)", "output", "constant dollars"),
        ("NY.GDP.PCAP.KN", "output", "per_head constant local"),
        ("RealGDP", "output", "constant"),
        ("PIB real (millones de pesos de 2004)", "output", "constant million"),
        ("Producto interno bruto a precios de mercado", "output", ""),
        ("Gross capital formation (% of GDP) [NE.GDI.TOTL.ZS]", "investment", "percent share"),
        ("Formación bruta de capital fijo", "investment", ""),
        ("Households and NPISHs Final consumption expenditure (current LCU)", "consumption", "current local"),
        ("External balance on goods and services (% of GDP)", "trade_balance", "percent share"),
        ("Exportaciones de bienes y servicios", "exports", ""),
        ("Exportaciones netas", "trade_balance", ""),
        ("Average annual hours worked by persons engaged", "hours", "average per_worker"),
        ("Population, total", "population", "total"),
        ("Labor share (% of GDP)", "labour_share", "percent share"),
        ("General government final consumption expenditure", None, ""),
        ("Foreign direct investment", None, ""),
        ("Potential output", None, ""),
        ("GDP per person employed", None, "per_worker"),
        ("Unemployment", None, ""),
        ("Trade deficit", None, ""),
    ],
)
def test_headers(header, role, traits):
    found = meaning(header, Column("file", "Y"))
    assert (found.role, found.traits) == (role, set(traits.split()))
