"""Set saved runs side by side."""

import os
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from data_pipeline.errors import SettingsError
from data_pipeline.prose import listed
from dsgefit.compare.result import Comparison
from dsgefit.report.folder import RESULT_FILE
from dsgefit.stored.load import load_result
from dsgefit.stored.provenance import provenance
from dsgefit.stored.result import Content, Stored

Run = Stored | str | os.PathLike[str]

_KEPT = (
    *("title", "model", "sample", "fixed", "parameters", "scale_free", "moments", "objective"),
    *("inference", "warnings", "citations", "settings", "provenance"),
)


def compare(*runs: Run, names: Sequence[str] | None = None) -> Comparison:
    """Results of `calibrate` or `estimate`, or the paths of saved ones, side by side.

    `names` head the columns. Without them, a run is named after its folder, its file or its country.
    """
    if len(runs) < 2:
        raise SettingsError("Give at least two runs to compare, such as results/ARG and results/MEX.")
    contents = [_content(run) for run in runs]
    if names is None:
        names = _distinct([_name(run, content) for run, content in zip(runs, contents, strict=True)])
    elif isinstance(names, str) or not len(runs) == len(names) == len(set(names)):
        raise SettingsError(f"Give a different name for each of the {len(runs)} runs, or no names.")
    named = dict(zip(names, contents, strict=True))
    warned = [name for name, content in named.items() if content["warnings"]]
    paths = [os.fspath(run) for run in runs if not isinstance(run, Stored)]
    words = ["compare", *paths, *(word for name in names for word in ("--name", name))]
    return Comparison(
        {
            "runs": {name: {key: content[key] for key in _KEPT} for name, content in named.items()},
            "differences": _differences(named),
            "warnings": [f"Runs with warnings of their own: {listed(warned)}. See their results."]
            * bool(warned),
            "provenance": provenance(words if len(paths) == len(runs) else []),
        }
    )


def _content(run: Run) -> Content:
    if not isinstance(run, Stored | str | os.PathLike):
        raise SettingsError(
            f"Give each run as a result or a path, not a {type(run).__name__}: compare(a, b)."
        )
    result = run if isinstance(run, Stored) else load_result(run)
    if result.kind != "estimate":
        which = "One of the runs" if isinstance(run, Stored) else os.fspath(run)
        raise SettingsError(
            f"{which} is a result of kind {result.kind!r}, which cannot be compared. "
            "Give results of `calibrate` or `estimate`."
        )
    return result.content


def _name(run: Run, content: Content) -> str:
    if isinstance(run, Stored):
        return str(content["code"])
    path = Path(run).expanduser().resolve()
    if path.name == RESULT_FILE:
        return path.parent.name
    return path.name if path.is_dir() else path.stem


def _distinct(names: Sequence[str]) -> list[str]:
    """A repeated name gets the run's position."""
    if len(set(names)) == len(names):
        return list(names)
    return _distinct([f"{name} ({n})" if names.count(name) > 1 else name for n, name in enumerate(names, 1)])


def _differences(runs: Mapping[str, Content]) -> dict[str, dict[str, Any]]:
    """The settings that differ, and the facts that can differ though the settings agree."""
    facts = {name: dict(_facts(content)) for name, content in runs.items()}
    keys = dict.fromkeys(key for known in facts.values() for key in known)
    values = {key: {name: known.get(key) for name, known in facts.items()} for key in keys}
    return {
        key: row for key, row in values.items() if any(x != next(iter(row.values())) for x in row.values())
    }


def _facts(content: Content) -> Iterator[tuple[str, Any]]:
    yield from (fact for fact in _flat(content["settings"], "") if fact[0] not in ("format_version", "title"))
    yield from _flat({key: content["sample"][key] for key in ("start", "end", "source")}, "sample.")
    made = content["provenance"]
    yield from ((key, made[key]) for key in ("data_hash", "model_hash"))
    yield "version", made["versions"]["dsgefit"]


def _flat(settings: Content, prefix: str) -> Iterator[tuple[str, Any]]:
    for key, value in settings.items():
        if isinstance(value, Mapping):
            yield from _flat(value, f"{prefix}{key}.")
        else:
            yield prefix + key, None if value == [] else value
