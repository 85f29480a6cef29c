import csv
import json
import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from data_pipeline.errors import DataError, ModelError, SettingsError
from data_pipeline.sources import countries as sources
from dsgefit.atlas import run as atlas_run
from dsgefit.atlas import task as atlas_task
from dsgefit.atlas.result import Atlas
from dsgefit.atlas.rows import Country
from dsgefit.atlas.run import atlas
from dsgefit.cli.main import main
from dsgefit.country.run import calibrate
from dsgefit.stored.load import load_result
from estimation.solver.load import locate
from tests.browser import loaded_figures, open_report, sort_by

QUICK = {"starts": 8, "bootstrap": 0, "interval": "wald", "jobs": 1}
FLAGS = [word for name, value in QUICK.items() for word in (f"--{name}", str(value))]


@pytest.fixture(scope="module")
def small():
    return atlas(["Spain", "arg", "CAN", "ABW", "ARG"], **QUICK)


@pytest.fixture
def fitted(monkeypatch, small):
    """The countries that get fitted. Each is given Argentina's result, which takes no time."""
    codes = []

    def record(task):
        codes.append(task.job.origin.code)
        return small.country("ARG")

    monkeypatch.setattr(atlas_task, "_calibrate", record)
    monkeypatch.setattr(atlas_run, "rehearse", lambda tasks, proven: None)
    return codes


def test_each_country_is_what_calibrate_gives(small):
    assert list(small.content["countries"]) == ["ARG", "CAN", "ESP"]
    assert small.country("ARG").content["other_alpha"] is not None
    for code in small.content["countries"]:
        assert small.country(code).to_dict() == calibrate(code, **QUICK).to_dict()
    omega = small.content["countries"]["CAN"]["parameters"]["omega"]
    assert small.parameters.loc[("CAN", "omega"), "estimate"] == omega["estimate"]


def test_a_named_country_without_data_is_explained(small):
    assert list(small.skipped) == ["ABW"] and "--labour employment" in small.skipped["ABW"]
    assert len(small.warnings) == 1 and "Aruba" in small.warnings[0]
    with pytest.raises(DataError, match="no data on hours"):
        small.country("ABW")


def test_by_default_every_country_is_fitted_or_explained(fitted, monkeypatch):
    panel = sources.load_panel(None)
    few = replace(panel, names={code: panel.names[code] for code in ("USA", "LTU", "ARG", "GHA")})
    monkeypatch.setattr(atlas_run, "load_panel", lambda source: few)
    result = atlas(**QUICK)
    assert fitted == list(result.content["countries"]) == ["ARG", "USA"]
    assert list(result.skipped) == ["GHA", "LTU"] and "Too few years" in result.skipped["LTU"]
    assert not result.warnings


def test_any_failure_stops_nothing_and_is_tried_again(monkeypatch, small, tmp_path):
    def calibrated(task):
        if task.job.origin.code == "ARG":
            raise np.linalg.LinAlgError("Singular matrix")
        return small.country("CAN")

    monkeypatch.setattr(atlas_task, "_calibrate", calibrated)
    result = atlas(["ARG", "CAN"], checkpoints=tmp_path, **QUICK)
    assert list(result.content["countries"]) == ["CAN"]
    assert "LinAlgError: Singular matrix" in result.skipped["ARG"]
    assert result.skipped["ARG"] in result.warnings[0]
    assert [path.stem for path in tmp_path.iterdir()] == ["CAN"]
    with pytest.raises(ModelError, match=r"No country.*Singular"):
        atlas("ARG", **QUICK)


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"filter": "cubic"}, SettingsError, "cubic"),
        ({"filter": "hamilton"}, SettingsError, "smm"),
        ({"set": {"sigmaa": 1}}, SettingsError, "sigma"),
        ({"targets": ["std(y)"]}, SettingsError, "fewer targets"),
        ({"model": "absent.mod"}, ModelError, "absent.mod"),
        ({"start": 2000, "end": 1990}, SettingsError, "after"),
        ({"start": 2000}, DataError, "No country.*--rstar"),
        ({"data": "own.csv"}, SettingsError, "no option 'data'"),
        ({"bootstraps": 0}, SettingsError, "bootstrap"),
        ({"countries": ["Argentine Republic!"]}, DataError, "Unknown country"),
        ({"countries": []}, SettingsError, "countries must be"),
    ],
)
def test_a_bad_option_is_one_error_before_any_work(monkeypatch, options, error, message):
    monkeypatch.setattr(atlas_run, "map_tasks", lambda *work: pytest.fail("The work began."))
    with pytest.raises(error, match=message):
        atlas(**{"countries": ["ABW", "ARG", "CAN"], **QUICK, **options})


def test_a_stopped_run_resumes(fitted, tmp_path):
    def interrupt(label, done, total):
        if done == 1:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        atlas(["ARG", "CAN"], checkpoints=tmp_path, progress=interrupt, **QUICK)
    assert fitted == ["ARG"]
    resumed = atlas(["ARG", "CAN"], checkpoints=tmp_path, **QUICK | {"jobs": 2})
    assert fitted == ["ARG", "CAN"]
    assert resumed == atlas(["ARG", "CAN"], **QUICK)


