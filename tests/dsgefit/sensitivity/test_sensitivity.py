"""The sensitivity workflow, its command and its report."""

import json

import numpy as np
import pandas as pd
import pytest

import dsgefit
from dsgefit import sensitivity
from dsgefit.cli.main import main
from dsgefit.country.job import country_job
from dsgefit.country.sensitivity import trade_balance_impact
from dsgefit.report.document import Figure, Table
from dsgefit.report.formats.figures import render
from estimation.parallel import Workers
from estimation.search.multistart import fit
from tests.browser import loaded_figures, open_report
from tests.conftest import ROOT

PARAMETERS = ["omega", "phi", "psi", "rho", "eta"]
QUICK = {"starts": 8, "bootstrap": 0, "interval": "wald", "simulations": 5}

AUTOREGRESSION = """
var x; varexo e; parameters rho size; rho = 0.5; size = 1;
model(linear); x = rho*x(-1) + size*e; end;
shocks; var e = 1; end;
"""


@pytest.fixture(scope="module")
def argentina():
    return sensitivity("ARG", starts=16, bootstrap=49, simulations=5)


def words(result):
    return " ".join(result.summary().split())


def estimated(**options):
    return fit(country_job({"country": "ARG", "starts": 16, **options})[0].study, Workers())


def typed_job(folder, text):
    (folder / "ar.mod").write_text(AUTOREGRESSION, encoding="utf-8")
    (folder / "job.toml").write_text(f'model = "ar.mod"\nstarts = 4\n{text}', encoding="utf-8")
    return folder / "job.toml"


def test_elasticities_match_closed_forms(argentina):
    """Every series is proportional to η, and hours are output over ω."""
    elasticities = argentina.elasticities
    assert list(elasticities.columns) == PARAMETERS
    assert list(elasticities.index) == list(argentina.moments.index)
    assert elasticities.loc[["std(y)", "std(i)", "std(c)"], "eta"].tolist() == pytest.approx([1, 1, 1])
    assert elasticities.loc[["autocorr(y,1)", "std(c)/std(y)"], "eta"].tolist() == [0, 0]
    ratio = elasticities.loc["std(h)"] - elasticities.loc["std(y)"]
    assert ratio.tolist() == pytest.approx([-1, 0, 0, 0, 0], abs=1e-5)


def test_curves_match_closed_forms_and_span_the_intervals(argentina):
    curves = argentina.curves("omega")
    assert (curves["std(y)"] / curves["std(h)"]).tolist() == pytest.approx(curves.index.tolist())
    assert curves.index[0] < argentina.parameters.low["omega"] < argentina.parameters.high["omega"]
    assert argentina.parameters.high["omega"] < curves.index[-1]
    with pytest.raises(dsgefit.SettingsError, match="Did you mean omega"):
        argentina.curves("omga")


def test_responses_of_the_products_that_are_free_of_units(argentina):
    def product(alpha):
        found = estimated(alpha=alpha)
        return found.theta[1] * found.study.model.steady_values(["capital"], found.params[None])[0, 0]

    alpha = argentina.fixed["alpha"]
    measured = (product(alpha + 0.001) - product(alpha - 0.001)) / 0.002
    assert argentina.content["scale_free"]["phi"]["to_fixed"]["alpha"] == pytest.approx(measured, rel=0.02)


@pytest.mark.parametrize(
    ("label", "options"),
    [
        ("linear trend", {"filter": "linear"}),
        ("optimal weights", {"weights": "optimal"}),
        ("population moments", {"model_moments": "population"}),
        ("alpha from the investment share", {"alpha": "investment-share"}),
        ("first half, 1960 to 1988", {"end": 1988}),
    ],
)
def test_a_reestimate_is_what_its_options_give(argentina, label, options):
    assert argentina.reestimates.loc[label, PARAMETERS].tolist() == pytest.approx(estimated(**options).theta)


