import json

import numpy as np
import pytest
from numpy.testing import assert_allclose

from data_pipeline.errors import SettingsError
from dsgefit.cli.main import main
from dsgefit.learn.run import learn
from dsgefit.stored.load import load_result
from estimation.solver.load import locate

SHORT = {"samples": 20, "periods": 40, "horizon": 6}


def test_the_command_prints_json_and_draws_its_figures(tmp_path, capsys):
    words = ["learn", "nk-smoothing", "--samples", "9", "--periods", "30", "--json", "--out", str(tmp_path)]
    assert main(words) == 0
    printed = json.loads(capsys.readouterr().out)
    assert_allclose(printed["irf"]["learning"]["e_u"]["x"][:3], [-2.663879, -5.605952, -3.225078], atol=1e-6)
    assert printed["stability"]["gain_bound"] == pytest.approx(0.135135, abs=1e-6)
    assert printed["warnings"] == []
    assert {path.stem for path in tmp_path.rglob("*.png")} == {"regions", "outcomes", "beliefs", "responses"}

    result = load_result(tmp_path)
    assert result.to_dict() == printed
    assert result.e_stable
    assert result.irf["rational", "e_u", "pi"][0] == pytest.approx(1.368619, abs=1e-6)
    assert list(result.paths) == ["pi", "x", "i", "expected_inflation", "gain", "a_pi"]
    assert result.paths.index[-1] == 30

    regions = printed["regions"]
    psi_pi, psi_x = np.meshgrid(regions["psi_pi"], regions["psi_x"])
    margin = 0.0842 * (psi_pi + 0.6 - 1) + 0.01 * psi_x
    clear = abs(margin) > 1e-6
    assert (np.array(regions["determinate"]) == (margin > 0))[clear].all()


def test_with_no_gain_learning_is_rational():
    result = learn(beliefs="intercepts-and-slopes", params={"gain": 0}, burn_in=30)
    assert_allclose(result.irf["learning"], result.irf["rational"], atol=1e-10)
    for std in result.content["std"].values():
        assert std["learning"] == pytest.approx(std["rational"], rel=0.02)
    assert result.content["rational_beliefs"]["b_x_u"] == pytest.approx(-2.048341 * 0.5, abs=1e-6)
    assert_allclose(result.paths["b_x_u"], -2.048341 * 0.5, atol=1e-6)


@pytest.mark.parametrize(
    ("options", "message"),
    [({"rule_known": False}, "not E-stable"), ({"params": {"gain": 0.68}}, "stable only below 0.6735")],
)
def test_unstable_learning_gives_a_reason_and_no_averages(options, message):
    result = learn(**SHORT, **options)
    assert message in result.warnings[0]
    assert result.content["explosive"]["paths"] == 20
    assert result.irf["learning"].isna().all(axis=None)
    assert result.content["std"]["pi"]["learning"] is None
    assert "Every sample explodes" in result.summary()


def test_explosive_samples_are_counted_and_warned_of():
    result = learn("nk-smoothing", beliefs="intercepts-and-slopes", samples=30, periods=250)
    exploded = result.content["explosive"]["paths"]
    assert 0 < exploded < 30
    assert result.warnings[0].startswith(f"{exploded} of 30 samples explode")
    assert result.irf.notna().all(axis=None)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["soe"], "only for the built-in New Keynesian"),
        (["nk", "--gain-scheme", "cemp"], "no default for 'threshold'"),
        (["nk", "--gain-scheme", "smooth", "--knots", "a,b"], "numbers with commas"),
        (["nk", "--gain-scheme", "smooth", "--knots", "-1,1"], "no default for 'gain_1'"),
        (["nk", "--set", "rho=0.5"], "no parameter 'rho'"),
        (["nk", "--set", "psi_pi=0.5"], "indeterminate"),
        (["nk", "--periods", "5"], "Shorten the horizon"),
        (["nk", "--samples", "100000"], "fewer samples"),
    ],
)
def test_bad_input_gets_one_message(words, message, tmp_path, capsys):
    assert main(["learn", *words, "--out", str(tmp_path / "run")]) == 2
    assert message in capsys.readouterr().err


def test_sizes_must_be_whole_numbers():
    with pytest.raises(SettingsError, match="samples must be a whole number"):
        learn(samples=2.5)


def solve(words, tmp_path):
    return main(["solve", *words, "--no-report", "--out", str(tmp_path / "run")])


def test_solve_prints_the_long_horizon_law(tmp_path, capsys):
    assert solve(["nk-smoothing", "--long-horizon"], tmp_path) == 0
    text = capsys.readouterr().out
    assert all(part in text for part in ("0.419885", "1.296408", "0.720894", "gap between the MN and PQ"))

    assert solve(["nk-expected-inflation", "--long-horizon", "--set", "psi_pi=2", "--json"], tmp_path) == 0
    law = json.loads(capsys.readouterr().out)["long_horizon"]
    assert_allclose(law["A_e"], [[0], [0], [2]], atol=1e-12)
    assert law["gap"] < 1e-12

    assert solve(["nk", "--long-horizon", "--rule-unknown", "--set", "alpha=0.7", "--json"], tmp_path) == 0
    printed = json.loads(capsys.readouterr().out)
    law = printed["long_horizon"]
    assert printed["warnings"] == []
    assert law["A_b"][1][2] == pytest.approx(-0.99 / (1 + 0.3 + 0.0842 * 1.5))
    assert law["gap"] is None


def test_the_long_horizon_law_is_refused_for_other_models(tmp_path, capsys):
    assert solve(["soe", "--long-horizon"], tmp_path) == 2
    assert "only for the built-in New Keynesian" in capsys.readouterr().err
    edited = tmp_path / "nk.mod"
    edited.write_text(
        locate("nk").read_text(encoding="utf-8").replace("kappa*x", "2*kappa*x"), encoding="utf-8"
    )
    assert solve([str(edited), "--long-horizon"], tmp_path) == 2
    assert "differs from the built-in nk" in capsys.readouterr().err