@pytest.mark.parametrize(
    "damage", [lambda text: text[:-9], lambda text: text.replace(b"1960", b"1961"), lambda _: b""]
)
def test_a_damaged_checkpoint_is_made_again(fitted, tmp_path, damage):
    first = atlas("ARG", checkpoints=tmp_path, **QUICK)
    file = tmp_path / "ARG.checkpoint"
    file.write_bytes(damage(file.read_bytes()))
    assert atlas("ARG", checkpoints=tmp_path, **QUICK) == first
    assert atlas("ARG", checkpoints=tmp_path, **QUICK) == first
    assert fitted == ["ARG", "ARG"]


def test_nothing_made_from_other_inputs_is_reused(fitted, monkeypatch, tmp_path):
    model = shutil.copy(locate("soe"), tmp_path / "mine.mod")
    options = QUICK | {"model": model}

    def is_fitted_again():
        fitted.clear()
        atlas("ARG", checkpoints=tmp_path / "kept", **options)
        return bool(fitted)

    assert is_fitted_again() and not is_fitted_again()
    weights = pd.DataFrame(np.eye(5))
    for change in ({"seed": 1}, {"level": 0.8}, {"weights": weights}, {"weights": weights * (1 + 1e-12)}):
        options |= change
        assert is_fitted_again(), change
    model.write_text(model.read_text(encoding="utf-8") + "\nsigma = 2;\n", encoding="utf-8")
    assert is_fitted_again()
    monkeypatch.setattr(atlas_task, "code_digest", lambda: "another version")
    assert is_fitted_again()
    panel = sources.load_panel(None)
    for column in ("y", "c", "labour_share"):
        panel = replace(panel, frame=panel.frame.copy())
        panel.frame.loc[("ARG", 2000), column] *= 1.001
        monkeypatch.setattr(sources, "load_panel", lambda source, revised=panel: revised)
        assert is_fitted_again(), column
    assert not is_fitted_again()


def test_flags_follow_the_results(small):
    assert {"D", "L"} <= set(Country("ARG", small.record.countries["ARG"]).flags)
    canada = small.record.countries["CAN"]
    assert all("labour share" in text for text in canada.warnings if "Doubtful" in text)
    assert {"D", "L"} & set(Country("CAN", canada).flags) == {"L"}
    # std(h)/std(y) is 1/ω, about 0.4 in Argentina, so ω wants to be well below 5.
    held = calibrate("ARG", free=["omega=5,20"], **QUICK | {"starts": 2})
    assert {"B", "S"} <= set(Country("ARG", held.record).flags)
    assert "B" not in Country("ARG", small.record.countries["ARG"]).flags


def test_the_command_prints_what_it_saves_and_can_be_repeated(capsys, small, tmp_path):
    ending = ["--out", str(tmp_path), "--no-report", "--json"]
    assert main(["atlas", "ARG", *FLAGS, *ending]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed["countries"] == {"ARG": small.content["countries"]["ARG"]} and printed["skipped"] == {}
    assert load_result(tmp_path).to_dict() == printed

    with (tmp_path / "atlas.csv").open(encoding="utf-8-sig") as file:
        (row,) = csv.DictReader(file)
    argentina = printed["countries"]["ARG"]
    assert float(row["phi·k"]) == argentina["scale_free"]["phi"]["estimate"]
    assert float(row["omega"]) == argentina["parameters"]["omega"]["estimate"]

    assert main([*printed["provenance"]["command"].split()[1:], *ending]) == 0
    again = json.loads(capsys.readouterr().out)
    assert again["countries"]["ARG"]["parameters"] == argentina["parameters"]


def test_the_figures_load_and_the_table_sorts(small, tmp_path):
    small.save(tmp_path)
    omega = small.parameters["estimate"].xs("omega", level="parameter").sort_values()
    assert list(omega.index) != sorted(omega.index)
    with open_report(tmp_path / "report.html") as page:
        assert loaded_figures(page) == 4
        codes = page.locator('table[data-name="atlas"] tbody td:first-child')
        column = page.locator('table[data-name="atlas"] thead th').all_text_contents().index("ω")
        sort_by(page, "atlas", column)
        assert codes.all_text_contents() == list(omega.index)
        sort_by(page, "atlas", column)
        assert codes.all_text_contents() == list(omega.index[::-1])
        assert sort_by(page, "atlas", 1) == ["Argentina", "Canada", "Spain"]


def test_a_country_without_consumption_is_still_compared(small, tmp_path):
    content = small.to_dict()
    spain = content["countries"]["ESP"]
    spain["moments"] = [row for row in spain["moments"] if "(c" not in row["name"]]
    assert " of 2 countries in the data" in " ".join(Atlas(content).summary().split())
    Atlas(content).save(tmp_path, report=False)
    with (tmp_path / "atlas.csv").open(encoding="utf-8-sig") as file:
        assert [bool(row["std(c)/std(y), data"]) for row in csv.DictReader(file)] == [True, True, False]
