"""The page in a browser, and its figures."""

import io
import re
import zlib
from itertools import combinations

import matplotlib
import numpy as np
import pytest
from fontTools.ttLib import TTFont
from matplotlib.colors import to_rgb
from matplotlib.font_manager import findfont
from PIL import Image

from dsgefit.report import plots
from dsgefit.report.characters import printable
from dsgefit.report.document import Figure, Symbol
from dsgefit.report.formats.figures import render
from tests.browser import loaded_figures, open_report, sort_by
from tests.dsgefit.report.specimen import AWKWARD, decay_figure, specimen


def test_the_report_works_offline_in_a_browser(tmp_path):
    specimen(title="</title><b>R&D", figures=1).save(tmp_path)
    with open_report(tmp_path / "report.html") as page:
        assert loaded_figures(page) == 1
        assert page.title() == page.inner_text("h1") == "</title><b>R&D"
        assert page.locator("li").all_text_contents() == list(map(printable, AWKWARD))
        assert page.locator("script").count() == 1
        for descending in (False, True):
            *texts, last = sort_by(page, "wide", 1)
            numbers = [float(text.replace("−", "-")) for text in texts]
            assert (numbers, last) == (sorted(numbers, reverse=descending), "–")
        assert sort_by(page, "wide", 0) == [f"row {i}" for i in range(50)]
        page.set_viewport_size({"width": 400, "height": 800})
        assert page.evaluate("document.documentElement.scrollWidth") <= 400


def test_the_browser_check_notices_a_broken_page(tmp_path):
    (tmp_path / "bad.html").write_text('<img src="absent.png">', encoding="utf-8")
    with pytest.raises(AssertionError, match=r"absent\.png"), open_report(tmp_path / "bad.html"):
        pass


def test_a_notebook_gets_the_brief_tables_and_no_script():
    fragment = specimen(figures=1)._repr_html_()
    assert "<var>ψ</var><sub>π</sub>" in fragment and "The sample is short." in fragment
    assert not any(part in fragment for part in ("<script", "<img", "Many columns"))


def test_a_figure_neither_reads_nor_changes_the_users_settings():
    figure = decay_figure("d", [*AWKWARD[:3], [AWKWARD[-1], "\\$ 中\\", Symbol("psi_pi")]])
    first = render(figure)
    with matplotlib.rc_context({"text.usetex": True, "font.size": 30}):
        assert render(figure) == first
        assert matplotlib.rcParams["font.size"] == 30
    assert first.pdf.startswith(b"%PDF")
    pixels = np.asarray(Image.open(io.BytesIO(first.png)))
    assert (pixels[[0, -1]] == 255).all() and (pixels[:, [0, -1]] == 255).all(), "something is cut off"


def test_only_our_own_labels_are_parsed_as_mathematics():
    made = []

    def draw(figure):
        made.extend(plots.panels(figure, ["$x$", Symbol("psi_pi")]))
        plots.name_rows(made[0], [Symbol("psi_pi"), "$x$", Symbol("dbar")])

    render(Figure("f", "", draw))
    assert [axes.title.get_parse_math() for axes in made] == [False, True]
    assert [text.get_parse_math() for text in made[0].get_yticklabels()] == [True, False, True]


def test_a_pdf_embeds_the_outlines_of_its_own_letters():
    def outlines(font):
        return {name: list(font["glyf"][name].getCoordinates(font["glyf"])[0]) for name in "QZ"}

    render(Figure("f", "", lambda figure: figure.text(0, 0, "an earlier figure")))
    pdf = render(Figure("f", "", lambda figure: figure.text(0, 0, "QZ"))).pdf
    stream = re.search(rb"/Length1.*?stream\n(.*?)\nendstream", pdf, re.DOTALL)[1]
    embedded = TTFont(io.BytesIO(zlib.decompress(stream)))
    assert outlines(embedded) == outlines(TTFont(findfont("DejaVu Sans")))
    assert len(embedded.getGlyphOrder()) < 10


def test_the_first_series_differ_in_grey():
    greys = [np.dot(to_rgb(colour), (0.299, 0.587, 0.114)) for colour in plots.COLOURS[:3]]
    assert min(abs(a - b) for a, b in combinations(greys, 2)) > 0.1
