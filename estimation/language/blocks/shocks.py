"""The `shocks` blocks."""

import re
from collections.abc import Callable
from dataclasses import replace

from estimation.language.blocks.declarations import DETERMINISTIC, SHOCK, VARIABLE, Declarations
from estimation.language.definition import ShockEntry
from estimation.language.expression import ZERO, Expression, apply
from estimation.language.grammar import read_listing
from estimation.language.notes import Notes
from estimation.language.source import Span
from estimation.language.statements import Statement, first_word

Entries = dict[tuple[str, str], ShockEntry]
_FORMS = "`var e; stderr 0.01;`, `var e = 0.0001;`, `var e, u = 0.00005;` or `corr e, u = 0.5;`"
_KINDS = {("var", 1): "variance", ("var", 2): "covariance", ("corr", 2): "correlation"}


def read_shocks(
    block: Statement,
    earlier: Entries,
    declared: Declarations,
    value_of: Callable[[Span], Expression],
    notes: Notes,
) -> Entries:
    """The entries for shocks and measurement errors after this block."""
    options, _ = read_listing(block.rest)
    if "surprise" in options or "learnt_in" in options:
        notes.skip("deterministic shocks")
        return earlier
    new: Entries = {}
    for kind, names, span in _lines(block.body, declared):
        if kind == "periods":
            notes.skip("deterministic shocks")
        else:
            pair = declared_pair(names, declared)
            new[pair] = ShockEntry(kind, *pair, value_of(span))
    kept = {} if "overwrite" in options else earlier
    return {pair: _settled(entry, kept, new) for pair, entry in kept.items()} | new


def declared_pair(names: list[Span], declared: Declarations) -> tuple[str, str]:
    """Two shocks, or two variables whose measurement errors are meant, in declared order."""
    kind = declared.kinds[declared.require(names[0], SHOCK, VARIABLE)]
    ordered = sorted(
        (declared.require(name, kind) for name in names), key=lambda name: declared.spans[name].start
    )
    return ordered[0], ordered[-1]


def _lines(body: tuple[Span, ...], declared: Declarations) -> list[tuple[str, list[Span], Span]]:
    """The kind, the shocks and the value of each entry."""
    lines: list[tuple[str, list[Span], Span]] = []
    spans = iter(body)
    for span in spans:
        word = first_word(span).lower()
        if word == "values" and lines and lines[-1][0] == "periods":
            continue
        left, equals, _ = span.text.partition("=")
        names = [span.part(*found.span()) for found in re.finditer(r"[^\s,]+", left)][1:]
        kind, value = _KINDS.get((word, len(names))), span.part(len(left) + 1)
        if kind == "variance" and not equals:
            following = next(spans, span)
            word = first_word(following).lower()
            kind, value = word if word in ("stderr", "periods") else None, following.part(len(word))
        elif not equals or (len(names) == 2 and names[0].text == names[1].text):
            kind = None
        if kind is None:
            raise span.error(f"An entry of shocks reads {_FORMS}.")
        for name in names:
            declared.require(name, SHOCK, DETERMINISTIC, VARIABLE)
        lines.append((kind, names, value))
    return lines


def _settled(entry: ShockEntry, earlier: Entries, new: Entries) -> ShockEntry:
    """Dynare turns a correlation into a covariance at once, so a later variance does not rescale it."""
    own = [(name, name) for name in (entry.first, entry.second)]
    if entry.kind != "correlation" or not any(pair in new for pair in own):
        return entry
    first, second = (_deviation(earlier.get(pair)) for pair in own)
    return replace(entry, kind="covariance", value=entry.value * first * second)


def _deviation(entry: ShockEntry | None) -> Expression:
    if entry is None:
        return ZERO
    return apply("abs" if entry.kind == "stderr" else "sqrt", entry.value)
