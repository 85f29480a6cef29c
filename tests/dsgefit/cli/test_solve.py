import json

import pytest

from dsgefit.cli.main import main


@pytest.fixture(autouse=True)
def _elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_json_is_strict_and_is_what_was_saved(capsys, tmp_path):
    words = (
        "solve soe --set psi=0 -D MATCH_TRADE_BALANCE=1 --set tb_share=0.05 --horizon 3 --json --no-report"
    )
    assert main(words.split()) == 0
    out, err = capsys.readouterr()
    result = json.loads(out, parse_constant=pytest.fail)
    assert result == json.loads((tmp_path / "results/soe-solution/result.json").read_text(encoding="utf-8"))
    assert result["steady_state"]["tby"] == pytest.approx(0.05)
    assert (result["std"]["d"], result["variance_decomposition"]["y"]) == (None, {"e": 1})
    assert result["irf"]["e"]["a"] == pytest.approx([0.0129, 0.0129 * 0.42, 0.0129 * 0.42**2])
    assert result["determinacy"]["verdict"] == "unit root"
    assert "unit root" in err


def test_the_report_has_every_figure(capsys, tmp_path):
    words = "solve soe-shocks --set eta_nu=0 --filter hp --log d --state a=0.02 --simulate 50 --out run"
    assert main(words.split()) == 0
    assert "hp:1600" in capsys.readouterr().out
    figures = {path.stem for path in (tmp_path / "run").rglob("*.pdf")}
    assert figures == {"responses_e", "responses_e_mu", "variance_decomposition", "forecast", "simulation"}


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("soe --set rho=1.05", "explosive root 1.05 belongs to a"),
        ("soe --state y=1", "y is not a state"),
        ("missing.mod", "neither a built-in model nor a .mod file"),
    ],
)
def test_a_failure_is_one_message_and_writes_nothing(capsys, tmp_path, words, message):
    assert main(["solve", *words.split(), "--json"]) == 2
    out, err = capsys.readouterr()
    assert (out, message in err) == ("", True)
    assert not list(tmp_path.rglob("result.json"))
