"""A Document as one self-contained page, or as a fragment for a notebook."""

import math
from base64 import b64encode
from collections.abc import Sequence
from functools import cache
from hashlib import sha256
from importlib.resources import files

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from dsgefit.report.cells import lay_out
from dsgefit.report.characters import printable
from dsgefit.report.document import Document, Text
from dsgefit.report.notation import Letter, as_unicode, written


def report_html(document: Document, images: Sequence[bytes]) -> str:
    """The whole report. `images` has the PNG of each of the document's figures, in reading order."""
    script = _asset("sort.js")
    page = _environment().get_template("report.html")
    return page.render(
        document=document.full(),
        images=[b64encode(image).decode() for image in images],
        style=Markup(_asset("blocks.css") + _asset("page.css")),
        script=Markup(script),
        script_hash=b64encode(sha256(script.encode()).digest()).decode(),
    )


def notebook_html(document: Document) -> str:
    """What the terminal shows, with styles that touch nothing else in the notebook."""
    fragment = _environment().get_template("notebook.html")
    return fragment.render(document=document.brief(), style=Markup(_asset("blocks.css")))


def compile_templates() -> None:
    """Do ahead of time the slower half of the first `report_html`."""
    for name in ("report.html", "blocks.html"):
        _environment().get_template(name)


def _asset(name: str) -> str:
    return files("dsgefit.report.formats").joinpath("templates", name).read_text(encoding="utf-8")


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("dsgefit.report.formats"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        text=_text,
        unicode=as_unicode,
        verbatim=lambda text: "\n".join(map(printable, text.splitlines())),
        minus=lambda number: number.replace("-", "−"),
        sort_key=_sort_key,
        kind=lambda block: type(block).__name__,
        lay_out=lay_out,
    )
    return environment


def _text(text: Text) -> Markup:
    return Markup(written(text, escape, _letter))


def _letter(letter: Letter) -> str:
    return Markup("<var{}>{}</var>{}{}").format(
        Markup(' class="bar"') if letter.bar else "",
        letter.letter,
        "*" if letter.star else "",
        Markup("<sub>{}</sub>").format(letter.subscript) if letter.subscript else "",
    )


def _sort_key(value: float) -> str:
    """The number as JavaScript reads it."""
    return repr(float(value)) if math.isfinite(value) else str(value).replace("inf", "Infinity")
