"""A job's own keys, merged with the options that replace or amend them."""

import os
from collections.abc import Container, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from data_pipeline.errors import SettingsError
from dsgefit.jobfile.files import US_QUARTERLY
from dsgefit.jobfile.observables import Choices
from dsgefit.jobfile.table import JOB_KEYS, Table
from dsgefit.jobfile.text import read_toml
from dsgefit.options.checks import as_list
from dsgefit.options.groups import Changes, Relations, Series
from dsgefit.options.spec import chosen, options_in
from estimation.solver.load import built_in_models

FORMAT_VERSION = 1

JobSource = str | os.PathLike[str] | Mapping[str, Any]

_AMENDMENTS = (*options_in(Changes), *options_in(Relations), "columns")  # they do not replace a table
_OF_PARAMETERS = ("parameters", "fixed", "dependent")


def read_source(source: JobSource | None) -> tuple[Path | None, Any]:
    """The job's file, if it has one, and its keys."""
    if isinstance(source, Mapping):
        return None, source
    path = _path(source)
    if path.suffix.lower() == ".mod":
        return path, {"model": path.name, "method_of_moments": True}
    return path, read_toml(path)


def merged(content: Any, folder: Path, given: Mapping[str, Any]) -> tuple[Table, Changes, Choices, Relations]:
    """The job with the keys that options replace, and the options that amend it."""
    version = Table(content).count("format_version", FORMAT_VERSION)
    if version != FORMAT_VERSION:
        fix = "Upgrade dsgefit." if version > FORMAT_VERSION else f"Write format_version = {FORMAT_VERSION}."
        raise SettingsError(f"The job is in format {version}, and this version reads {FORMAT_VERSION}. {fix}")
    content, given = _as_tables(content), _as_tables(given)
    amending = {name: value for name, value in given.items() if name in _AMENDMENTS}
    if isinstance(amending.get("targets"), Mapping):
        del amending["targets"]  # typed-in values replace the job's
    replacing = {name: value for name, value in given.items() if name not in amending}
    own = Table(content, allowed=JOB_KEYS).content
    keys = located(own, folder) | located(replacing, Path())
    job = Table(keys | {key: _compact(keys[key]) for key in _OF_PARAMETERS if key in keys})
    changes = chosen(Changes, amending)
    changes = replace(changes, set=_compact(changes.set), free=_compact(changes.free))
    data = chosen(Series, {"columns": given.get("columns"), "seasonal": given.get("seasonal")})
    filter = job.text("filter") if "filter" in given else ""
    choices = Choices(tuple(changes.targets), data.columns, filter, data.seasonal or "")
    return job, changes, choices, _relations(job, chosen(Relations, amending))


def _as_tables(keys: Mapping[str, Any]) -> dict[str, Any]:
    """A Series, such as another result's `fixed` or a column of its `moments`, stands for a table."""
    return {key: value.to_dict() if isinstance(value, pd.Series) else value for key, value in keys.items()}


def _compact(names: Any) -> Any:
    """A table or a list of parameters, with a name such as "corr(y, c)" written as "corr(y,c)"."""
    if isinstance(names, Mapping):
        return {_compact(name): value for name, value in names.items()}
    if isinstance(names, list | tuple):
        return type(names)(map(_compact, names))
    return "".join(names.split()) if isinstance(names, str) and "(" in names else names


def _relations(job: Table, added: Relations) -> Relations:
    return Relations(
        dependent={**_formulas(job.table("dependent")), **_compact(added.dependent)},
        constraints=(*job.texts("constraints"), *added.constraints),
        derived={**_formulas(job.table("derived")), **added.derived},
    )


def _formulas(table: Table) -> dict[str, str]:
    for name, value in table.content.items():
        if name in JOB_KEYS and not isinstance(value, str):
            raise table.unknown(name, ())
    return {name: table.text(name) for name in table.content}


def _path(source: Any) -> Path:
    if not isinstance(source, str | os.PathLike):
        raise SettingsError(f"A job is the path of a TOML file, or a mapping, not {type(source).__name__}.")
    return Path(os.path.expanduser(source))  # noqa: PTH111 (Path.expanduser raises for an unknown user)


def located(keys: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """The keys, with the paths of the model and the data taken from `folder`."""
    found = dict(keys)
    if "model" in keys:
        found["model"] = _within(folder, keys["model"], built_in_models())
    if "data" in keys:
        found["data"] = [_within(folder, item, [US_QUARTERLY]) for item in as_list(keys["data"])]
    return found


def _within(folder: Path, item: Any, built_in: Container[str]) -> Any:
    """Anything that is not a path is left as it is."""
    if not isinstance(item, str | os.PathLike) or not str(item).strip() or item in built_in:
        return item
    if min(str(item)) < " ":  # TOML reads the \n of files\new.csv as a line break
        raise SettingsError(f"The path {str(item)!r} has a control code. Write paths with / instead of \\.")
    return (folder / _path(item)).as_posix()
