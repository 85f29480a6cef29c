"""The reports of real results: in a browser, under pdflatex, and drawn a second time."""

import shutil
import subprocess

import pytest

from dsgefit.cli.main import main
from dsgefit.compare.run import compare
from dsgefit.report.document import Table
from dsgefit.report.formats.latex import as_latex
from tests.browser import loaded_figures, open_report

FIGURES = {
    "argentina": {"moments", "series", "responses", "profiles", "bootstrap"},
    "responses": {"matched_responses", "responses"},
    "reproduction": {"moments"},
    "comparison": {"estimates"},
}


@pytest.mark.parametrize("name", FIGURES)
def test_a_report_opens_with_its_figures(report, name):
    saved = {path.stem for path in (report(name) / "figures").glob("*.pdf")}
    assert saved >= FIGURES[name]
    with open_report(report(name) / "report.html") as page:
        assert loaded_figures(page) == len(saved)
        assert page.locator("pre, p").filter(has_text="Made with dsgefit").count() == 1
        assert page.locator('table[data-name="series"], td b').count() == 0
        overflow = "boxes => boxes.filter(box => box.scrollWidth > box.clientWidth).length"
        assert page.eval_on_selector_all("html, .scroll", overflow) == 0


@pytest.mark.parametrize("name", ["argentina", "comparison"])
def test_a_redrawn_report_equals_the_first(report, name, tmp_path):
    def contents(folder):
        paths = (path for path in folder.rglob("*.*") if path.is_file() and ".dsgefit" not in path.parts)
        return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}

    assert main(["report", str(report(name)), "--out", str(tmp_path)]) == 0
    assert "report.html" in contents(tmp_path)
    assert contents(tmp_path) == contents(report(name))


def test_the_tables_compile_and_fit_the_page(run, tmp_path):
    if not shutil.which("pdflatex"):
        pytest.skip("pdflatex is not on PATH")
    names = ["argentina", "own data", "typed", "quarterly", "moments", "reproduction"]
    results = [*map(run, names), compare(run("argentina"), run("own data"), names=["a_1", "R&D 5%"])]
    tables = [table for result in results for table in result.document().blocks(Table)]
    body = "".join(as_latex(table, str(i)) + "\\clearpage\n" for i, table in enumerate(tables))
    assert r"Y\_1 \& 5\%" in body and r"R\&D\_50\%.csv" in body
    start = r"\documentclass{article}\usepackage{booktabs,longtable}\textwidth=6.5in\begin{document}"
    (tmp_path / "all.tex").write_text(start + body + r"\end{document}", encoding="ascii")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-draftmode", "all.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="latin-1")
    assert done.returncode == 0, done.stdout[-1500:]
    assert "Overfull \\hbox" not in done.stdout, done.stdout