def test_only_objectives_with_the_same_targets_and_weights_are_compared(argentina):
    for run in argentina.content["reestimates"]:
        assert run["comparable"] == (run["group"] in ("model moments", "first moments"))
    table = next(table for table in argentina.document().blocks(Table) if table.name == "reestimates")
    shown = [row[table.columns.index("objective")] is not None for row in table.records]
    assert shown == [True, *(run["comparable"] for run in argentina.content["reestimates"])]


def test_the_opening_tells_a_singular_jacobian_from_a_flat_objective(argentina):
    assert "The least identified combination: ψ rises by 10% while φ falls by 2%" in words(argentina)
    assert "The objective is not flat" in words(argentina)
    assert argentina.content["contour"]["parameters"] == ["phi", "psi"]
    assert (
        argentina.identification.value["jacobian", 5] < 1e-5 < argentina.identification.value["curvature", 5]
    )


def test_impact_response_at_the_published_parameters():
    published = {"dbar": 0.7442, "omega": 1.455, "phi": 0.028, "psi": 0.000742, "eta": 0.0129}
    impact = trade_balance_impact(estimated(alpha=0.32, rstar=0.04, set=published, starts=2))
    at = np.interp([0.2, 0.42, 0.8, *impact.sign_changes], impact.rho, impact.impact)
    assert at == pytest.approx([0.32, -0.83, -3.76, 0], abs=0.005)


def test_report_in_a_browser(argentina, tmp_path):
    argentina.save(tmp_path)
    assert dsgefit.load_result(tmp_path) == argentina
    saved = pd.read_csv(tmp_path / "to_moments.csv", index_col=0)[PARAMETERS]
    assert saved.T.to_numpy() == pytest.approx(argentina.to_moments.to_numpy())
    with open_report(tmp_path / "report.html") as page:
        assert loaded_figures(page) == len(list(argentina.document().blocks(Figure))) == 13
        assert "least identified" in page.locator("main, body").first.inner_text()


def test_a_half_sample_that_fails_is_listed_and_run_with_first_moments_held():
    """The US real rate is negative on average over the second half. Two parameters leave spare targets."""
    result = sensitivity("ARG", start=1984, free=["rho", "eta"], **QUICK)
    runs = result.reestimates
    assert "r* <= 0" in runs.failure["second half, 2001 to 2017"]
    assert runs.loc["second half, 2001 to 2017", ["rho", "eta"]].isna().all()
    assert "second half, 2001 to 2017: not estimated" in words(result)
    assert any("second half, 2001 to 2017" in warning for warning in result.warnings)
    held = {name: result.fixed[name] for name in ("alpha", "rstar", "tby")}
    expected = estimated(start=2001, free=["rho", "eta"], set=held, starts=8).theta
    assert runs.loc["second half, first moments held", ["rho", "eta"]].tolist() == pytest.approx(expected)
    fewer = ["std(h)", "std(tby)", "std(y)", "autocorr(y,1)"]
    expected = estimated(start=1984, free=["rho", "eta"], targets=fewer, starts=8).theta
    assert runs.loc["without std(i)", ["rho", "eta"]].tolist() == pytest.approx(expected)


def test_command_on_own_data(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    data = str(ROOT / "examples/own_country.csv")
    flags = [f"--{name}={value}" for name, value in QUICK.items()]
    command = [
        "sensitivity",
        "--data",
        data,
        "--rstar",
        "0.04",
        "--free",
        "eta",
        "--target",
        "std(y)",
        *flags,
    ]
    assert main([*command, "--json", "--no-report"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert {
        "parameters",
        "moments",
        "sample",
        "fixed",
        "warnings",
        "settings",
        "provenance",
    } <= printed.keys()
    slope = printed["parameters"]["eta"]["estimate"] / printed["moments"][0]["data"]
    assert printed["to_moments"] == {"eta": {"std(y)": pytest.approx(slope)}}
    repeat = printed["provenance"]["command"]
    assert repeat.startswith("dsgefit sensitivity --") and "--data" in repeat and "--rstar 0.04" in repeat
    assert dsgefit.load_result(tmp_path / "results" / printed["code"] / "sensitivity").to_dict() == printed


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "Name a country"),
        (["ARG", "--start", "1984Q1"], "must be whole years"),
        (["none.toml"], "none.toml"),
        (["ARG", "--horizon", "5"], "No such option: --horizon"),
        ([str(ROOT / "examples/typed-targets.toml"), "--alpha", "0.3"], "--alpha applies to a country"),
    ],
)
def test_bad_input(arguments, message, capsys):
    assert main(["sensitivity", *arguments]) == 2
    assert message in capsys.readouterr().err


