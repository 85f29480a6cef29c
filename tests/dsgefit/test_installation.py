"""Conditions on a user's machine that must not stop a run."""

import os
import shlex
import shutil
import subprocess
import sys

import pytest

import dsgefit
from tests.conftest import ROOT


def python(folder, *arguments, **environment):
    done = subprocess.run(
        [sys.executable, *arguments], cwd=folder, env=os.environ | environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done


@pytest.mark.parametrize("imports", ["import estimation, dsgefit", "import dsgefit, estimation"])
def test_the_users_own_estimation_module_and_ours_both_work(tmp_path, imports):
    (tmp_path / "estimation.py").write_text("mine = 7\n", encoding="utf-8")
    check = "assert dsgefit.load_model('soe').name == 'soe' and estimation.mine == 7"
    assert python(tmp_path, "-c", f"{imports}; {check}; print('both')").stdout.strip() == "both"


def test_a_script_called_estimation_runs_once(tmp_path):
    script = "import dsgefit\nprint(dsgefit.load_model('soe').name)\n"
    (tmp_path / "estimation.py").write_text(script, encoding="utf-8")
    assert python(tmp_path, "estimation.py").stdout.split() == ["soe"]


def test_every_public_name_exists_and_is_on_the_api_page():
    page = (ROOT / "docs/api.md").read_text(encoding="utf-8")
    for name in dsgefit.__all__:
        assert getattr(dsgefit, name).__doc__ and f"::: {dsgefit._HOMES[name]}.{name}\n" in page


@pytest.mark.skipif(not shutil.which("make"), reason="needs make")
@pytest.mark.parametrize(
    ("variables", "words"),
    [
        ([], ["ARG"]),
        (["COUNTRY=South Korea", "ARGS=--start 1970"], ["South Korea", "--start", "1970"]),
        (["ARGS=--data mine.csv"], ["--data", "mine.csv"]),
        (["COUNTRY=MEX", "ARGS=--data=panel.csv"], ["MEX", "--data=panel.csv"]),
    ],
)
def test_make_gives_the_default_country_only_to_published_data(variables, words):
    command, path = ["make", "-n", "calibrate", *variables], {"PATH": os.environ["PATH"]}
    done = subprocess.run(command, cwd=ROOT, env=path, capture_output=True, text=True, check=True)
    assert shlex.split(done.stdout.splitlines()[-1])[1:] == ["calibrate", *words]
