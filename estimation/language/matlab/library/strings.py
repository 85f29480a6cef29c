"""Functions that build and compare strings, mostly for `eval`."""

import math
import re
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from estimation.language.matlab.library.mathematics import rounded
from estimation.language.matlab.values import (
    Array,
    BeyondError,
    Cell,
    Value,
    cell_of,
    chars,
    check_size,
    is_text,
    known,
    numbers,
    objects,
    scalar,
    text_of,
    texts_of,
)

_FIELD = re.compile(r"(%[-+ 0#]*\d{0,3}(?:\.\d{0,3})?[difeEgGsuc])")
_ESCAPES = {"\\n": "\n", "\\t": "\t", "\\\\": "\\"}


def _items(values: tuple[Value, ...]) -> Iterator[str | float]:
    for value in values:
        if is_text(value) or isinstance(value, Cell):
            yield text_of(value)
        else:
            yield from map(float, numbers(value).T.flat)


def _unescaped(text: str) -> str:
    return re.sub(r"\\[nt\\]", lambda found: _ESCAPES[found[0]], text)


def _formatted(field: str, item: str | float) -> str:
    head, kind = field[:-1], field[-1]
    if isinstance(item, str):
        if kind not in "sc" or (kind == "c" and len(item) > 1):
            raise BeyondError("a number or a single character belongs here")
        return f"{head}s" % item
    if not math.isfinite(item):
        return "NaN" if math.isnan(item) else "Inf" if item > 0 else "-Inf"
    if kind in "diusc" and not item.is_integer():
        return f"{head}e" % item
    return chr(int(item)) if kind in "sc" else field % item


def sprintf(form: Value, *values: Value) -> Array:
    """The format is used again and again, until the values run out."""
    parts = _FIELD.split(text_of(form).replace("%%", "\0"))
    if values and any("%" in text for text in parts[::2]):
        raise BeyondError("this format is not supported")
    items, pieces, length = list(_items(values))[::-1], [], 0
    given = bool(items)
    while True:
        for position, part in enumerate(parts):
            if position % 2 == 0:
                pieces.append(_unescaped(part).replace("\0", "%"))
            elif items:
                pieces.append(_formatted(part, items.pop()))
            elif given:
                break
        length += sum(map(len, pieces[-len(parts) :]))
        check_size(length)
        if not items or len(parts) == 1:
            return chars("".join(pieces))


def _num2str(value: Value, form: Value | None = None) -> Value:
    """Four decimals at most, as in MATLAB: code that passes a value through a string rounds it."""
    if is_text(value):
        return value
    if form is not None and is_text(form):
        return chars(text_of(sprintf(form, value)).strip())
    x = float(numbers(value).item())
    if form is not None:
        return chars(_formatted(f"%.{min(int(numbers(form).item()), 99)}g", x))
    if x.is_integer() or not math.isfinite(x):
        return chars(_formatted("%d", x))
    return chars(_formatted(f"%.{min(max(math.floor(math.log10(abs(x))) + 5, 5), 16)}g", x))


def _each(change: Callable[..., str]) -> Callable[..., Value]:
    """A function of a string that also takes a cell of them, or a matrix with one in each row."""

    def call(value: Value, *rest: Value) -> Value:
        others = [text_of(other) for other in rest]
        texts = [change(text, *others) for text in texts_of(value)]
        if isinstance(value, Cell):
            return Cell(objects(map(chars, texts)).reshape(value.items.shape, order="F"))
        return _padded(texts)

    return call


def _padded(texts: list[str]) -> Array:
    width = max(map(len, texts), default=0)
    check_size(len(texts), width)
    return np.vstack([chars(text.ljust(width)) for text in texts] or [chars("")])


def _char(*values: Value) -> Array:
    if len(values) == 1 and isinstance(values[0], np.ndarray) and not is_text(values[0]):
        return np.vectorize(lambda code: chr(int(code)), otypes=["U1"])(numbers(values[0]))  # type: ignore[no-any-return]
    return _padded([text for value in values for text in texts_of(value)])


def _replaced(text: str, old: str, new: str) -> str:
    check_size(len(text) + text.count(old) * len(new))
    return text.replace(old, new) if old else text


def _compared(same: Callable[..., bool]) -> Callable[..., Array]:
    """A test of two strings, either of which may be a cell of them."""

    def call(left: Value, right: Value, *rest: Value) -> Array:
        def pair(a: Value, b: Value) -> bool:
            return is_text(a) and is_text(b) and same(text_of(a), text_of(b), *rest)

        grids = [side.items if isinstance(side, Cell) else objects([known(side)]) for side in (left, right)]
        check_size(math.prod(np.broadcast_shapes(*(grid.shape for grid in grids))))
        return np.asarray(np.frompyfunc(pair, 2, 1)(*grids), dtype=bool)

    return call


