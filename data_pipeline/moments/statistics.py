"""Statistics such as `std(c)/std(y)`, each defined once as a function of autocovariances and responses."""

import ast
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from data_pipeline.arrays import Floats
from data_pipeline.errors import SettingsError, suggest

LONGEST_LAG = 400
_LONGEST_TEXT = 300


class Covariance(NamedTuple):
    """Cov(x[t], y[t - lag]), with lag >= 0."""

    x: str
    y: str
    lag: int


@dataclass(frozen=True)
class Response:
    """The response of x to one standard deviation of a shock, `lag` periods after impact."""

    x: str
    shock: str
    lag: int


Primitive = Covariance | Response


@dataclass(frozen=True)
class _Operation:
    function: Callable[..., Any]
    arguments: tuple["_Formula", ...]


_Formula = _Operation | Primitive | float

_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
    ast.USub: np.negative,
    ast.UAdd: np.positive,
}
_FUNCTIONS: dict[str, Callable[..., Any]] = {"sqrt": np.sqrt, "log": np.log, "exp": np.exp}
_USAGE = {
    "std": "std(y)",
    "var": "var(y)",
    "cov": "cov(c,y), or cov(c,y(-1)) for a lag",
    "corr": "corr(c,y), or corr(c,y(-1)) for a lag",
    "autocorr": "autocorr(y,1)",
    "irf": "irf(y,e,0): variable, shock, periods after impact",
}


@dataclass(frozen=True)
class Description:
    """What a statistic is, for tables and figures. It saves to JSON as it stands.

    `kind` is the function that makes the whole statistic ("std", "var", "cov", "corr", "autocorr", "irf",
    "var_irf", "mean", "product", "skew", "kurt", "function"), or "other" for arithmetic on several.
    `lag` is how far the second series lags the first, or a response's horizon. `signed` says whether it can
    be negative. Multiplying every series by c multiplies it by c^`degree`; None if no power does that.
    """

    kind: str
    series: tuple[str, ...]
    shock: str | None = None
    lag: int | None = None
    signed: bool = True
    degree: int | None = None


class Statistics:
    """A list of statistics, and the autocovariances and responses that they need."""

    def __init__(self, texts: Sequence[str]) -> None:
        self.names = tuple("".join(text.split()) for text in texts)
        self.formulas = tuple(_parse(text) for text in texts)
        self.primitives = tuple(dict.fromkeys(p for formula in self.formulas for p in _leaves(formula)))
        self._position = {primitive: index for index, primitive in enumerate(self.primitives)}

    @property
    def variables(self) -> tuple[str, ...]:
        pairs = ((p.x, p.y) if isinstance(p, Covariance) else (p.x,) for p in self.primitives)
        return tuple(dict.fromkeys(name for pair in pairs for name in pair))

    @property
    def shocks(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(p.shock for p in self.primitives if isinstance(p, Response)))

    @property
    def descriptions(self) -> tuple[Description, ...]:
        return tuple(self.select([row])._description() for row in range(len(self.names)))

    def select(self, rows: Sequence[int]) -> "Statistics":
        """Some of these statistics, in the order given."""
        return Statistics([self.names[row] for row in rows])

    def _description(self) -> Description:
        whole = re.fullmatch(r"(\w+)\(([^()]|\([^()]*\))*\)", self.names[0])
        kind = whole[1] if whole and whole[1] in _USAGE else "other"
        powers = np.array([2 if isinstance(p, Covariance) else 1 for p in self.primitives])
        trial = np.linspace(1, 2, len(powers))
        before, after = self.evaluate(np.array([trial, trial * 2.0**powers]))[:, 0]
        degree = next((power for power in range(5) if np.isclose(after, 2**power * before)), None)
        lag = None if kind in ("other", "std", "var") else self.primitives[0].lag
        signed = bool(re.search(r"(corr|cov|irf|log)\(|-", self.names[0]))
        return Description(kind, self.variables, next(iter(self.shocks), None), lag, signed, degree)

    def evaluate(self, primitives: NDArray[Any]) -> NDArray[Any]:
        """primitives[..., c] -> statistics[..., k]; NaN where one is undefined."""
        values = np.empty((*primitives.shape[:-1], len(self.formulas)), dtype=primitives.dtype)
        with np.errstate(all="ignore"):
            for index, formula in enumerate(self.formulas):
                values[..., index] = self._value(formula, primitives)
        return values

    def gradient(self, primitives: Floats) -> Floats:
        """primitives[..., c] -> derivatives[..., k, c], exact to rounding (a complex step)."""
        step = 1e-100
        nudged = primitives[..., None, :] + 1j * step * np.eye(len(self.primitives))
        return np.asarray(np.swapaxes(self.evaluate(nudged).imag, -1, -2) / step)

    def _value(self, formula: _Formula, primitives: NDArray[Any]) -> Any:
        if isinstance(formula, _Operation):
            return formula.function(*[self._value(argument, primitives) for argument in formula.arguments])
        return formula if isinstance(formula, float) else primitives[..., self._position[formula]]


