"""`dsgefit.calibrate` and `dsgefit.moments`: their numbers, and what they say about them."""

import numpy as np
import pandas as pd
import pytest

import dsgefit
from tests.conftest import ROOT

pytestmark = pytest.mark.filterwarnings("error")

TARGETS = ("std(h)", "std(i)", "std(tby)", "std(y)", "autocorr(y,1)")
OWN = ROOT / "examples/own_country.csv"
QUICK = {"starts": 16, "bootstrap": 0, "interval": "wald", "jobs": 1}


def quickly(country="ARG", **options):
    return dsgefit.calibrate(country, **QUICK | options)


def said(result):
    return " ".join([*result.content["assessment"], *result.content["consumption"], *result.warnings])


@pytest.fixture(scope="module")
def argentina():
    return quickly(bootstrap=60)


@pytest.mark.parametrize("country", ["ARG", "CAN", "MEX"])
def test_the_data_stage_matches_the_reference(country_reference, country):
    reference, result = country_reference[country], dsgefit.moments(country)
    table, content = result.moments, result.content
    assert [content["sample"]["start"], content["sample"]["end"]] == reference["sample"]
    assert dict(table.data[table.targeted]) == pytest.approx(reference["targets"], rel=1e-5)
    assert dict(table.data_se[table.targeted]) == pytest.approx(reference["target_standard_errors"], rel=1e-5)
    assert dict(table.data[list(reference["untargeted"])]) == pytest.approx(reference["untargeted"], rel=1e-5)
    first = dict(result.fixed[["alpha", "rstar", "tby"]]) | {
        "investment_share": content["first_moments"]["i/y"]["data"],
        "consumption_share": content["first_moments"]["c/y"]["data"],
    }
    assert first == pytest.approx(reference["first_moments"], rel=1e-5)


def test_the_objective_is_the_weighted_distance_in_the_table(argentina, country_reference):
    table, fits = argentina.moments, country_reference["ARG"]["fits"]
    assert (table.weight * (table.data - table.model) ** 2).sum() == pytest.approx(argentina.objective)
    assert dict(argentina.parameters.estimate) == pytest.approx(fits[0]["theta"], rel=1e-4)
    population = argentina.content["conventions"]["population"]
    assert population["estimates"] == pytest.approx(fits[1]["theta"], rel=1e-4)


def test_the_steady_state_and_scale_free_products_follow_the_closed_form(argentina):
    (alpha, rstar, tby), theta = argentina.fixed[["alpha", "rstar", "tby"]], argentina.parameters.estimate
    kappa = (alpha / (rstar + 0.1)) ** (1 / (1 - alpha))
    hours = ((1 - alpha) * kappa**alpha) ** (1 / (theta.omega - 1))
    investment = 0.1 * alpha / (rstar + 0.1)
    assert [row["model"] for row in argentina.content["first_moments"].values()] == pytest.approx(
        [investment, 1 - investment - tby, tby, tby / rstar, 1 - alpha]
    )
    assert [row["estimate"] for row in argentina.content["scale_free"].values()] == pytest.approx(
        [theta.phi * kappa * hours, theta.psi * kappa**alpha * hours]
    )
    impact = 100 * theta.eta * theta.omega / (theta.omega - 1 + alpha)
    assert argentina.content["responses"]["e"]["y"]["estimate"][0] == pytest.approx(impact)


def test_the_implied_debt_gives_the_datas_trade_balance_and_is_in_the_table(argentina):
    implied = argentina.content["implied"]
    values = {**argentina.fixed.drop("tby"), **argentina.parameters.estimate, **implied}
    steady_state = dsgefit.load_model("soe").solve(values).steady_state
    assert steady_state["tby"] == pytest.approx(argentina.fixed["tby"])
    tier = argentina.summary().partition("First moments")[2].partition("Second moments")[0]
    assert f"steady-state debt {implied['dbar']:.3g}" in " ".join(tier.split())
    assert quickly(set={"dbar": 0.5}).content["implied"] == {}


