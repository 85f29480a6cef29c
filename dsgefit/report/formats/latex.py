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
    "ς": r"\varsigma",
    "−": "-",
    "×": r"\times",
    "±": r"\pm",
    "≤": r"\leq",
    "≥": r"\geq",
    "′": "'",
    "≈": r"\approx",
    "≠": r"\neq",
    "→": r"\to",
    "∞": r"\infty",
    "∂": r"\partial",
    "·": r"\cdot",
    "²": "^2",
    "³": "^3",
    "°": r"^\circ",
    "√": r"\surd",
    "<": "<",
    ">": ">",
    "|": "|",
}
_TEXT = {
    **{character: f"\\{character}" for character in "_%&#${}"},
    **{character: f"${command}$" for character, command in _MATH.items()},
    # A bracket or a star at the start of a row would be read as an argument of the row before.
    "[": "{[}",
    "*": "{*}",
    "`": "{`}",
    '"': "''",
    "\xa0": "~",
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "–": "--",
    "—": "---",
    "‘": "{`}",
    "’": "'",
    "“": "{``}",
    "”": "''",
    "†": r"$\dagger$",
    "⁄": "/",
    "ß": r"\ss{}",
    "ø": r"\o{}",
    "Ø": r"\O{}",
    "æ": r"\ae{}",
    "Æ": r"\AE{}",
    "œ": r"\oe{}",
    "Œ": r"\OE{}",
    "ł": r"\l{}",
    "Ł": r"\L{}",
    "ı": r"\i{}",
    "£": r"\pounds{}",
    "€": r"\texteuro{}",
}
_ABOVE = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c", "`'^~=u.\"rHv", strict=True)
)
_BELOW = {"\u0323": "d", "\u0326": "c", "\u0327": "c"}

_ROWS_ON_A_PAGE = 40
_PHRASE = 36
"""A cell of more characters wraps."""
_SIZES = ((72, r"\normalsize"), (82, r"\small"), (92, r"\footnotesize"))
"""The largest type in which so many characters fit across a page."""


def as_latex(table: Table, label: str) -> str:
    """A `table`, or a `longtable` if it would not fit on a page, with the label tab:`label`."""
    layout = lay_out(table)
    widths = [max(map(_width, column), default=0) for column in layout.columns]
    across = sum(max(pair) + 2 for pair in zip(widths, map(_longest_word, table.columns), strict=True))
    size = next((command for most, command in _SIZES if across <= most), r"\scriptsize\tabcolsep=3pt")
    columns = "@{}" + "".join("r" if numeric else "l" for numeric in layout.numeric) + "@{}"
    caption = rf"\caption{{{_text(table.title)}}}\label{{tab:{label}}}"
    head = [r"\toprule", _row(list(map(_heading, table.columns, widths, layout.numeric))), r"\midrule"]
    body = _body(layout, len(table.columns))
    notes = r"\footnotesize\raggedright " + r"\par ".join(map(_text, layout.notes))
    if len(table.rows) > _ROWS_ON_A_PAGE:
        lines = [r"% Needs \usepackage{booktabs,longtable}", r"\begingroup" + size]
        lines += [rf"\begin{{longtable}}{{{columns}}}", caption + r"\\", *head, r"\endfirsthead"]
        lines += [*head, r"\endhead", r"\bottomrule", r"\endfoot", *body, r"\end{longtable}"]
        lines += [notes + r"\par", r"\endgroup"]
    else:
        # The tabular is boxed so that its notes can be set to its width.
        lines = [r"% Needs \usepackage{booktabs}", r"\begin{table}[htbp]", r"\centering", caption]
        lines += [r"\smallskip" + size, rf"\sbox0{{\begin{{tabular}}{{{columns}}}", *head, *body]
        lines += [r"\bottomrule", r"\end{tabular}}\usebox0\par\smallskip"]
        lines += [rf"\parbox{{\wd0}}{{{notes}}}", r"\end{table}"]
    return "\n".join(lines) + "\n"


def _width(cell: Shown) -> int:
    return len(cell.number + cell.filler) or min(len(as_unicode(cell.text)), _PHRASE)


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
            lines.append(_row([_number(cell) if cell.number else _phrase(cell.text) for cell in row]))
    return lines


def _row(cells: Sequence[str]) -> str:
    return " & ".join(cells) + r" \\"


def _phrase(text: Text) -> str:
    if len(as_unicode(text)) <= _PHRASE:
        return _text(text)
    return rf"\parbox[t]{{{_PHRASE * 0.45:g}em}}{{\raggedright {_text(text)}\strut}}"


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
    base, rest = bare[0], bare[1:]
    if rest and all(map(unicodedata.combining, rest)):
        return _accented(base, rest) if base.isascii() and base.isalpha() else _character(base)
    if rest or bare != character:
        return "".join(map(_character, bare))
    return rf"{{[}}U+{ord(character):04X}]\allowbreak{{}}"


def _accented(letter: str, marks: str) -> str:
    """TeX can put one accent above a letter and one below."""
    for accents in (_ABOVE, _BELOW):
        if command := next((accents[mark] for mark in marks if mark in accents), None):
            letter = rf"\{command}{{{letter}}}"
    return letter
