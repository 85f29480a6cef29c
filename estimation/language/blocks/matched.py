"""`varobs`, `matched_moments` and the options of `method_of_moments`, as data."""

import re
from collections import Counter
from collections.abc import Sequence

from estimation.language.blocks.declarations import VARIABLE, Declarations
from estimation.language.definition import Factor, MatchedMoment, MethodOfMoments, Option
from estimation.language.expression import Expression, symbol
from estimation.language.grammar import name_of, read_listing
from estimation.language.resolve import Use, read_value
from estimation.language.source import Span
from estimation.language.statements import Statement

_FORM = "A matched moment is a product of variables, as in `c*y(-1);` or `c^2;`."
_ITEM = re.compile(r"""'([^']*)'|"([^"]*)"|([^\s,\[\]()]+)""")


def read_observed(statements: Sequence[Statement], declared: Declarations) -> tuple[str, ...]:
    names = []
    for statement in statements:
        rest = statement.rest
        for entry in read_listing(rest)[1]:
            names.append(declared.require(name_of(entry, rest), VARIABLE))
    return tuple(dict.fromkeys(names))


def read_method_of_moments(
    command: Statement, blocks: Sequence[Statement], declared: Declarations
) -> MethodOfMoments:
    options = {name: _option(span) for name, span in read_listing(command.rest)[0].items()}
    moments = tuple(_moment(span, declared) for block in blocks for span in block.body)
    place = command.span.place()
    return MethodOfMoments(options, moments, place.file, place.line)


def _option(span: Span) -> Option:
    listing = span.text.startswith(("[", "("))
    items = tuple("".join(parts) for parts in _ITEM.findall(span.text)) if listing else ()
    place = span.place()
    return Option(span.text, items, place.file, place.line)


def _moment(span: Span, declared: Declarations) -> MatchedMoment:
    def dated(use: Use) -> Expression:
        declared.require(span.part(use.offset, use.offset + len(use.name)), VARIABLE)
        shifts = [argument.value for argument in use.arguments if _is_whole(argument)]
        if len(shifts) != len(use.arguments) or len(shifts) > 1:
            raise use.error(_FORM)
        return symbol(use.name, int(sum(shifts)))

    powers: Counter[Expression] = Counter()
    pending = [(read_value(span, dated), 1)]
    while pending:
        node, power = pending.pop()
        if node.op == "symbol":
            powers[node] += power
        elif node.op == "mul":
            pending += [(factor, power) for factor in reversed(node.args)]
        elif node.op == "pow" and _is_whole(node.args[1]) and node.args[1].value > 0:
            pending.append((node.args[0], power * int(node.args[1].value)))
        else:
            raise span.error(_FORM)
    place = span.place()
    factors = tuple(Factor(leaf.name, leaf.shift, power) for leaf, power in powers.items())
    return MatchedMoment(factors, place.file, place.line)


def _is_whole(node: Expression) -> bool:
    return node.op == "number" and node.value.is_integer()