def _leaves(formula: _Formula) -> list[Primitive]:
    if isinstance(formula, _Operation):
        return [leaf for argument in formula.arguments for leaf in _leaves(argument)]
    return [] if isinstance(formula, float) else [formula]


def _parse(text: str) -> _Formula:
    # Python's parser only reads the text. The prefix lets a variable be called `lambda` or `in`.
    prefixed = re.sub(r"(?<![\w.])(?=[^\W\d])", "_", " ".join(text.split())).replace("^", "**")
    try:
        if len(text) > _LONGEST_TEXT:
            raise ValueError(f"It is longer than {_LONGEST_TEXT} characters.")
        if re.search(r"[^\w\s(),.+*/^-]|(?<!\w)\d[\d.]*[a-df-z]", text):  # Python has uses for these
            raise SyntaxError
        formula = _formula(ast.parse(prefixed, mode="eval").body)
        if not _leaves(formula):
            raise ValueError("It names no variable. Write a statistic such as std(y).")
    except (SyntaxError, OverflowError):
        problem = "Check its brackets and commas; std(c)/std(y) is an example."
    except ValueError as error:
        problem = str(error)
    else:
        return formula
    raise SettingsError(f"Cannot read the moment '{text[:_LONGEST_TEXT]}'. {problem}")


def _formula(node: ast.expr) -> _Formula:
    match node:
        case ast.Constant(int() | float() as number):
            return float(number)
        case ast.BinOp(left, operator, right) if type(operator) in _OPERATORS:
            return _Operation(_OPERATORS[type(operator)], (_formula(left), _formula(right)))
        case ast.UnaryOp(sign, operand) if type(sign) in _OPERATORS:
            return _Operation(_OPERATORS[type(sign)], (_formula(operand),))
        case ast.Call(ast.Name(name), [argument], []) if name[1:] in _FUNCTIONS:
            return _Operation(_FUNCTIONS[name[1:]], (_formula(argument),))
        case ast.Call(ast.Name(name), arguments, []):
            return _statistic(name[1:], arguments)
        case ast.Name(name):
            raise ValueError(f"A variable goes inside a statistic, as in std({name[1:]}).")
    raise ValueError("Statistics and numbers combine with + - * / ^, sqrt, log and exp.")


def _statistic(name: str, arguments: list[ast.expr]) -> _Formula:
    if name not in _USAGE:
        raise ValueError(f"There is no statistic '{name}'. {suggest(name, _USAGE)}")
    match name, [_argument(argument) for argument in arguments]:
        case "var", [(x, _)]:
            return Covariance(x, x, 0)
        case "std", [(x, _)]:
            return _Operation(np.sqrt, (Covariance(x, x, 0),))
        case "autocorr", [(x, _)]:
            return _correlation(x, x, 1)
        case "autocorr", [(x, _), int(lag)]:
            return _correlation(x, x, lag)
        case (("cov" | "corr"), [(x, x_date), (y, y_date)]):
            return (_covariance if name == "cov" else _correlation)(x, y, x_date - y_date)
        case (("cov" | "corr"), [(x, 0), (y, 0), int(lag)]):
            return (_covariance if name == "cov" else _correlation)(x, y, lag)
        case "irf", [(x, 0), (shock, 0), int(horizon)] if horizon >= 0:
            return Response(x, shock, horizon)
    raise ValueError(f"Write it as {_USAGE[name]}.")


def _argument(node: ast.expr) -> Any:
    """A whole number, a (variable, date) pair, or None for anything else."""
    match node:
        case ast.Constant(int() as number):
            if number > LONGEST_LAG:
                raise ValueError(f"Leads and lags go up to {LONGEST_LAG}.")
            return number
        case ast.UnaryOp(ast.USub() | ast.UAdd() as sign, ast.Constant(int()) as number):
            return -_argument(number) if isinstance(sign, ast.USub) else _argument(number)
        case ast.Name(name):
            return name[1:], 0
        case ast.Call(ast.Name(name), [date], []) if isinstance(_argument(date), int):
            return name[1:], _argument(date)
    return None


def _covariance(x: str, y: str, lag: int) -> Covariance:
    return Covariance(y, x, -lag) if lag < 0 or (lag == 0 and y < x) else Covariance(x, y, lag)


def _correlation(x: str, y: str, lag: int) -> _Formula:
    covariance = _covariance(x, y, lag)
    variances = tuple(Covariance(name, name, 0) for name in (covariance.x, covariance.y))
    scale = variances[0] if x == y else _Operation(np.sqrt, (_Operation(np.multiply, variances),))
    return _Operation(np.divide, (covariance, scale))
