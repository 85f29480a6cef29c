"""Read a `.m` data file: a script that leaves one variable for each series."""

from pathlib import Path

import numpy as np

from data_pipeline.arrays import Floats
from data_pipeline.errors import DataError, ModelError
from estimation.language.matlab.files import Files, read_source
from estimation.language.matlab.machine import Machine
from estimation.language.matlab.outline import outline
from estimation.language.matlab.values import Unknown, Value, first_gap, is_formula, is_text, numeric
from estimation.language.source import Span
from estimation.language.statements import split_matlab


def read_script(path: Path, names: tuple[str, ...] = ()) -> dict[str, Floats]:
    """The numeric variables that a script leaves, with one dimension for a vector.

    It is an error if one of `names` cannot be worked out, or if a statement that could change any is not run.
    """
    if not path.is_file():
        raise DataError(f"There is no data file at {path}. Check the name and the folder.")
    try:
        source = read_source(path, path.name)
        machine = Machine(Files(path.parent), Span(source, 0, ""))
        program = outline(split_matlab(source))
        machine.base.functions = program.functions
        machine.guarded(lambda: machine.run(program.body))
    except ModelError as error:
        raise DataError(str(error)) from None
    variables = machine.base.variables
    reasons = [ended.note for ended in machine.base.ended if ended.ending == "error"]
    reasons += [reason for _, reason in machine.skipped]
    reasons += filter(None, (_why_unknown(variables[name]) for name in names if name in variables))
    if reasons:
        raise DataError(f"{reasons[0]}. Run the file in MATLAB, and save the series as a .mat or CSV file.")
    arrays = {name: numeric(value) for name, value in variables.items() if _is_data(value)}
    return {name: array.ravel() if 1 in array.shape else array for name, array in arrays.items()}


def _why_unknown(value: Value) -> str:
    if isinstance(value, np.ndarray) and is_formula(value):
        return first_gap(value.flat)
    return value.reason if isinstance(value, Unknown) else ""


def _is_data(value: Value) -> bool:
    return isinstance(value, np.ndarray) and not (
        is_text(value) or is_formula(value) or np.iscomplexobj(value)
    )