def test_the_bootstrap_carries_the_first_moments_and_counts_every_draw(argentina):
    draws = argentina.content["bootstrap"]
    assert list(draws["fixed_se"]) == ["alpha", "rstar", "tby"] and min(draws["fixed_se"].values()) > 1e-3
    assert len(draws["estimates"]["rho"]) + sum(draws["failed"].values()) == 60
    assert argentina.parameters.se["rho"] == pytest.approx(np.std(draws["estimates"]["rho"], ddof=1))
    assert "take alpha, rstar and tby as known exactly" in said(quickly())


def test_percentile_intervals_without_draws_are_not_replaced_silently(argentina):
    result = quickly(interval="percentile")
    assert result.content["inference"]["interval"] == "wald"
    assert "these are Wald ones" in said(result) and "these are Wald ones" not in said(argentina)


def test_a_standard_error_far_beyond_most_draws_is_doubted(argentina):
    peru = quickly("PER", bootstrap=999)
    draws = peru.content["bootstrap"]["estimates"]["psi"]
    assert peru.parameters.se["psi"] > 10 * np.quantile(draws, 0.95)
    assert any("error of psi comes mostly from a few extreme" in text for text in peru.warnings)
    assert "erratic-standard-error" not in argentina.warning_codes


def test_argentinas_misfit_is_explained(argentina):
    for sentence in (
        "std(i) is 16.6 in the model against 24.1 in the data",
        "invests 50% of output against 19%",
        "(--alpha investment-share) gives 0.211, and lowers the objective from 7.68 to 0.0392",
        "consumption is too smooth",
        "countercyclical in both",
    ):
        assert sentence in said(argentina)


def test_an_exact_fit_is_called_one():
    result = quickly(alpha="investment-share", model_moments="population")
    assert "matches all 5 targets exactly" in said(result) and "invests" not in said(result)


def test_volatile_hours_put_omega_on_its_bound():
    result = quickly("USA", starts=64)
    assert result.parameters.at_bound["omega"] and result.parameters.low["omega"] == 1.05
    assert "volatility of hours is 1.07 times" in said(result)
    assert "omega is on its lower bound, 1.05" in said(result)


def test_estimates_on_the_edge_of_feasibility_are_flagged(argentina):
    """Luxembourg's surplus leaves so little to consume that the fit runs into c = h^ω/ω."""
    result = quickly("LUX", starts=32)
    shares, omega = result.content["first_moments"], result.parameters.estimate["omega"]
    assert shares["c/y"]["model"] == pytest.approx(shares["labour share"]["model"] / omega, rel=0.01)
    assert "edge-of-feasibility" in result.warning_codes and "flat" not in said(result)
    assert "edge" not in said(argentina)


@pytest.mark.parametrize("command", [dsgefit.calibrate, dsgefit.sensitivity])
def test_a_capital_share_that_leaves_nothing_to_consume_is_named(command):
    with pytest.raises(dsgefit.ModelError, match=r"invests 72% .* takes 28%.*--alpha investment-share"):
        command("IRQ", labour="employment", **QUICK)


def test_parameters_that_only_matter_together_are_named():
    result = quickly(free="stderr(e)=0.5,2", targets=["default", "std(c)"])
    assert "flat along a combination of eta and stderr(e)" in said(result)


def test_parameters_left_at_the_textbooks_values_are_named(argentina):
    result = quickly(free=["rho", "eta"], set={"omega": 2}, targets=["std(y)", "autocorr(y,1)"])
    assert list(result.parameters.index) == ["rho", "eta"] and result.fixed["omega"] == 2
    assert "for Canada, and not from these data, the run takes phi = 0.028 and psi = 0.000742" in said(result)
    assert "Canada" not in said(argentina)


def test_differenced_data_are_not_silently_matched_to_levels():
    assert "not comparable" in said(quickly(filter="difference", model_moments="population"))
    assert list(quickly(filter="difference").content["conventions"]) == ["filtered"]


