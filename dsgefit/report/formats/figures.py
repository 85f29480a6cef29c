"""Draws a Figure in the shared style, as PNG and PDF, without pyplot."""

import io
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
from cycler import cycler
from fontTools import subset
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure as Canvas
from matplotlib.text import Text
from PIL import Image

from dsgefit.report.document import Drawing, Figure, Symbol
from dsgefit.report.plots import COLOURS, DASHES, GREY, MATH, WIDTH, label

_DPI = 200

_STYLE: dict[Any, Any] = {
    "text.parse_math": False,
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
        for text in canvas.findobj(Text):
            if text.get_text().startswith(MATH):
                text.set_parse_math(True)
        png, pdf = io.BytesIO(), io.BytesIO()
        pixels, size = raster.print_to_buffer()  # type: ignore[no-untyped-call]
        image = Image.frombuffer("RGBA", size, pixels).convert("RGB")
        image.save(png, "png", dpi=(_DPI, _DPI), compress_level=2)
        canvas.savefig(pdf, format="pdf", metadata={"CreationDate": None})
    return Drawing(png.getvalue(), pdf.getvalue())


def rehearse() -> None:
    """Draw a small figure, so that the fonts and the parser of mathematics are loaded."""

    def draw(canvas: Canvas) -> None:
        canvas.text(0, 0, label(Symbol("psi_x")))

    render(Figure("", "", draw))


class _WithoutLayout(subset.Options):  # type: ignore[misc]
    """A PDF places each glyph itself. Subsetting a font's layout tables takes longer than the drawing."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.drop_tables += ["GPOS", "GSUB", "GDEF", "MATH", "kern"]


@contextmanager
def _shared_style() -> Iterator[None]:
    """Matplotlib has only global settings, so ours replace the user's while one figure is drawn."""
    defaults = {name: value for name, value in matplotlib.rcParamsDefault.items() if "backend" not in name}
    with _ONE_AT_A_TIME, matplotlib.rc_context(defaults | _STYLE), warnings.catch_warnings():
        # A character that the font lacks is drawn as a box, which says as much as the warning would.
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        usual, subset.Options = subset.Options, _WithoutLayout
        try:
            yield
        finally:
            subset.Options = usual
