"""The manual's examples run, and its links lead somewhere."""

import re
import shlex
import shutil
from pathlib import Path

import nbformat
import pandas as pd
import pytest
from nbclient import NotebookClient

import dsgefit
from dsgefit.cli.main import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("page", ["README.md", "docs/tutorial.md"])
def test_the_examples_run(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"```(sh|python)\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL)
    assert {language for language, _ in blocks} == {"sh", "python"}
    names = {}
    for language, code in blocks:
        if language == "python":
            exec(code, names)
            continue
        for line in code.splitlines():
            program, *arguments = shlex.split(line, comments=True)
            assert program == "dsgefit" and main(arguments) == 0, line


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for target in re.findall(r"\]\((?!https?:)([^)]+)\)", page.read_text(encoding="utf-8")):
        name, _, anchor = target.partition("#")
        file = page.parent / name if name else page
        assert file.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.+)", file.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings], (
                target
            )


def test_the_tutorial_quotes_the_trade_balance_rightly():
    grid = pd.DataFrame({"rho": [0.2, 0.42, 0.8]})
    correlations = dsgefit.load_model("soe").moments(["corr(tby,y)"], params=grid)["corr(tby,y)"]
    text = (ROOT / "docs/tutorial.md").read_text(encoding="utf-8").replace("−", "-")
    quoted = re.search(r"from (\S+) at ρ = 0.2 to (\S+) at the textbook's 0.42, and is (\S+) at 0.8", text)
    assert list(quoted.groups()) == [f"{value:.2f}" for value in correlations]


def test_the_notebook_runs_and_writes_its_table(tmp_path):
    notebook = nbformat.read(ROOT / "examples/from-data-to-table.ipynb", as_version=4)
    shutil.copytree(ROOT / "examples", tmp_path, dirs_exist_ok=True)
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": str(tmp_path)}}).execute()
    assert r"\omega" in (tmp_path / "paper/tables/parameters.tex").read_text(encoding="utf-8")
