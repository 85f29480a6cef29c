"""From the text of a statistic, such as `std(c)/std(y)`, to a formula in primitive moments."""

import ast
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from data_pipeline.errors import SettingsError, suggest
from data_pipeline.moments.primitives import Covariance, Primitive, Product, Response, Shape, Var, VarResponse
from data_pipeline.moments.quantity import LONGEST_LAG, Term

_LONGEST_TEXT = 300
_MOST_FACTORS = 8


@dataclass(frozen=True)
class Operation:
    function: Callable[..., Any]
    arguments: tuple["Formula", ...]


Formula = Operation | Primitive | float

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
    "mean": "mean(y), or mean(c*y(-1)) for a product. Other arithmetic goes in an observable of its own",
    "skew": "skew(y)",
    "kurt": "kurt(y)",
    "irf": "irf(y,e,0): variable, shock, periods after impact",
    "var_irf": "var_irf(y,r,0): series, shocked series, periods after impact",
}


def leaves(formula: Formula) -> list[Primitive]:
    if isinstance(formula, Operation):
        return [leaf for argument in formula.arguments for leaf in leaves(argument)]
    return [] if isinstance(formula, float) else [formula]


def parse(text: str, var: Var | None, centred: bool) -> tuple[Formula, str]:
    """The formula, and the name of the statistic that makes the whole of it, or "other"."""
    # Python's parser only reads the text. The prefix lets a variable be called `lambda` or `in`.
    prefixed = re.sub(r"(?<![\w.])(?=[^\W\d])", "_", " ".join(text.split())).replace("^", "**")
    try:
        if len(text) > _LONGEST_TEXT:
            raise ValueError(f"It is longer than {_LONGEST_TEXT} characters.")
        if re.search(r"[^\w\s(),.+*/^-]|(?<!\w)\d[\d.]*[a-df-z]", text):  # Python has uses for these
            raise SyntaxError
        root = ast.parse(prefixed, mode="eval").body
        formula = _formula(root, lambda name, arguments: _statistic(name, arguments, var, centred))
        if not leaves(formula):
            raise ValueError("It names no variable. Write a statistic such as std(y).")
    except (SyntaxError, OverflowError):
        problem = "Check its brackets and commas; std(c)/std(y) is an example."
    except ValueError as error:
        problem = str(error)
    else:
        return formula, _kind(root, formula)
    raise SettingsError(f"Cannot read the moment '{text[:_LONGEST_TEXT]}'. {problem}")


def _kind(root: ast.expr, formula: Formula) -> str:
    if isinstance(formula, Product) and len(formula.factors) > 1:
        return "product"
    match root:
        case ast.Call(ast.Name(name)) if name[1:] in _USAGE:
            return name[1:]
    return "other"


def _formula(node: ast.expr, statistic: Callable[[str, list[ast.expr]], Formula]) -> Formula:
    match node:
        case ast.Constant(int() | float() as number):
            return float(number)
        case ast.BinOp(left, operator, right) if type(operator) in _OPERATORS:
            sides = (_formula(left, statistic), _formula(right, statistic))
            return Operation(_OPERATORS[type(operator)], sides)
        case ast.UnaryOp(sign, operand) if type(sign) in _OPERATORS:
            return Operation(_OPERATORS[type(sign)], (_formula(operand, statistic),))
        case ast.Call(ast.Name(name), [argument], []) if name[1:] in _FUNCTIONS:
            return Operation(_FUNCTIONS[name[1:]], (_formula(argument, statistic),))
        case ast.Call(ast.Name(name), arguments, []):
            return statistic(name[1:], arguments)
        case ast.Name(name):
            raise ValueError(f"A variable goes inside a statistic, as in std({name[1:]}).")
    raise ValueError("Statistics and numbers combine with + - * / ^, sqrt, log and exp.")


def _statistic(name: str, arguments: list[ast.expr], var: Var | None, centred: bool) -> Formula:
    if name not in _USAGE:
        raise ValueError(f"There is no statistic '{name}'. {suggest(name, _USAGE)}")
    match name, [_argument(argument) for argument in arguments]:
        case "var", [(x, _)]:
            return Covariance(x, x, 0)
        case "std", [(x, _)]:
            return Operation(np.sqrt, (Covariance(x, x, 0),))
        case "autocorr", [(x, _)]:
            return _correlation(x, x, 1)
        case "autocorr", [(x, _), int(lag)]:
            return _correlation(x, x, lag)
        case (("cov" | "corr"), [(x, x_date), (y, y_date)]):
            return (_covariance if name == "cov" else _correlation)(x, y, x_date - y_date)
        case (("cov" | "corr"), [(x, 0), (y, 0), int(lag)]):
            return (_covariance if name == "cov" else _correlation)(x, y, lag)
        case "mean", [_]:
            factors = _factors(arguments[0])
            latest = max(date for _, date in factors)
            return Product(tuple(sorted(Term(x, latest - date) for x, date in factors)), centred)
        case (("skew" | "kurt"), [(x, _)]):
            return Shape(x, 3 if name == "skew" else 4)
        case "irf", [(x, 0), (shock, 0), int(horizon)] if horizon >= 0:
            return Response(x, shock, horizon)
        case "var_irf", [(x, 0), (shock, 0), int(horizon)] if horizon >= 0:
            return _var_response(x, shock, horizon, var)
    raise ValueError(f"Write it as {_USAGE[name]}.")


def _factors(node: ast.expr) -> list[tuple[str, int]]:
    """The (variable, date) pairs of a product such as `c^2*y(-1)`."""
    match node:
        case ast.BinOp(left, ast.Mult(), right):
            factors = _factors(left) + _factors(right)
        case ast.BinOp(base, ast.Pow(), ast.Constant(int() as power)) if power >= 1:
            factors = _factors(base) * min(power, _MOST_FACTORS + 1)
        case _ if isinstance(_argument(node), tuple):
            factors = [_argument(node)]
        case _:
            raise ValueError(f"Write it as {_USAGE['mean']}.")
    if len(factors) > _MOST_FACTORS:
        raise ValueError(f"A product has at most {_MOST_FACTORS} factors.")
    return factors


def _var_response(x: str, shock: str, horizon: int, var: Var | None) -> VarResponse:
    if var is None:
        raise ValueError('It needs a VAR. In a job, add [var] with series = ["y", "r"] and lags = 2.')
    for name in (x, shock):
        if name not in var.series:
            raise ValueError(f"The VAR has no series '{name}'. {suggest(name, var.series)}")
    return VarResponse(x, shock, horizon, var)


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


def _correlation(x: str, y: str, lag: int) -> Formula:
    covariance = _covariance(x, y, lag)
    variances = tuple(Covariance(name, name, 0) for name in (covariance.x, covariance.y))
    scale = variances[0] if x == y else Operation(np.sqrt, (Operation(np.multiply, variances),))
    return Operation(np.divide, (covariance, scale))
