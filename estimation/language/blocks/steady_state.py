"""The `steady_state_model` block."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from data_pipeline.errors import suggest
from estimation.language.blocks.declarations import PARAMETER, VARIABLE, Declarations
from estimation.language.definition import Assignment
from estimation.language.expression import Expression, substitute, symbol
from estimation.language.resolve import Use, builtin, read_value
from estimation.language.source import Span

_ASSIGNMENT = re.compile(r"\[?\s*([A-Za-z_][A-Za-z0-9_]*)\s*\]?\s*=(?!=)")
_NO_MATLAB = (
    "dsgefit cannot call MATLAB functions or external steady-state files. Write the formula here, or "
    "replace this block with starting values in initval, and the steady state is found numerically."
)


def split_assignment(span: Span) -> tuple[Span, Span]:
    """The two sides of `name = value`."""
    found = _ASSIGNMENT.match(span.text)
    if not found:
        raise span.error("Each line here sets one name, as in `k = 10;`.")
    return span.part(*found.span(1)), span.part(found.end())


def read_steady_state(spans: Sequence[Span], declared: Declarations) -> list[Assignment]:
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
        if value is None and use.arguments:
            raise use.error(f"{use.name} is not a function of the model language, and {_NO_MATLAB}")
        if value is None:
            raise use.error(
                f"{use.name} is neither a parameter nor set earlier in this block. "
                f"{suggest(use.name, sorted(known))}"
            )
        return value

    steps = []
    for span in spans:
        if re.match(r"\[[^\]]*,", span.text):
            raise span.error(f"This line takes several values from a function, but {_NO_MATLAB}")
        name, value = split_assignment(span)
        if name.text in declared.kinds:
            declared.require(name, VARIABLE, PARAMETER)
        place = span.place()
        steps.append(Assignment(name.text, read_value(value, meaning), place.file, place.line))
        known.add(name.text)
    return steps


def complete(
    steps: list[Assignment],
    head: Span,
    starts: Mapping[str, Expression],
    means: Mapping[str, Expression],
    auxiliaries: Mapping[str, Expression],
) -> tuple[Assignment, ...]:
    """The steps for every unknown. As in Dynare, a variable that the block omits keeps its initval."""
    place = head.place()
    assigned = {step.name for step in steps}
    values = substitute([step.value for step in steps], {symbol(name): mean for name, mean in means.items()})
    return (
        *(Assignment(name, v, place.file, place.line) for name, v in starts.items() if name not in assigned),
        *(replace(step, value=value) for step, value in zip(steps, values, strict=True)),
        *(Assignment(name, value, place.file, place.line) for name, value in auxiliaries.items()),
    )