def test_a_unit_root_in_debt_spares_the_other_moments():
    options = {"set": {"psi": 0}, "targets": [name for name in TARGETS if "tby" not in name]}
    filtered, result = quickly(**options), quickly(model_moments="population", **options)
    assert filtered.objective < 1e-8 and filtered.moments.model["std(tby)"] > 0  # its cycle is stationary
    assert np.isnan(result.moments.model["std(tby)"]) and result.moments.model["corr(i,y)"] > 0


def test_a_labelled_matrix_is_put_in_the_order_of_the_targets():
    W = np.diag([1, 0.1, 4, 1, 200]) + 0.02
    plain, names = quickly(weights=W), [name.replace(",", ", ") for name in TARGETS[::-1]]
    assert plain.moments.weight[:5].tolist() == pytest.approx(W.diagonal())
    assert plain.content["provenance"]["command"] is None
    for index in (names, None):
        assert quickly(weights=pd.DataFrame(W[::-1, ::-1], index, names)) == plain
    with pytest.raises(dsgefit.SettingsError, match="targets as rows and columns"):
        quickly(weights=pd.DataFrame(W, columns=list("abcde")))


def test_a_data_frame_without_consumption_gives_the_same_estimates(argentina):
    result = quickly(None, data=pd.read_csv(OWN).drop(columns="consumption"))
    assert dict(result.parameters.estimate) == pytest.approx(dict(argentina.parameters.estimate), rel=1e-4)
    assert "std(c)" not in result.moments.index and "onsumption" not in said(result)


def test_hamiltons_filter_works_under_smm():
    result = quickly(filter="hamilton", method="smm", simulations=20, starts=4, alpha="investment-share")
    y = np.array(result.content["series"]["values"]["y"]["level"])
    cycle = y[2:] - np.polyval(np.polyfit(y[:-2], y[2:], 1), y[:-2])
    table = result.moments[result.moments.targeted]
    assert table.data["std(y)"] == pytest.approx(cycle.std())
    assert (abs(table.model - table.data) < 2 * table.data_se).all()


def test_more_shocks_share_the_variance():
    result = quickly(model="soe-shocks", alpha="investment-share", starts=8)
    assert len(result.parameters) == 9 and result.moments.targeted.sum() == 10
    assert result.content["specification_test"]["spare_moments"] == 1
    for shares in result.content["variance_shares"].values():
        assert sum(shares.values()) == pytest.approx(1) and min(shares.values()) >= -1e-12
    assert result.content["variance_shares"]["y"]["e"] > 0.5


@pytest.mark.parametrize("name", ["fit.json", "folder"])
def test_a_saved_result_loads_back(argentina, tmp_path, name):
    loaded = dsgefit.load_result(argentina.save(tmp_path / name, report=False))
    assert loaded == argentina and loaded.summary() == argentina.summary()
    pd.testing.assert_frame_equal(loaded.parameters, argentina.parameters)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"bootstraps": 9}, "Did you mean bootstrap"),
        ({"bootstrap": True}, "whole number"),
        ({"data": {"year": [1960]}}, "a DataFrame, or a list"),
        ({"set": ["rho=0.5"]}, "map names to values"),
        ({"weights": [["a"]]}, "matrix of numbers"),
    ],
)
def test_bad_arguments_are_explained(options, message):
    with pytest.raises(dsgefit.SettingsError, match=message):
        quickly(**options)


@pytest.mark.parametrize("command", [dsgefit.calibrate, dsgefit.moments, dsgefit.sensitivity])
def test_data_in_the_place_of_the_country_are_pointed_to_their_option(command):
    with pytest.raises(dsgefit.SettingsError, match=r"not a DataFrame\. Give your own series as data="):
        command(pd.read_csv(OWN))
    with pytest.raises(dsgefit.SettingsError, match=r"is a file, not a country.*--data"):
        command(OWN)


def test_without_a_labour_share_alpha_comes_from_the_investment_share():
    result = dsgefit.moments(data=pd.read_csv(OWN).drop(columns="labour_share"))
    assert result.fixed["alpha"] == pytest.approx(0.1860761 * (0.01321927 + 0.1) / 0.1, rel=1e-5)
    assert any("no labour share" in warning for warning in result.warnings)
