import io
import json
import logging
import os
import subprocess
import sys
from importlib.metadata import version

import pytest

from data_pipeline.errors import DataError, SettingsError
from dsgefit.cli import flags
from dsgefit.cli.main import app, main
from dsgefit.cli.output import Output, progress_display
from dsgefit.stored.load import KINDS, load_result
from dsgefit.stored.provenance import provenance
from tests.conftest import ROOT
from tests.dsgefit.report.specimen import Specimen, specimen


@pytest.fixture
def command(monkeypatch):
    """Registers a function as `dsgefit trial` for one test."""
    monkeypatch.setattr(app, "registered_commands", list(app.registered_commands))
    return app.command("trial")


@pytest.fixture
def saved(tmp_path, monkeypatch):
    monkeypatch.setitem(KINDS, "specimen", f"{Specimen.__module__}.Specimen")
    return specimen().save(tmp_path / "run", report=False)


def test_help_loads_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "dsgefit", "--help"]
    run = subprocess.run(command, capture_output=True, encoding="utf-8", check=True)
    imported = {line.rpartition("|")[2].strip() for line in run.stderr.splitlines()}
    assert "report" in run.stdout and "typer" in imported
    assert not imported & {"numpy", "pandas", "scipy", "matplotlib", "numba", "jinja2"}


def test_version(capsys):
    assert main(["--version"]) == 0
    assert capsys.readouterr().out == f"dsgefit {version('dsgefit')}\n"


@pytest.mark.parametrize("words", [["nonsense"], ["report"], ["report", "--bogus"], ["report", "absent"]])
def test_bad_usage_is_one_message(words, capsys):
    assert main(words) == 2
    out, err = capsys.readouterr()
    assert (out, err.count("Error:")) == ("", 1)


@pytest.mark.parametrize(
    ("error", "status", "message"),
    [
        (DataError("no \x1b[2J\n  ^"), 2, "Error: no \ufffd[2J\n  ^\n"),
        (KeyboardInterrupt, 130, "Interrupted.\n"),
    ],
)
def test_how_a_command_stops(command, capsys, error, status, message):
    @command
    def trial():
        raise error

    assert main(["trial"]) == status
    assert capsys.readouterr().err.lstrip() == message


def test_json_is_alone_on_standard_output(command, capsys, tmp_path):
    @command
    def trial(out: flags.Out = None, no_report: flags.NoReport = False, as_json: flags.Json = False):
        output = Output(out, no_report, as_json)
        logging.getLogger("dsgefit").info("Compiling.")
        with progress_display() as progress:
            progress("Searching", 1, 2)
        output.deliver(specimen(provenance=provenance()), output.folder(out))

    assert main(["trial", "--json", "--no-report", "--out", str(tmp_path)]) == 0
    out, err = capsys.readouterr()
    assert out == (tmp_path / "result.json").read_text(encoding="utf-8")
    assert json.loads(out)["provenance"]["command"].startswith("dsgefit trial --json")
    assert err.splitlines() == ["Compiling.", "Warning: The sample is short.", f"Saved in {tmp_path}"]
    assert {path.suffix for path in tmp_path.glob("[!.]*")} == {".json", ".csv"}


def test_report_redraws_and_leaves_the_result_as_it_was(saved, capsys):
    before = (saved / "result.json").read_bytes()
    assert main(["report", str(saved / "result.json")]) == 0
    out, err = capsys.readouterr()
    assert "0.000940" in out and "Warning" not in out and err.count("Warning") == 1
    assert (saved / "result.json").read_bytes() == before
    assert (saved / "report.html").exists() and (saved / "tables/parameters.tex").exists()


def test_report_of_a_named_file_displaces_no_run(saved):
    assert main(["report", str(specimen("Other").save(saved / "other.json"))]) == 0
    assert (saved / "other-report/report.html").exists()
    assert (saved / "result.json").read_text(encoding="utf-8") == specimen().to_json()


