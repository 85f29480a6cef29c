"""A model that is written as a Python function."""

import hashlib
import inspect
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from data_pipeline.arrays import Floats, Ints
from data_pipeline.moments.custom import FunctionError, function_name
from estimation.model import SimulatedModel
from estimation.status import Status

Simulator = Callable[[Mapping[str, float], np.random.Generator, int], Any]

_TRIAL_PERIODS = 50


class PythonModel(SimulatedModel):
    """`function(params, rng, periods)` returns a DataFrame, with a column for each variable.

    Each sample has a seed of its own, which is the same at every θ. Rows beyond `periods` are taken for a
    burn-in, and dropped from the start. A θ is infeasible if a column that is used holds NaN or infinity.
    The function is tried at `defaults`, to learn its variables.
    """

    def __init__(
        self, function: Simulator, defaults: Mapping[str, float], periods: int = _TRIAL_PERIODS
    ) -> None:
        self._function = function
        super().__init__(function_name(function), _digest(function), (), defaults)
        first, second = (self._call(self.defaults, 0, periods) for _ in range(2))
        self.variables = tuple(
            name for name in first.select_dtypes(["number", "bool"]) if isinstance(name, str)
        )
        self.declared = len(self.variables)
        if not self.variables or first.columns.has_duplicates:
            raise self._error("must return columns of numbers, each with a name of its own", self.defaults)
        if not first.equals(second):
            raise FunctionError(
                f"The function {self.name} gave two different samples from the same random numbers, so its "
                "moments would move even where the parameters do not. Draw only from its argument rng, and "
                "not from np.random."
            )

    def draw(self, rng: np.random.Generator, samples: int, periods: int) -> Floats:
        """[samples, 2]: each sample's seed and length."""
        return np.column_stack([rng.integers(2**53, size=samples), np.full(samples, periods)]).astype(float)

    def simulate(self, params: Floats, variables: Sequence[str], draws: Floats) -> tuple[Floats, Ints]:
        periods = int(draws[0, 1])
        paths = np.full((len(params), len(variables), len(draws), periods), np.nan)
        for row, theta in enumerate(params):
            for sample, seed in enumerate(draws[:, 0]):
                frame = self._call(theta, int(seed), periods)
                paths[row, :, sample] = [self._column(frame, name, theta)[-periods:] for name in variables]
                if not np.isfinite(paths[row, :, sample]).all():
                    break
        return paths, np.where(np.isfinite(paths).all(axis=(1, 2, 3)), Status.OK, Status.NOT_SIMULATED)

    def _call(self, params: Floats, seed: int, periods: int) -> Any:
        import pandas as pd

        values = dict(zip(self.parameters, params.tolist(), strict=True))
        try:
            frame = self._function(values, np.random.default_rng(seed), periods)
        except Exception as error:
            unknown = isinstance(error, KeyError) and error.args and isinstance(error.args[0], str)
            advice = (
                "If that is a parameter, give it bounds or a value in the job."
                if unknown
                else "Narrow the bounds, or return NaN where the model has no solution."
            )
            raise self._error(f"failed with {type(error).__name__}: {error}", params, advice) from error
        if not isinstance(frame, pd.DataFrame):
            advice = 'It must return a DataFrame, such as pd.DataFrame({"y": y}).'
            raise self._error(f"returned {type(frame).__name__}", params, advice)
        if len(frame) < periods:
            advice = "Simulate any burn-in on top of them."
            raise self._error(f"returned {len(frame)} rows for {periods} periods", params, advice)
        return frame

    def _column(self, frame: Any, name: str, params: Floats) -> Floats:
        try:
            return np.asarray(frame[name].to_numpy(dtype=float))
        except (KeyError, TypeError, ValueError):
            advice = "Return the same columns at all parameters."
            raise self._error(f"returned no column of numbers named {name}", params, advice) from None

    def _error(self, problem: str, params: Floats, advice: str = "") -> FunctionError:
        return FunctionError(
            f"The function {self.name} {problem}, at {self.written(params)}. {advice}".strip()
        )


def _digest(function: Simulator) -> str:
    """Of its source, where Python has that. What it calls is not covered."""
    try:
        text = inspect.getsource(getattr(function, "func", function))
    except (OSError, TypeError):
        text = function_name(function)
    return hashlib.sha256(text.encode()).hexdigest()
