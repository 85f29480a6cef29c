"""The equations in the solver's form: one lead, one lag, and zero-mean shocks at t."""

from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass, replace

from estimation.language import limits
from estimation.language.blocks.declarations import DETERMINISTIC, SHOCK, VARIABLE, Declarations
from estimation.language.blocks.model import ModelBlock
from estimation.language.blocks.timing import Auxiliaries
from estimation.language.definition import Equation
from estimation.language.expression import ZERO, Expression, map_leaves, substitute, symbol, walk
from estimation.language.source import Span


@dataclass(frozen=True)
class Canonical:
    """`auxiliaries` gives each one's steady state, from the declared variables and earlier auxiliaries."""

    equations: tuple[Equation, ...]
    auxiliaries: Mapping[str, Expression]

    def auxiliaries_at(self, levels: Mapping[str, Expression]) -> dict[str, Expression]:
        """Their steady state, where the declared variables have these levels."""
        known = {symbol(name): value for name, value in levels.items()}
        for name, value in self.auxiliaries.items():
            known[symbol(name)] = substitute([value], known)[0]
        return {name: known[symbol(name)] for name in self.auxiliaries}


def canonical(block: ModelBlock, declared: Declarations, starts: Mapping[str, Expression]) -> Canonical:
    """`starts` gives the steady state of the shocks, stochastic or deterministic, where it is not zero."""
    means = {name: starts.get(name, ZERO) for name in declared.names(SHOCK, DETERMINISTIC)}
    shocks = set(declared.names(SHOCK))

    def centre(leaf: Expression) -> Expression:
        if leaf.name not in means:
            return leaf
        return leaf + means[leaf.name] if leaf.op == "symbol" and leaf.name in shocks else means[leaf.name]

    def still(roots: Iterable[Expression]) -> list[Expression]:
        return map_leaves(list(roots), lambda leaf: means.get(leaf.name, symbol(leaf.name)))

    definitions = [replace(w, residual=symbol(name) - w.residual) for name, w in block.defined.items()]
    written = [w for w in block.equations if w.only != "static"] + definitions
    stand_ins = (w for w in block.equations if w.only == "static")
    statics = still((next(stand_ins) if w.only == "dynamic" else w).residual for w in written)
    extra = Auxiliaries(shocks, {*declared.names(VARIABLE, SHOCK), *block.defined})
    centred = map_leaves([w.residual for w in written], centre)
    residuals = [extra.shorten(root, w.span) for root, w in zip(centred, written, strict=True)]
    if len(written) + len(extra.added) > limits.UNKNOWNS:
        raise written[-1].span.error(
            f"With its leads and lags, the model is over the limit of {limits.UNKNOWNS:,} variables."
        )
    values = dict(zip(block.defined, still(w.residual for w in block.defined.values()), strict=True))
    equations = [
        replace(_equation(w.span, w.name, *pair), replaced=w.only == "dynamic")
        for w, *pair in zip(written, residuals, statics, strict=True)
    ]
    for name, added in extra.added.items():
        own, values[name] = symbol(name), added.steady_state
        equations.append(_equation(added.span, name, own - added.value, own - added.steady_state))
    return Canonical(tuple(equations), values)


def _equation(span: Span, name: str, residual: Expression, static: Expression) -> Equation:
    place = span.place()
    return Equation(residual, static, name, place.file, place.line)


def first_nonlinear(roots: list[Expression], unknowns: Container[str]) -> int | None:
    """The position of the first root that is not affine in the unknowns."""
    degree: dict[Expression, int] = {}
    for node in walk(roots):
        inner = [degree[arg] for arg in node.args]
        if node.op in ("add", "sub", "neg"):
            degree[node] = max(inner)
        elif node.op == "mul" or (node.op == "div" and not inner[1]):
            degree[node] = min(2, sum(inner))
        else:
            degree[node] = 2 if any(inner) else int(node.op == "symbol" and node.name in unknowns)
    return next((index for index, root in enumerate(roots) if degree[root] > 1), None)