def test_progress_shows_on_a_terminal(capsys, monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    with progress_display() as progress:
        progress("[bold]Searching", 3, 8)
    out, err = capsys.readouterr()
    assert out == "" and "[bold]Searching" in err and "3/8" in err


@pytest.mark.parametrize("closed", ["stdout", "stderr"])
def test_a_closed_pipe_is_quiet(closed):
    reader, writer = os.pipe()
    os.close(reader)
    script = "from dsgefit.cli.output import show, tell; show('x'); tell('y'); show('x'); tell('y')"
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, closed: writer}
    run = subprocess.run([sys.executable, "-c", script], encoding="utf-8", **streams)
    os.close(writer)
    assert run.returncode == 0
    assert run.stderr == "y\ny\n" if closed == "stdout" else run.stdout == "xx"


def test_pairs_are_parsed():
    assert flags.parse_numbers(["rho = 0.8", "corr(e,u)=-1e-1"]) == {"rho": 0.8, "corr(e,u)": -0.1}
    assert flags.parse_pairs(["y=GDP (2015=100)"], "--column") == {"y": "GDP (2015=100)"}


@pytest.mark.parametrize("items", [["rho"], ["=1"], ["rho="], ["rho=0,8"], ["rho=nan"], ["rho=1", "rho=2"]])
def test_bad_pairs_name_the_option(items):
    with pytest.raises(SettingsError, match="--set"):
        flags.parse_numbers(items)


def full_disk(*arguments):
    raise OSError(28, "No space left on device")


def test_a_failed_save_still_prints_the_result_and_keeps_it_elsewhere(saved, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("dsgefit.report.folder._move", full_disk)
    assert main(["report", str(saved), "--out", "full"]) == 2
    out, err = capsys.readouterr()
    (copy,) = tmp_path.glob("dsgefit-*.json")
    assert "0.000940" in out and copy.name in err and "No space left" in err
    assert copy.read_text(encoding="utf-8") == specimen().to_json()


def test_a_result_that_cannot_be_saved_anywhere_is_printed_whole(saved, monkeypatch, capsys):
    monkeypatch.setattr("dsgefit.report.folder._write", full_disk)
    assert main(["report", str(saved)]) == 2
    assert json.loads(capsys.readouterr().out.splitlines()[-1]) == specimen().to_dict()


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")  # noqa: PTH110
@pytest.mark.parametrize(
    ("words", "redirection"), [("--help", ">/dev/full"), ("", ">/dev/full"), ("", ">&-")]
)
def test_output_that_cannot_be_written_is_one_line(words, redirection, tmp_path):
    words = words or f"report {ROOT}/tests/fixtures/results-1/moments.json --out {tmp_path}"
    line = f"{sys.executable} -m dsgefit {words} {redirection}"
    run = subprocess.run(line, shell=True, capture_output=True, text=True)
    assert run.returncode == 2 and run.stderr.startswith("Error:") and run.stderr.count("\n") == 1
    assert words == "--help" or (tmp_path / "result.json").exists()


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_help_prints_in_any_encoding(command, monkeypatch, encoding):
    @command
    def trial():
        """At each θ."""

    for name in [item.name or item.callback.__name__ for item in app.registered_commands]:
        monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), encoding))
        assert main([name, "--help"]) == 0
        assert b"Usage" in sys.stdout.buffer.getvalue()


def test_other_processes_draw_the_same_figures_in_truetype(tmp_path):
    saved = ROOT / "tests/fixtures/results-1/moments.json"
    words = [sys.executable, "-m", "dsgefit", "report", saved, "--out", tmp_path / "command"]
    assert subprocess.run(words, capture_output=True).returncode == 0
    here = load_result(saved).save(tmp_path / "python")
    for name in ("moments.png", "series.png", "moments.pdf"):
        assert (tmp_path / "command/figures" / name).read_bytes() == (here / "figures" / name).read_bytes()
    pdf = (here / "figures/moments.pdf").read_bytes()
    assert b"/CIDFontType2" in pdf and b"/Type3" not in pdf