def test_a_horizon_is_refused_and_not_ignored():
    with pytest.raises(dsgefit.SettingsError, match="no impulse responses"):
        sensitivity("ARG", horizon=5)


def test_typed_in_targets_and_one_parameter(tmp_path):
    """std(x) = size / sqrt(1 - rho²)."""
    job = typed_job(tmp_path, '[targets]\n"std(x)" = 2.0\n[parameters]\nsize = [0.1, 5]')
    result = sensitivity(job)
    assert result.to_moments.loc["size", "std(x)"] == pytest.approx(0.75**0.5)
    assert result.to_fixed.loc["size", "rho"] == pytest.approx(-2 * 0.5 / 0.75**0.5)
    profile = result.content["profiles"]["size"]
    assert profile["rise"] == pytest.approx((np.array(profile["values"]) / 0.75**0.5 - 2) ** 2, abs=1e-9)
    assert result.content["contour"] is result.content["trade_balance_impact"] is None
    assert result.reestimates.empty
    assert all(render(figure).png for figure in result.document().blocks(Figure))


@pytest.mark.parametrize(("autocorrelation", "on_bound"), [(0.001, False), (-0.2, True)])
def test_no_elasticity_of_a_moment_near_zero_or_to_a_parameter_near_zero(tmp_path, autocorrelation, on_bound):
    targets = f'"std(x)" = {{value = 2, se = 0.2}}\n"autocorr(x,1)" = {{value = {autocorrelation}, se = 0.1}}'
    result = sensitivity(
        typed_job(tmp_path, f"[targets]\n{targets}\n[parameters]\nsize = [0.1, 5]\nrho = [0, 0.9]")
    )
    assert result.elasticities.isna().to_numpy().tolist() == [[False, True], [True, True]]
    assert result.slopes.loc["autocorr(x,1)", "rho"] == pytest.approx(1)
    assert result.to_moments.loc["rho", "autocorr(x,1)"] == pytest.approx(0 if on_bound else 1)
    assert ("ρ is on a bound" in words(result)) == on_bound


def test_a_learning_model(tmp_path):
    job = tmp_path / "learning.toml"
    job.write_text(
        """
        model = "nk"
        data = "us_quarterly"
        start = "1990Q1"
        end = "2007Q4"
        targets = ["std(x)"]
        untargeted = ["autocorr(pi,1)"]
        [learning]
        beliefs = "inflation-intercept"
        [observables]
        pi = { column = "inflation", model_scale = 4 }
        x = { column = "output_gap" }
        [parameters]
        sigma_r = [0.001, 5]
        [fixed]
        sigma_i = 0.01
        sigma_u = 0.01
        """,
        encoding="utf-8",
    )
    result = sensitivity(job, **QUICK | {"starts": 2})
    assert "Hodrick-Prescott (1600)" in result.reestimates.index
    assert result.objective < 1e-12
    slope = result.slopes.loc["std(x)", "sigma_r"]
    assert result.to_moments.loc["sigma_r", "std(x)"] == pytest.approx(1 / slope, rel=1e-4)
    assert np.isfinite(result.to_fixed.loc["sigma_r", "gain"])
