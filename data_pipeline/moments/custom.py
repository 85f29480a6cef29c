"""Statistics that users write as Python functions of a DataFrame."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from data_pipeline.arrays import Floats
from data_pipeline.errors import SettingsError
from data_pipeline.moments.primitives import Custom


class FunctionError(SettingsError):
    """A user's function failed, or returned something that cannot be used."""


def function_name(function: Callable[..., Any]) -> str:
    inner = getattr(function, "func", function)  # a functools.partial has no name of its own
    return str(getattr(inner, "__name__", type(inner).__name__)).strip("<>")


def custom_statistics(
    function: Callable[[Any], Any], series: Sequence[str], sample: Floats, name: str
) -> list[Custom]:
    """One statistic for each number that `function` returns for sample[series, n].

    The numbers of a Series or an array are named `name[label]`.
    """
    import pandas as pd

    found = _call(function, name, pd.DataFrame(sample.T.copy(), columns=list(series)))
    size = len(_numbers(found, name))
    if np.ndim(found) == 0:
        return [Custom(name, function, tuple(series))]
    labels = found.index if isinstance(found, pd.Series) else range(size)
    return [
        Custom(f"{name}[{label}]", function, tuple(series), place, size) for place, label in enumerate(labels)
    ]


def custom_values(statistics: Sequence[Custom], samples: Floats) -> Floats:
    """samples[..., series, n] -> [..., statistics]. Each function is called once for each sample.

    A sample that is not finite, or all zeros, stands for a failed simulation, and gives NaN.
    """
    import pandas as pd

    columns = pd.Index(statistics[0].series)
    values = np.full((*samples.shape[:-2], len(statistics)), np.nan)
    for index in np.ndindex(samples.shape[:-2]):
        sample = samples[index]
        if not (np.isfinite(sample).all() and sample.any()):
            continue
        found: dict[Callable[[Any], Any], Floats] = {}
        for column, item in enumerate(statistics):
            name = function_name(item.function)
            if item.function not in found:
                frame = pd.DataFrame(sample.T, columns=columns, copy=True)
                found[item.function] = _numbers(_call(item.function, name, frame), name)
            if len(found[item.function]) != item.size:
                raise FunctionError(
                    f"The function {name} returned {item.size} values for the data, and "
                    f"{len(found[item.function])} for another sample. Make it return the same ones each time."
                )
            values[(*index, column)] = found[item.function][item.place]
    return values


def _call(function: Callable[[Any], Any], name: str, frame: Any) -> Any:
    try:
        return function(frame)
    except Exception as error:
        raise FunctionError(f"The function {name} failed with {type(error).__name__}: {error}.") from error


def _numbers(found: Any, name: str) -> Floats:
    try:
        if found is None or np.ndim(found) > 1 or not np.size(found):
            raise TypeError
        return np.atleast_1d(np.asarray(found, dtype=float))
    except (TypeError, ValueError):
        raise FunctionError(
            f"The function {name} returned {type(found).__name__}. It must return a number or a Series of "
            "numbers."
        ) from None
