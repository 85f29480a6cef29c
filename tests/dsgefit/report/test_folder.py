import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from data_pipeline.errors import SettingsError
from dsgefit.report import folder as folders
from dsgefit.report.folder import check_writable, recover, write_file, write_folder

OLD = {"result.json": b"old", "a.csv": b"old a", "figures/stale.png": b"old figure"}
NEW = {"result.json": b"new", "a.csv": b"new a", "tables/a.tex": b"new table"}
RENAMES = len(OLD) + len(NEW) + 2  # The manifest leaves and arrives too.

KILLED = f"""
import os, sys
from pathlib import Path
from dsgefit.report import folder

move, left = folder._move, iter(range(int(sys.argv[2])))
folder._move = lambda *paths: os._exit(9) if next(left, None) is None else move(*paths)
folder.write_folder(Path(sys.argv[1]), {NEW!r})
"""


def visible(folder):
    """Without our own records, and without earlier runs."""
    files = (path for path in folder.rglob("*") if path.is_file())
    files = (path for path in files if not {".dsgefit", "earlier"} & set(path.relative_to(folder).parts))
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def test_a_run_replaces_the_last_and_spares_everything_else(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_folder(Path(), OLD)
    write_folder(Path("sensitivity"), OLD)
    mine = {"notes.txt": b"mine", "figures/mine.png": b"mine"}
    for name, content in mine.items():
        Path(name).write_bytes(content)
    write_folder(Path(), NEW)
    assert visible(tmp_path) == NEW | mine | {f"sensitivity/{name}": OLD[name] for name in OLD}


def test_a_users_file_keeps_its_name(tmp_path, caplog):
    (tmp_path / "a.csv").write_bytes(b"my data")
    write_folder(tmp_path, OLD)
    write_folder(tmp_path, NEW)
    assert visible(tmp_path) == NEW | {"a.csv": b"my data", "a.dsgefit.csv": b"new a"}
    assert "a.dsgefit.csv" in caplog.text


def test_edited_files_are_kept(tmp_path):
    for edit in (b"first edit", b"second edit"):
        write_folder(tmp_path, OLD)
        (tmp_path / "a.csv").write_bytes(edit)
    write_folder(tmp_path, NEW)
    assert visible(tmp_path) == NEW | {"a.kept.csv": b"first edit", "a.kept2.csv": b"second edit"}


def test_every_earlier_run_is_kept_whole_and_its_place_is_told(tmp_path, caplog):
    for run in (OLD, NEW, OLD | {"result.json": b"third"}):
        write_folder(tmp_path, run)
    assert (visible(tmp_path / "earlier/1"), visible(tmp_path / "earlier/2")) == (OLD, NEW)
    assert str(tmp_path / "earlier/2") in caplog.text


def test_the_same_result_without_a_report_leaves_the_report_in_place(tmp_path):
    write_folder(tmp_path, NEW)
    write_folder(tmp_path, {"result.json": b"new", "a.csv": b"new a"})
    assert visible(tmp_path) == NEW and not (tmp_path / "earlier").exists()
    write_folder(tmp_path, OLD)
    assert (visible(tmp_path), visible(tmp_path / "earlier/1")) == (OLD, NEW)


@pytest.mark.parametrize("own", [b"mine", b"[1]", b'{"provenance": 1}', b'{"format_version": 1}'])
def test_a_users_own_result_json_is_never_moved(tmp_path, own):
    mine = {"result.json": own, "a.csv": b"my data"}
    for name, content in mine.items():
        (tmp_path / name).write_bytes(content)
    write_folder(tmp_path, OLD)
    write_folder(tmp_path, NEW)
    ours = {"result.dsgefit.json": b"new", "a.dsgefit.csv": b"new a", "tables/a.tex": b"new table"}
    assert visible(tmp_path) == mine | ours
    assert folders.result_file(tmp_path).read_bytes() == b"new"


def test_a_run_whose_manifest_is_damaged_gives_up_only_what_is_surely_ours(tmp_path):
    old = b'{"provenance": {"versions": {"dsgefit": "0.1.0"}}}'
    write_folder(tmp_path, {"result.json": old, "a.csv": b"old a"})
    (tmp_path / ".dsgefit/files.json").write_bytes(b"{")
    write_folder(tmp_path, NEW)
    assert visible(tmp_path) == NEW | {"a.csv": b"old a", "a.dsgefit.csv": b"new a"}
    assert visible(tmp_path / "earlier/1") == {"result.json": old}


def test_a_manifest_cannot_reach_outside_its_folder(tmp_path):
    write_folder(tmp_path / "run", OLD)
    (tmp_path / "outside").write_bytes(OLD["a.csv"])
    manifest = tmp_path / "run/.dsgefit/files.json"
    record = json.loads(manifest.read_bytes())
    record["files"]["../outside"] = record["files"]["a.csv"]
    manifest.write_bytes(json.dumps(record).encode())
    write_folder(tmp_path / "run", NEW)
    assert (tmp_path / "outside").exists()


@pytest.mark.parametrize("step", range(RENAMES))
@pytest.mark.parametrize("failure", [KeyboardInterrupt, PermissionError])
def test_a_failure_at_any_rename_leaves_the_previous_run(tmp_path, monkeypatch, step, failure):
    write_folder(tmp_path, OLD)
    move, calls = folders._move, iter(range(100))

    def failing(source, target):
        if next(calls) == step:
            raise failure
        move(source, target)

    monkeypatch.setattr(folders, "_move", failing)
    with pytest.raises((KeyboardInterrupt, SettingsError)):
        write_folder(tmp_path, NEW)
    assert visible(tmp_path) == OLD and not (tmp_path / "earlier").exists()
    write_folder(tmp_path, NEW)
    assert visible(tmp_path) == NEW


@pytest.mark.parametrize("step", range(RENAMES))
def test_a_kill_at_any_rename_mixes_nothing_and_is_undone(tmp_path, step):
    write_folder(tmp_path, OLD)
    assert subprocess.run([sys.executable, "-c", KILLED, tmp_path, str(step)]).returncode == 9
    left = visible(tmp_path).items()
    assert left <= OLD.items() or left <= NEW.items()
    recover(tmp_path)
    assert visible(tmp_path) == OLD and not (tmp_path / "earlier").exists()


def test_runs_at_once_leave_one_of_them(tmp_path):
    runs = [{"result.json": b"%d" % i, "a.csv": b"%d" % i, f"only{i}.csv": b"x"} for i in range(24)]
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda run: write_folder(tmp_path, run), runs))
    assert visible(tmp_path) in runs


def test_the_check_leaves_nothing_behind(tmp_path):
    check_writable(tmp_path / "results/ARG")
    assert not list(tmp_path.iterdir())


def test_the_check_finds_a_file_in_the_way(tmp_path):
    (tmp_path / "results").touch()
    with pytest.raises(SettingsError, match=r"results is not a folder.*--out"):
        check_writable(tmp_path / "results/ARG")


def test_the_check_finds_a_folder_that_refuses_files(tmp_path, monkeypatch):
    def refuse(path, exist_ok):  # Permission bits would not stop a test run as root.
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr("pathlib.Path.touch", refuse)
    with pytest.raises(SettingsError, match="Permission denied"):
        check_writable(tmp_path)


def test_a_failed_single_file_leaves_no_draft(tmp_path):
    (tmp_path / "taken").mkdir()
    with pytest.raises(SettingsError):
        write_file(tmp_path / "taken", b"x")
    with pytest.raises(SettingsError):
        write_file(Path(__file__) / "below.json", b"x")
    assert visible(tmp_path) == {}
