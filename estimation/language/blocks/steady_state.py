"""The `steady_state_model` block."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from data_pipeline.errors import suggest
from estimation.language.blocks.declarations import PARAMETER, VARIABLE, Declarations
from estimation.language.expression import Expression, symbol
from estimation.language.resolve import Use, builtin, read_value
from estimation.language.source import Span

_ASSIGNMENT = re.compile(r"\[?\s*([A-Za-z_][A-Za-z0-9_]*)\s*\]?\s*=(?!=)")
_OUTPUTS = re.compile(r"\[([\w\s,]+)\]\s*=(?!=)")


@dataclass(frozen=True)
class Line:
    """`names = text`. `value` is in terms of the names set above; None if the line calls MATLAB code."""

    names: tuple[str, ...]
    text: Span
    value: Expression | None


def split_assignment(span: Span) -> tuple[Span, Span]:
    """The two sides of `name = value`."""
    found = _ASSIGNMENT.match(span.text)
    if not found:
        raise span.error("Each line here sets one name, as in `k = 10;`.")
    return span.part(*found.span(1)), span.part(found.end())


def read_steady_state(spans: Sequence[Span], declared: Declarations) -> list[Line]:
    known = {
        name for name, kind in declared.kinds.items() if kind != VARIABLE and name not in declared.growth
    }

    def meaning(use: Use) -> Expression:
        if use.name in known or use.name in declared.kinds:
            if use.arguments:
                raise use.error(
                    f"The steady state has no leads or lags. For a product, write {use.name}*(...)."
                )
            if use.name not in known:
                raise use.error(f"{use.name} is used before this block sets it. Move its line up.")
            return symbol(use.name)
        value = builtin(use)
        if value is None and (use.arguments or not use.name.isidentifier()):
            foreign.append(use.name)
            return symbol(use.name)
        if value is None:
            raise use.error(
                f"{use.name} is neither a parameter nor set earlier in this block. "
                f"{suggest(use.name, sorted(known))}"
            )
        return value

    lines = []
    for span in spans:
        foreign: list[str] = []
        targets, text = _sides(span)
        for name in targets:
            if name.text in declared.kinds:
                declared.require(name, VARIABLE, PARAMETER)
        value = read_value(text, meaning)
        names = tuple(name.text for name in targets)
        lines.append(Line(names, text, None if foreign or len(names) > 1 else value))
        known.update(names)
    return lines


def _sides(span: Span) -> tuple[list[Span], Span]:
    if outputs := _OUTPUTS.match(span.text):
        names = re.finditer(r"\w+", outputs[0])
        return [span.part(*name.span()) for name in names], span.part(outputs.end())
    name, text = split_assignment(span)
    return [name], text