def _searched(holds: Callable[[str, str], bool]) -> Callable[[Value, Value], Array]:
    """A test of each string, which it passes if it holds for any of the patterns."""

    def call(value: Value, patterns: Value) -> Array:
        texts, wanted = texts_of(value), texts_of(patterns)
        check_size(len(texts), len(wanted))
        found = np.array([any(holds(text, pattern) for pattern in wanted) for text in texts], dtype=bool)
        return found.reshape(value.items.shape if isinstance(value, Cell) else (1, 1), order="F")

    return call


def _same_start(a: str, b: str, count: Value) -> bool:
    length = int(numbers(count).item())
    return min(len(a), len(b)) >= length and a[:length] == b[:length]


def _strcat(*values: Value) -> Value:
    """Blanks at the end of a plain string are dropped, and those in a cell are kept."""
    columns = [
        texts_of(v) if isinstance(v, Cell) else [text.rstrip() for text in texts_of(v)] for v in values
    ]
    count = max(map(len, columns))
    check_size(count, sum(max(map(len, texts), default=0) for texts in columns))
    texts = [
        "".join(parts) for parts in zip(*(c * count if len(c) == 1 else c for c in columns), strict=True)
    ]
    shapes = [value.items.shape for value in values if isinstance(value, Cell) and value.items.size == count]
    return Cell(objects(map(chars, texts)).reshape(shapes[0], order="F")) if shapes else _padded(texts)


def _strmatch(name: Value, among: Value, exact: Value | None = None) -> Array:
    wanted = text_of(name)
    found = [
        place
        for place, text in enumerate(texts_of(among), 1)
        if (text.startswith(wanted) if exact is None else text.rstrip() == wanted.rstrip())
    ]
    return np.array(found, float)[:, None]


def _strfind(value: Value, pattern: Value) -> Value:
    if isinstance(value, Cell):
        return Cell(objects(_strfind(item, pattern) for item in value.items.flat).reshape(value.items.shape))
    starts = re.finditer(f"(?={re.escape(text_of(pattern))})", text_of(value))
    return np.array([[found.start() + 1.0 for found in starts]])


def _str2double(value: Value) -> Array:
    if isinstance(value, Cell):
        return np.array([_str2double(item).item() for item in value.items.flat]).reshape(value.items.shape)
    try:
        return scalar(float(text_of(value).replace(",", "")))  # commas part thousands
    except ValueError:
        return scalar(math.nan)


def _strsplit(value: Value, glue: Value | None = None) -> Cell:
    between = " " if glue is None else "|".join(re.escape(_unescaped(text)) for text in texts_of(glue))
    return Cell(objects(map(chars, re.split(f"(?:{between})+", text_of(value)))))


def _strjoin(value: Value, glue: Value | None = None) -> Array:
    between, texts = " " if glue is None else text_of(sprintf(glue)), texts_of(value)
    check_size(len(between) * len(texts) + sum(map(len, texts)))
    return chars(between.join(texts))


STRINGS: dict[str, Callable[..., Any]] = {
    "sprintf": sprintf, "num2str": _num2str, "str2double": _str2double,
    "int2str": lambda value: chars(str(int(rounded(numbers(value)).item()))),
    "deblank": _each(str.rstrip), "strtrim": _each(str.strip), "lower": _each(str.lower),
    "upper": _each(str.upper), "strrep": _each(_replaced), "char": _char,
    "strvcat": lambda *values: _padded([text for value in values for text in texts_of(value) if text]),
    "cellstr": lambda value: value if isinstance(value, Cell) else cell_of(map(str.rstrip, texts_of(value))),
    "strcat": _strcat, "strjoin": _strjoin, "strmatch": _strmatch, "strfind": _strfind,
    "strsplit": _strsplit,
    "strcmp": _compared(str.__eq__), "strcmpi": _compared(lambda a, b: a.lower() == b.lower()),
    "strncmp": _compared(_same_start), "contains": _searched(str.__contains__),
    "startsWith": _searched(str.startswith), "endsWith": _searched(str.endswith),
    "filesep": lambda: chars("/"),
    "fullfile": lambda *parts: chars("/".join(filter(None, map(text_of, parts)))),
}  # fmt: skip
