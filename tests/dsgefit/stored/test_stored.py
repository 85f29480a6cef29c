import json
import pickle
import re
from dataclasses import FrozenInstanceError

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dsgefit
from data_pipeline.errors import DataError
from dsgefit.cli.main import main
from dsgefit.stored.load import KINDS, load_result
from dsgefit.stored.provenance import provenance
from tests.conftest import ROOT
from tests.dsgefit.report.specimen import Specimen, specimen

SAVED = ROOT / "tests/fixtures/results-1"


def saved(kind):
    return json.loads((SAVED / f"{kind}.json").read_text(encoding="utf-8"))


@pytest.fixture(autouse=True)
def _known_kind(monkeypatch):
    monkeypatch.setitem(KINDS, "specimen", f"{Specimen.__module__}.Specimen")


def test_numpy_values_become_strict_json():
    values = {"a": np.array([[1.5, np.nan]]), 2: (np.int64(3), np.bool_(True), np.float32("inf"))}
    content = json.loads(specimen(values=values).to_json(), parse_constant=pytest.fail)
    assert content["values"] == {"a": [[1.5, None]], "2": [3, True, None]}
    assert (content["format_version"], content["kind"]) == (1, "specimen")


@given(
    st.recursive(st.floats() | st.text() | st.none(), lambda v: st.lists(v) | st.dictionaries(st.text(), v))
)
def test_a_result_survives_json_and_pickle(value):
    result = specimen(value=value)
    assert Specimen(json.loads(result.to_json())) == result == pickle.loads(pickle.dumps(result))


def test_a_result_is_frozen():
    result = specimen()
    result.to_dict()["warnings"].clear()
    assert result.warnings == ("The sample is short.",)
    with pytest.raises(FrozenInstanceError):
        result.kind = "other"
    with pytest.raises(FrozenInstanceError):
        result.extra = 1


@pytest.mark.parametrize("place", ["new/fit.json", "new/run"])
def test_saved_results_load_back(tmp_path, place):
    result = specimen(third=1 / 3)
    assert load_result(result.save(tmp_path / place, report=False)) == result


def test_output_redirected_by_powershell_loads(tmp_path):
    (tmp_path / "result.json").write_text(specimen().to_json(), encoding="utf-16")
    assert load_result(tmp_path) == specimen()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, "There is no"),
        (b"", "damaged"),
        (b'{"format_version": 1, "ki', "damaged"),
        (b"\x89PNG\xff", "not JSON"),
        (b"[1]", "not a dsgefit result"),
        (b'{"format_version": "1", "kind": "specimen"}', "not a dsgefit result"),
        (b'{"format_version": 2, "kind": "specimen"}', "format 2.*Upgrade"),
        (b'{"format_version": 1, "kind": "os.system"}', "does not know"),
        (b'{"format_version": 1, "kind": "specimen"}', "missing required field `warnings`"),
    ],
)
def test_bad_files_are_explained(tmp_path, content, message):
    if content is not None:
        (tmp_path / "result.json").write_bytes(content)
    with pytest.raises(DataError, match=message):
        load_result(tmp_path)


def test_provenance_quotes_its_command():
    record = provenance(["calibrate", "--target", "std(c)"], seed=1)
    assert record.command == "dsgefit calibrate --target 'std(c)'"
    assert (record.versions["numpy"], record.seed) == (np.__version__, 1)
    assert provenance().command is None


@pytest.mark.parametrize("kind", sorted(path.stem for path in SAVED.glob("*.json")))
def test_each_kind_opens_whole_and_redraws(kind, tmp_path):
    """Never make these files again: they stand for the results that users have saved."""
    result = load_result(SAVED / f"{kind}.json")
    assert result.to_dict() == saved(kind) and saved(kind)["format_version"] == 1
    assert type(result) is getattr(dsgefit, KINDS[kind].rpartition(".")[2])
    assert list(result.warning_codes) == saved(kind).get("warning_codes", ["uncoded"] * len(result.warnings))
    assert list(result.save(tmp_path, report=False).glob("*.csv"))


def test_every_kind_has_a_stored_example():
    assert {path.stem for path in SAVED.glob("*.json")} == KINDS.keys() - {"specimen"}


def test_an_old_calibration_gives_its_numbers():
    content, result = saved("calibration"), load_result(SAVED / "calibration.json")
    assert result.parameters["estimate"].to_dict() == {
        name: row["estimate"] for name, row in content["parameters"].items()
    }
    assert list(result.moments["model"]) == [row["model"] for row in content["moments"]]
    assert "Argentina" in result.summary()


def test_no_way_into_a_result_changes_it():
    result = load_result(SAVED / "calibration.json")
    result.content["parameters"].clear()
    with pytest.raises(TypeError):
        result.record.fixed["alpha"] = 0
    with pytest.raises(AttributeError):
        result.record.parameters["rho"].estimate = 0
    assert result.content == saved("calibration")


@pytest.mark.parametrize(
    ("damage", "named"),
    [
        (lambda content: content["provenance"].pop("data_hash"), "data_hash"),
        (lambda content: content["profiles"]["rho"]["rise"].pop(), "profile"),
        (lambda content: content["series"]["dates"].pop(), "dates"),
        (lambda content: content["parameters"]["rho"].update(estimate="0.4"), "estimate"),
        (lambda content: content["parameters"].pop("rho"), "rho"),
        (lambda content: content.update(warning_codes=["one", "too", "many"] * 9), "codes"),
    ],
)
def test_a_damaged_field_is_named(damage, named, tmp_path, capsys):
    damage(content := saved("calibration"))
    (tmp_path / "result.json").write_text(json.dumps(content), encoding="utf-8")
    for words in (["report"], ["compare", str(SAVED / "calibration.json"), "--out", str(tmp_path / "out")]):
        assert main([*words, str(tmp_path)]) == 2
        assert re.search(f"damaged.*{named}", capsys.readouterr().err)
