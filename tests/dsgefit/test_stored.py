import json
import pickle
from dataclasses import FrozenInstanceError

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from data_pipeline.errors import DataError
from dsgefit.stored import KINDS, load_result, provenance
from tests.conftest import ROOT
from tests.dsgefit.report.specimen import Specimen, specimen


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
        (b'{"format_version": 1, "kind": "specimen"}', "'figures' is missing"),
    ],
)
def test_bad_files_are_explained(tmp_path, content, message):
    if content is not None:
        (tmp_path / "result.json").write_bytes(content)
    with pytest.raises(DataError, match=message):
        load_result(tmp_path)


def test_provenance_quotes_its_command():
    record = provenance(["calibrate", "--target", "std(c)"], seed=1)
    assert record["command"] == "dsgefit calibrate --target 'std(c)'"
    assert (record["versions"]["numpy"], record["seed"]) == (np.__version__, 1)
    assert provenance()["command"] is None


def test_a_result_of_format_1_still_opens_and_redraws(tmp_path):
    """Never make this file again: it stands for the results that users have saved."""
    file = ROOT / "tests/fixtures/result-format-1/result.json"
    saved, result = json.loads(file.read_text(encoding="utf-8")), load_result(file)
    assert result.to_dict() == saved and saved["format_version"] == 1
    assert result.parameters["estimate"].to_dict() == {
        name: row["estimate"] for name, row in saved["parameters"].items()
    }
    assert list(result.moments["model"]) == [row["model"] for row in saved["moments"]]
    assert "Argentina" in (result.save(tmp_path) / "report.html").read_text(encoding="utf-8")
