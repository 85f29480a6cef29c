"""The equations in the solver's form: one lead, one lag, and zero-mean shocks at t."""

from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass, replace

from estimation.language import limits
from estimation.language.blocks.declarations import SHOCK, Declarations
from estimation.language.blocks.model import ModelBlock, Written
from estimation.language.blocks.timing import Auxiliaries
from estimation.language.definition import Equation
from estimation.language.expression import ZERO, Expression, map_leaves, symbol, walk


@dataclass(frozen=True)
class Canonical:
    """`auxiliaries` gives each one's steady state, from the declared variables and earlier auxiliaries."""

    equations: tuple[Equation, ...]
    auxiliaries: Mapping[str, Expression]


def canonical(block: ModelBlock, declared: Declarations, means: Mapping[str, Expression]) -> Canonical:
    """`means` gives the steady state of every shock, stochastic or deterministic."""
    shocks = set(declared.names(SHOCK))

    def centre(leaf: Expression) -> Expression:
        if leaf.name not in means:
            return leaf
        return leaf + means[leaf.name] if leaf.op == "symbol" and leaf.name in shocks else means[leaf.name]

    def still(roots: Iterable[Expression]) -> list[Expression]:
        return map_leaves(list(roots), lambda leaf: means.get(leaf.name, symbol(leaf.name)))

    forecasts = [replace(w, residual=symbol(name) - w.residual) for name, w in block.expectations.items()]
    written = [w for w in block.equations if w.only != "static"] + forecasts
    stand_ins = (w for w in block.equations if w.only == "static")
    statics = still((next(stand_ins) if w.only == "dynamic" else w).residual for w in written)
    extra = Auxiliaries(shocks)
    equations = []
    for one, static in zip(written, statics, strict=True):
        known = len(extra.definitions)
        residual = extra.shorten(map_leaves([one.residual], centre))[0]
        if len(written) + len(extra.definitions) > limits.UNKNOWNS:
            raise one.span.error(
                f"With its leads and lags, the model is over the limit of {limits.UNKNOWNS:,} variables."
            )
        equations.append((_equation(one, residual, static), len(extra.definitions) - known))
    values = dict(
        zip(block.expectations, still(w.residual for w in block.expectations.values()), strict=True)
    )
    values |= {name: ZERO if origin in shocks else symbol(origin) for name, origin in extra.origins.items()}
    return Canonical((*(e for e, _ in equations), *_defining(extra, values, equations)), values)


def _equation(written: Written, residual: Expression, static: Expression) -> Equation:
    place = written.span.place()
    return Equation(residual, static, written.name, place.file, place.line)


def _defining(
    extra: Auxiliaries, values: Mapping[str, Expression], equations: list[tuple[Equation, int]]
) -> list[Equation]:
    """The auxiliaries' equations, each placed at the equation that first needed it."""
    users = (equation for equation, count in equations for _ in range(count))
    return [
        replace(user, residual=symbol(name) - value, static=symbol(name) - values[name], name=name)
        for (name, value), user in zip(extra.definitions.items(), users, strict=True)
    ]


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
