"""The equations of the `model` blocks, as the file dates them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from data_pipeline.errors import ModelError, suggest
from estimation.language import limits
from estimation.language.blocks.declarations import PARAMETER, TREND, VARIABLE, Declarations
from estimation.language.blocks.timing import at_rest, shifted
from estimation.language.blocks.trends import log_growth, stays_in, with_trends, without_trends
from estimation.language.definition import Trend
from estimation.language.expression import Expression, symbol, symbols
from estimation.language.grammar import Syntax, first_token, parse, position, read_options, subtrees
from estimation.language.notes import Notes
from estimation.language.resolve import FUNCTIONS, Use, builtin, read_value, resolve
from estimation.language.source import Span

_UNSUPPORTED = ("var_expectation", "pac_expectation", "pac_target_nonstationary")


@dataclass(frozen=True)
class Written:
    """An equation with leads and lags of any length. `only` is "static", "dynamic" or empty."""

    residual: Expression
    span: Span
    name: str = ""
    only: str = ""


class ModelBlock:
    """`defined` gives the value of each new variable: a forecast for `EXPECTATION`, or a trend's growth."""

    def __init__(self, spans: list[Span], declared: Declarations, notes: Notes) -> None:
        self.equations: list[Written] = []
        self.defined: dict[str, Written] = {}
        self.trends: dict[str, Trend] = {}
        self._trending: list[Written] = []
        self._declared = declared
        self._notes = notes
        self._dated = {name for name, kind in declared.kinds.items() if kind != PARAMETER}
        self._locals: dict[str, Expression] = {}
        for span in spans:
            tree = parse(span, "equation")
            if tree.data == "local":
                self._read_local(span, tree)
            else:
                self._read_equation(span, tree)
        if declared.growth:
            self._detrend()

    def _read_local(self, span: Span, tree: Syntax) -> None:
        name = str(first_token(tree))
        if name in self._declared.kinds or name in self._locals:
            kind = self._declared.kinds.get(name, "`#` definition")
            raise span.error(
                f"{name} is already a {kind}. Give this definition another name.", position(tree)
            )
        self._locals[name] = resolve(span, subtrees(tree)[1], self._meaning)

    def _read_equation(self, span: Span, tree: Syntax) -> None:
        tag_tree, *sides = subtrees(tree)
        tags = read_options(span, tag_tree)
        if "bind" in tags or "mcp" in tags:
            self._notes.warn(
                "constraint-not-binding",
                f"{span.place()}: this occasionally binding constraint is taken never to bind.",
            )
        if "bind" in tags:
            return
        left, *right = (resolve(span, side, self._meaning) for side in sides)
        # The equation's own line, not its tag's, is the one to show.
        leftmost = sides[0]
        while leftmost.data == "binary":
            leftmost = subtrees(leftmost)[0]
        name = tags["name"].text if "name" in tags else ""
        only = next((word for word in ("static", "dynamic") if word in tags), "")
        residual = left - right[0] if right else left
        self.equations.append(Written(residual, span.part(position(leftmost)), name, only))

    def _meaning(self, use: Use) -> Expression:
        name = use.name
        if name in self._locals:
            if use.arguments:
                raise use.error(f"{name} is a `#` definition and takes no lead or lag. Make it a variable.")
            return self._locals[name]
        if name in self._declared.kinds:
            shift = _periods(use) if use.arguments else 0
            return symbol(name, shift - (name in self._declared.predetermined) if name in self._dated else 0)
        match name.lower(), use.arguments:
            case "steady_state", [value]:
                return at_rest(value, self._dated)
            case "diff", [value]:
                return value - shifted(value, -1, self._dated)
            case "expectation", [date, value]:
                return self._expectation(use, _periods(replace(use, arguments=(date,))), value)
        known = builtin(use)
        if known is None:
            raise self._unknown(use)
        return known

    def _expectation(self, use: Use, date: int, value: Expression) -> Expression:
        """E(t+date) of a value is a variable that forecast it, seen `date` periods away."""
        name = f"expectation.{len(self.defined) + 1}"
        self.defined[name] = Written(shifted(value, -date, self._dated), use.span.part(use.offset))
        self._dated.add(name)
        return symbol(name, date)

    def _unknown(self, use: Use) -> ModelError:
        name, names = use.name, [*self._declared.kinds, *self._locals]
        if name[0] in "'\"":
            return use.error("Quoted text is not supported in an equation, nor is adl. Write the terms out.")
        if name.lower() in _UNSUPPORTED:
            return use.error(f"The {name} operator is not supported. Write its terms out.")
        if any(argument.op != "number" for argument in use.arguments):
            return use.error(
                f"{name} is not a function of the model language, and external functions are not supported. "
                f"{suggest(name, [*FUNCTIONS, 'steady_state', 'diff'])}"
            )
        return use.error(f"{name} is not declared with var, varexo or parameters. {suggest(name, names)}")

    def _detrend(self) -> None:
        declared = self._declared
        factors = {name: read_value(growth.span, self._meaning) for name, growth in declared.growth.items()}
        for name in declared.names(TREND):
            if any(leaf.name in factors for leaf in symbols([factors[name]])):
                raise declared.growth[name].span.error("A growth factor may use only stationary variables.")
        if self.defined:
            span = next(iter(self.defined.values())).span
            raise span.error("EXPECTATION is not supported together with trends. Detrend the model by hand.")
        growths: dict[Expression, str] = {}
        for name in declared.names(VARIABLE):
            if name in factors:
                growth = declared.growth[name]
                value = log_growth(factors[name], growth.in_logs, self._dated)
                auxiliary = growths.setdefault(value, f"trend.{len(growths) + 1}")
                self.defined.setdefault(auxiliary, Written(value, growth.span))
                self.trends[name] = Trend(auxiliary, growth.in_logs)

        def stationary(written: list[Written]) -> list[Written]:
            roots = with_trends([each.residual for each in written], declared, factors, self._dated)
            self._trending += [replace(w, residual=root) for w, root in zip(written, roots, strict=True)]
            roots = without_trends(roots, declared)
            return [replace(w, residual=root) for w, root in zip(written, roots, strict=True)]

        self.equations = stationary(self.equations)
        self.defined = dict(zip(self.defined, stationary(list(self.defined.values())), strict=True))

    def check_balanced_growth(self, parameters: Mapping[str, float]) -> None:
        for written in self._trending:
            for trend in self._declared.names(TREND):
                if written.only != "static" and stays_in(written.residual, trend, parameters):
                    raise written.span.error(
                        f"The model has no balanced growth path: the trend {trend} does not cancel out here. "
                        "Every term must grow at the same rate. Check the constants and each variable's "
                        "deflator: a trend_var goes with deflator, and a log_trend_var with log_deflator."
                    )

    def check_counts(self, head: Span) -> None:
        """There is one equation for each variable, and every variable is in some equation."""
        variables = self._declared.names(VARIABLE)
        roots = [written.residual for written in (*self.equations, *self.defined.values())]
        used = {leaf.name for leaf in symbols(roots)}
        dynamic, static = (sum(e.only != other for e in self.equations) for other in ("static", "dynamic"))
        counts = f"The model has {dynamic} equations for {len(variables)} variables."
        for name in variables:
            if name not in used:
                raise self._declared.spans[name].error(
                    f"{counts} The variable {name} is in no equation: give it one, or remove it from var."
                )
        if dynamic != len(variables) or not variables:
            raise head.error(f"{counts} It needs exactly one equation for each name declared with var.")
        if static != dynamic:
            raise head.error("Each [static] equation needs a [dynamic] one, and the other way round.")


def _periods(use: Use) -> int:
    first = use.arguments[0]
    if len(use.arguments) > 1 or first.op != "number" or not first.value.is_integer():
        raise use.error(
            f"Parentheses after {use.name} must hold a lead or lag, as in {use.name}(-1). "
            f"For a product, write {use.name}*(...)."
        )
    if abs(first.value) > limits.PERIODS:
        raise use.error(f"This lead or lag is longer than the limit of {limits.PERIODS} periods.")
    return int(first.value)
