"""CSV, Markdown and LaTeX."""

import csv
import html
import io
import re
import shutil
import subprocess
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from markdown_it import MarkdownIt

from dsgefit.report.characters import GREEK, printable
from dsgefit.report.document import Document, Interval, Section, Table
from dsgefit.report.files import run_files
from dsgefit.report.formats.latex import as_latex
from dsgefit.report.formats.markdown import as_markdown
from dsgefit.report.formats.spreadsheet import as_csv
from tests.dsgefit.report.specimen import AWKWARD, PARAMETERS, labels_table, wide_table


def read_csv(table, delimiter=","):
    return list(csv.reader(io.StringIO(as_csv(table).decode("utf-8-sig")), delimiter=delimiter))


def test_csv_has_typed_names_split_intervals_and_groups():
    rows = read_csv(PARAMETERS)
    assert rows[0][-3:] == ["90% interval low", "90% interval high", "group"]
    assert rows[2] == ["dbar", "steady-state debt", "-0.7442", "", "", "", "Fixed"]
    assert rows[4] == ["psi_pi", "response to inflation", "12.5", "3.0", "-0.25", "50.0", "Estimated"]


@given(st.floats(allow_nan=False))
def test_csv_loses_no_digit(value):
    fields = read_csv(Table("t", "", ["a", "b"], [[value, Interval(value, value)]]))[1]
    assert list(map(float, fields)) == [value] * 3


@pytest.mark.parametrize("delimiter", ",;")
@pytest.mark.parametrize("text", ["=1+1", "+A1", "-A1", "@SUM(A1)", "\t=1", "\r=1", "  -A1", "a;=1", "a\n=1"])
def test_no_text_becomes_a_formula(text, delimiter):
    rows = read_csv(Table("t", "", [text], [[text]]), delimiter)
    assert len(rows) == 2
    assert not any(field.lstrip().startswith(tuple("=+-@")) for row in rows for field in row)


@given(st.sampled_from(AWKWARD) | st.text("ab \\|*_`<>&[]()!~$#;-\n"))
def test_markdown_renders_a_label_as_itself(label):
    source = as_markdown(Table("t", "", ["a", "b"], [[label, 1]]))
    first, second = re.findall(r"<td[^>]*>(.*)</td>", MarkdownIt().enable("table").render(source))
    assert (html.unescape(first), second) == (printable(label).strip(), "1")
    assert "<" not in first


def test_file_names_are_safe_and_distinct():
    tables = [replace(PARAMETERS, name=name) for name in ("../irf e", "irf E", "")]
    files = run_files("{}", Document("", "", [Section("", tables)]), report=False)
    assert set(files) == {"result.json", "irf-e.csv", "irf-E-2.csv", "unnamed.csv"}


def test_latex_writes_mathematics_and_escapes_words():
    source = as_latex(PARAMETERS, "p")
    assert r"${\psi}_{{\pi}}$" in source and r"$[-0.250, 50.0{}^\dagger]$" in source
    assert r"a\_b 5\% R\&D \#1 \$x\$" in as_latex(labels_table(AWKWARD), "l")


@pytest.mark.parametrize("preamble", ["", r"\usepackage[T1]{fontenc}"])
def test_latex_compiles(tmp_path, preamble):
    if not shutil.which("pdflatex"):
        pytest.skip("pdflatex is not on PATH")
    points = [*range(0x500), *range(0x1E00, 0x2300), *range(0xFB00, 0xFB10), *range(0xFF00, 0xFF60)]
    alphabet = ["".join(map(chr, points[i : i + 16])) for i in range(0, len(points), 16)]
    tables = [
        PARAMETERS,
        wide_table(),
        labels_table(alphabet),
        labels_table([f"{name}bar_{name}" for name in GREEK]),
        Table("t", "", ["x", "y"], [[Interval(None, float("inf")), -1e20], [None, -float("inf")]]),
        Table("empty", "", ["x"], []),
        *(labels_table([label, *AWKWARD]) for label in AWKWARD),
    ]
    body = "".join(as_latex(table, f"a_{i}") + "\\clearpage\n" for i, table in enumerate(tables))
    # Draft mode typesets everything, but needs no bitmap fonts to be generated.
    start = r"\documentclass{article}\usepackage{booktabs,longtable}" + preamble + r"\begin{document}"
    (tmp_path / "all.tex").write_text(start + body + r"\end{document}", encoding="ascii")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-draftmode", "all.tex"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="latin-1")
    assert run.returncode == 0, run.stdout[-1500:]
    assert "Missing character" not in (tmp_path / "all.log").read_text(encoding="latin-1")
