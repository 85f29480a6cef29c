"""A Table as booktabs LaTeX, in ASCII, so that it compiles under any engine and font encoding."""

import re
import unicodedata
from collections.abc import Sequence

from dsgefit.report.cells import AT_BOUND, Layout, Shown, lay_out
from dsgefit.report.characters import GREEK_NAME
from dsgefit.report.document import Group, Table, Text
from dsgefit.report.notation import as_math, as_unicode, written
from dsgefit.report.numbers import MISSING

# TeX has no command for a Greek letter that looks like a Latin one.
_GREEK = {letter: rf"{{\{name}}}" for letter, name in GREEK_NAME.items()} | dict(
    zip("οΑΒΕΖΗΙΚΜΝΟΡΤΧ", "oABEZHIKMNOPTX", strict=True)
)
_MATH = _GREEK | {
    "ς": r"\varsigma", "−": "-", "×": r"\times", "±": r"\pm", "≤": r"\leq", "≥": r"\geq", "′": "'",
    "≈": r"\approx", "≠": r"\neq", "→": r"\to", "∞": r"\infty", "∂": r"\partial", "·": r"\cdot",
    "²": "^2", "³": "^3", "°": r"^\circ", "√": r"\surd", "<": "<", ">": ">", "|": "|",
}
_TEXT = {
    **{character: f"\\{character}" for character in "_%&#${}"},
    **{character: f"${command}$" for character, command in _MATH.items()},
    # A bracket or a star at the start of a row would be read as an argument of the row before.
    "[": "{[}", "*": "{*}", "`": "{`}", '"': "''", "\xa0": "~",
    "\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}",
    "–": "--", "—": "---", "‘": "{`}", "’": "'", "“": "{``}", "”": "''", "†": r"\dag{}", "§": r"\S{}",
    "ß": r"\ss{}", "ø": r"\o{}", "Ø": r"\O{}", "æ": r"\ae{}", "Æ": r"\AE{}", "œ": r"\oe{}",
    "Œ": r"\OE{}", "ł": r"\l{}", "Ł": r"\L{}", "ı": r"\i{}", "£": r"\pounds{}", "€": r"\texteuro{}",
}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327",
        "`'^~=u.\"rHvdc",
        strict=True,
    )
)

_ROWS_ON_A_PAGE = 40
_PHRASE = 28
"""The characters in a text column, above which it wraps."""
_SIZES = ((72, r"\normalsize"), (82, r"\small"), (92, r"\footnotesize"))
"""The largest type in which so many characters fit across a page."""


def as_latex(table: Table, label: str) -> str:
    """A `table`, or a `longtable` if it would not fit on a page, with the label tab:`label`."""
    layout = lay_out(table)
    lengths = [
        max((len(cell.number or as_unicode(cell.text)) for cell in c), default=0) for c in layout.columns
    ]
    columns = "@{}" + "".join(map(_alignment, lengths, layout.numeric)) + "@{}"
    widths = [min(length, _PHRASE) for length in lengths]
    headings = [_heading(*column) for column in zip(table.columns, widths, layout.numeric, strict=True)]
    across = sum(
        max(width, _longest_word(title)) + 2 for width, title in zip(widths, table.columns, strict=True)
    )
    size = next((command for most, command in _SIZES if across <= most), r"\scriptsize\tabcolsep=3pt")
    caption = rf"\caption{{{_text(table.title)}}}\label{{tab:{label}}}"
    head = [r"\toprule", _row(headings), r"\midrule"]
    body = _body(layout, len(table.columns))
    notes = [rf"{{\footnotesize\raggedright\noindent {_text(note)}\par}}" for note in layout.notes]
    if len(table.rows) > _ROWS_ON_A_PAGE:
        lines = [r"% Needs \usepackage{booktabs,longtable}", r"\begingroup" + size]
        lines += [rf"\begin{{longtable}}{{{columns}}}", caption + r"\\", *head, r"\endfirsthead"]
        lines += [*head, r"\endhead", r"\bottomrule", r"\endfoot", *body, r"\end{longtable}"]
        lines += [*notes, r"\endgroup"]
    else:
        lines = [r"% Needs \usepackage{booktabs}", r"\begin{table}[htbp]", r"\centering", caption, size]
        lines += [rf"\begin{{tabular}}{{{columns}}}", *head, *body, r"\bottomrule", r"\end{tabular}"]
        lines += [r"\par\smallskip", *notes, r"\end{table}"]
    return "\n".join(lines) + "\n"


def _alignment(length: int, numeric: bool) -> str:
    if numeric:
        return "r"
    return "l" if length <= _PHRASE else rf"p{{{_PHRASE // 2}em}}"


def _longest_word(title: Text) -> int:
    return max(map(len, as_unicode(title).split()), default=0)


def _heading(title: Text, width: int, numeric: bool) -> str:
    """A heading much wider than its column is set on several lines."""
    room = max(width, _longest_word(title), 12)
    if len(as_unicode(title)) <= room + 2:
        return _text(title)
    side = r"\raggedleft" if numeric else r"\raggedright"
    return rf"\parbox[b]{{{room / 2:g}em}}{{{side} {_text(title)}}}"


def _body(layout: Layout, columns: int) -> list[str]:
    lines: list[str] = []
    for row in layout.rows:
        if isinstance(row, Group):
            lines += [r"\addlinespace"] if lines else []
            lines.append(_row([rf"\multicolumn{{{columns}}}{{@{{}}l}}{{\emph{{{_text(row.title)}}}}}"]))
        else:
            lines.append(_row([_number(cell) if cell.number else _text(cell.text) for cell in row]))
    return lines


def _row(cells: Sequence[str]) -> str:
    return " & ".join(cells) + r" \\"


def _number(cell: Shown) -> str:
    filler = rf"\phantom{{{cell.filler}}}" if cell.filler else ""
    if cell.number == MISSING:
        return "--" + filler
    math = re.sub(r"e\+?(-?)0*(\d+)", r"\\mathrm{e}{\1\2}", cell.number)
    math = math.replace("inf", r"\infty").replace(AT_BOUND, r"{}^\dagger").replace(MISSING, r"\mbox{--}")
    return f"${math}${filler}"


def _text(text: Text) -> str:
    return written(text, _escape, lambda letter: as_math(letter, lambda one: _GREEK.get(one, one)))


def _escape(words: str) -> str:
    # Two hyphens would become a dash.
    separate = re.findall(r".[\u0300-\u036f]*", unicodedata.normalize("NFC", words))
    return "".join(
        "-{}" if one == following == "-" else _character(one)
        for one, following in zip(separate, [*separate[1:], ""], strict=False)
    )


def _character(character: str) -> str:
    """One character with its accents. What pdflatex has no glyph for is shown as its code point."""
    if character in _TEXT or character.isascii():
        return _TEXT.get(character, character)
    bare = unicodedata.normalize("NFKD", character)
    if len(bare) > 1 and unicodedata.combining(bare[-1]):
        base, accent = _character(bare[:-1]), _ACCENTS.get(bare[-1])
        return rf"\{accent}{{{base}}}" if accent and bare[0].isascii() and bare[0].isalpha() else base
    if bare != character or len(bare) > 1:
        return "".join(map(_character, bare))
    return f"{{[}}U+{ord(character):04X}]"
