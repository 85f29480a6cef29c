"""Open a saved result of any kind."""

import json
import os
from importlib import import_module
from pathlib import Path
from typing import Any

from data_pipeline.errors import DataError
from dsgefit.report.folder import RESULT_FILE, recover, result_file
from dsgefit.stored.record import FORMAT_VERSION
from dsgefit.stored.result import Stored

# Imported on demand, because each kind brings its own libraries.
KINDS = {
    "estimate": "dsgefit.fit.result.Result",
    "calibration": "dsgefit.country.result.Calibration",
    "moments": "dsgefit.country.result.DataMoments",
    "reproduction": "dsgefit.reproduce.result.Reproduction",
    "tables": "dsgefit.reproduce.result.PublishedTables",
    "solution": "dsgefit.solve.result.Solution",
    "sensitivity": "dsgefit.sensitivity.result.Sensitivity",
    "atlas": "dsgefit.atlas.result.Atlas",
    "learning": "dsgefit.learn.result.LearningResult",
    "contrast": "dsgefit.contrast.result.Contrast",
    "comparison": "dsgefit.compare.result.Comparison",
}


def load_result(path: str | os.PathLike[str]) -> Any:
    """Read a saved result, from its file or from the folder that holds `result.json`.

    Returns a result of the class that was saved, such as `Result` or `Solution`. Raises `DataError` if the
    file is damaged, or comes from a newer dsgefit.
    """
    file = Path(path).expanduser()
    if os.path.isdir(file):  # noqa: PTH112 (Path.is_dir raises where access is denied)
        recover(file)
        file = result_file(file)
    else:
        recover(file.parent)
    content = _read_json(file)
    kind = _class_of(content, file)
    try:
        result = kind(content)
        result.document()  # finds what types cannot, such as a profile of a parameter that is not there
    except (LookupError, TypeError, ValueError, AttributeError, StopIteration) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else str(error).replace("`$.", "`")
        raise DataError(f"{file} is damaged: {cause}. Run the command that made it again.") from error
    return result


def _class_of(content: Any, file: Path) -> type[Stored[Any]]:
    version = content.get("format_version") if isinstance(content, dict) else None
    if type(version) is not int or version < 1 or not isinstance(content.get("kind"), str):
        raise DataError(f"{file} is not a dsgefit result. Give the {RESULT_FILE} that a run wrote.")
    if version > FORMAT_VERSION:
        raise DataError(
            f"{file} has format {version}, and this dsgefit reads up to format {FORMAT_VERSION}. "
            "Upgrade dsgefit to open it."
        )
    kind = content["kind"]
    if kind not in KINDS:
        raise DataError(
            f"{file} holds a result of kind {kind!r}, which this dsgefit does not know. "
            "If a newer dsgefit wrote it, upgrade."
        )
    if kind == "estimate" and "first_moments" in content:  # `calibrate` saves an estimate with more fields
        kind = "calibration"
    module, _, name = KINDS[kind].rpartition(".")
    found: type[Stored[Any]] = getattr(import_module(module), name)
    return found


def _read_json(file: Path) -> Any:
    try:
        # Given bytes, json also reads the UTF-16 that PowerShell makes of redirected output.
        return json.loads(file.read_bytes())
    except FileNotFoundError:
        raise DataError(f"There is no {file}. Give a run's {RESULT_FILE}, or its folder.") from None
    except OSError as error:
        raise DataError(f"Cannot read {file}: {error.strerror}.") from None
    except (ValueError, RecursionError) as error:
        raise DataError(
            f"{file} is damaged, or is not JSON ({error}). Give the {RESULT_FILE} that a run wrote, "
            "or run the command again."
        ) from None
