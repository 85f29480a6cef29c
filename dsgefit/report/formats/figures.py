"""Draws a Figure in the shared style, as PNG and PDF, without pyplot."""

import io
import pickle
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from typing import Any

import matplotlib
from cycler import cycler
from fontTools import subset
from fontTools.ttLib import TTFont
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure as Canvas
from matplotlib.text import Text
from PIL import Image

from dsgefit.report.document import Drawing, Figure
from dsgefit.report.plots import COLOURS, DASHES, GREY, MATH, WIDTH

_DPI = 200

_STYLE: dict[Any, Any] = {
    "text.parse_math": False,
    "text.hinting": "no_hinting",  # as in the PDF; hints are for coarser pixels than these
    "font.size": 8,
    "mathtext.fontset": "dejavusans",
    "axes.prop_cycle": cycler(color=COLOURS) + cycler(linestyle=DASHES),
    "axes.titlesize": 8.5,
    "axes.titley": 1.0,
    "axes.titlepad": 5,
    "axes.labelsize": 7.5,
    "axes.edgecolor": GREY,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-4, 6),
    "grid.color": "#e3e3e3",
    "grid.linewidth": 0.5,
    "lines.linewidth": 1.3,
    "lines.markersize": 4,
    "legend.frameon": False,
    "legend.fontsize": 7.5,
    "legend.handlelength": 2.6,
    "image.cmap": "cividis",
    "pdf.fonttype": 42,  # TrueType: many journals refuse Type 3
    **{
        f"{axis}tick.{name}": value
        for axis in "xy"
        for name, value in {"labelsize": 7, "major.size": 2.5, "major.width": 0.6, "major.pad": 2}.items()
    },
}

_ONE_AT_A_TIME = threading.Lock()


def render(figure: Figure) -> Drawing:
    """The same figure always gives the same bytes."""
    with _shared_style():
        canvas = Canvas(figsize=(WIDTH, 3.2), dpi=_DPI)
        raster = FigureCanvasAgg(canvas)
        figure.draw(canvas)
        for text in _texts(canvas):
            text.set_parse_math(text.get_text().startswith(MATH))
        png, pdf = io.BytesIO(), io.BytesIO()
        pixels, size = raster.print_to_buffer()  # type: ignore[no-untyped-call]
        image = Image.frombuffer("RGBA", size, pixels).convert("RGB")
        image.save(png, "png", dpi=(_DPI, _DPI), compress_level=2)
        canvas.savefig(pdf, format="pdf", metadata={"CreationDate": None})
    return Drawing(png.getvalue(), pdf.getvalue())


def _texts(canvas: Canvas) -> Iterator[Text]:
    """Those that a figure may set. `findobj` would also find them, but slowly."""
    for axes in canvas.axes:
        yield from (axes.title, *axes.texts)
        for axis in (axes.xaxis, axes.yaxis):
            yield from (axis.label, *(tick.label1 for tick in axis.majorTicks))
    for legend in canvas.legends:
        yield from legend.get_texts()


def rehearse() -> None:
    """Draw a small figure, so that the fonts and the writers of both formats are loaded."""

    def draw(canvas: Canvas) -> None:
        canvas.set_size_inches(0.1, 0.1)
        canvas.text(0, 0, "0")

    render(Figure("", "", draw))


@cache
def _parsed_font(file: str) -> bytes:
    """Each PDF cuts its glyphs from a fresh font. Unpickling one is quicker than parsing the file again."""
    font = TTFont(file, recalcBBoxes=False, recalcTimestamp=False)
    for tag in ("GPOS", "GSUB", "GDEF", "MATH", "kern"):  # a PDF places each glyph itself
        if tag in font:
            del font[tag]
    font.ensureDecompiled(recurse=False)
    font["cmap"].ensureDecompiled()
    return pickle.dumps(font)


def _load_font(usual: Callable[..., Any], file: Any, *others: Any, **named: Any) -> Any:
    """Whatever else a release of Matplotlib may ask for goes the `usual` way."""
    if isinstance(file, str) and file.endswith(".ttf") and len(others) == 1 and not named:
        return pickle.loads(_parsed_font(str(file)))
    return usual(file, *others, **named)


@contextmanager
def _shared_style() -> Iterator[None]:
    """Matplotlib has only global settings, so ours replace the user's while one figure is drawn.

    So does the function with which it opens a font to embed.
    """
    defaults = {name: value for name, value in matplotlib.rcParamsDefault.items() if "backend" not in name}
    with _ONE_AT_A_TIME, matplotlib.rc_context(defaults | _STYLE), warnings.catch_warnings():
        # A character that the font lacks is drawn as a box, which says as much as the warning would.
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        usual, subset.load_font = subset.load_font, partial(_load_font, subset.load_font)
        try:
            yield
        finally:
            subset.load_font = usual
