"""Functions that call others, or reach variables and files. Each takes the machine and `nargout` first."""

import os
import re
from collections.abc import Callable
from fnmatch import fnmatchcase
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from estimation.language.matlab import indexing
from estimation.language.matlab.flow import Flow
from estimation.language.matlab.frame import Frame
from estimation.language.matlab.library import arrays
from estimation.language.matlab.library.strings import sprintf
from estimation.language.matlab.outline import outline
from estimation.language.matlab.syntax import parse
from estimation.language.matlab.values import (
    BeyondError,
    Cell,
    Handle,
    RaisedError,
    Struct,
    Unknown,
    Value,
    chars,
    grid_of,
    is_text,
    known,
    objects,
    scalar,
    text_of,
)
from estimation.language.source import Source
from estimation.language.statements import split_matlab

_FOLDERS = 200  # the most that `genpath` lists
_SEPARATOR = ";"  # of the folders in a path


def handle_of(machine: Flow, value: Value) -> Handle:
    """A function, from its handle, its name, or its text with `x` for the argument."""
    if isinstance(value, Handle):
        return value
    text = text_of(value).strip()
    if text.isidentifier():
        return machine.function(text)
    return handle_of(machine, machine.value(parse(text if text.startswith("@") else f"@(x) {text}")))


def _eval(machine: Flow, count: int, code: Value, *otherwise: Value) -> tuple[Value, ...]:
    """The string is read by the same grammar as a file."""
    if count:
        return tuple(machine.values(parse(text_of(code).strip().removesuffix(";")), count))
    if isinstance(code, Unknown):
        # Such a string nearly always sets one name, but nothing says which.
        machine.lose_track(code.reason)
        raise BeyondError(code.reason, placed=True)
    text, place = text_of(code), machine.span.place()
    if otherwise:
        text = f"try\n{text}\ncatch\n{text_of(otherwise[0])}\nend"
    machine.spend(len(text) / 10)
    source = Source(place.file, text, ((place.file, place.line),) * (text.count("\n") + 1))
    machine.run_script(outline(split_matlab(source)))
    return ()


def _in_frame(machine: Flow, where: Value, work: Callable[[], Any]) -> Any:
    present = machine.frame
    other: Frame = machine.base if text_of(where) == "base" else present.caller or present
    machine.frame = other
    try:
        return work()
    finally:
        machine.frame = present


def _evalin(machine: Flow, count: int, where: Value, code: Value) -> Any:
    return _in_frame(machine, where, partial(_eval, machine, count, code))


def _assignin(machine: Flow, _count: int, where: Value, name: Value, value: Value) -> None:
    _in_frame(machine, where, partial(machine.set, text_of(name).strip(), machine.unless_in_doubt(value)))


def _error(_machine: Flow, _count: int, *message: Value) -> None:
    if len(message) > 1 and is_text(message[0]) and re.fullmatch(r"\w+(:\w+)+", text_of(message[0])):
        message = message[1:]  # an identifier
    try:
        text = text_of(sprintf(*message) if len(message) > 1 else message[0])
    except BeyondError:
        text = text_of(message[0]) if is_text(message[0]) else ""
    raise RaisedError(f'the code stops with the error "{" ".join(text.split())[:200]}"')


def _exist(machine: Flow, _count: int, name: Value, kind: Value | None = None) -> Value:
    word, among = text_of(name), "" if kind is None else text_of(kind)
    if among in ("", "var"):
        value = machine.get(word)
        if value is None and machine.frame.opaque:
            raise BeyondError(machine.frame.opaque, placed=True)
        if value is not None or among:
            return scalar(float(value is not None and known(value) is value))
    if among != "builtin" and (machine.files.find(word) or machine.files.find(f"{word}.m")):
        return scalar(2)
    if among != "builtin" and os.path.isdir(machine.files.folder / machine.files.resolve(word)):  # noqa: PTH112
        return scalar(7)
    try:
        machine.function(word)
    except BeyondError:
        return scalar(0)
    return scalar(2)


def _matching(names: list[str], patterns: list[str]) -> list[str]:
    return [name for name in names if not patterns or any(fnmatchcase(name, each) for each in patterns)]


def _words(values: tuple[Value, ...]) -> list[str]:
    return [word for word in map(text_of, values) if not word.startswith("-")]


def _load(machine: Flow, count: int, *arguments: Value) -> Value | None:
    try:
        name, *patterns = _words(arguments)
        content = machine.files.load(name)
    except (BeyondError, RaisedError) as error:
        if isinstance(error, RaisedError) and machine.tries:
            raise
        reason = machine.reason(BeyondError(str(error), error.formulas, error.placed))
        if not count:
            machine.lose_track(reason)
        raise BeyondError(reason, placed=True) from None
    if isinstance(content, dict):
        content = {name: content[name] for name in _matching(list(content), patterns)}
    if count:
        return content
    variables = content if isinstance(content, dict) else {re.sub(r"\W", "_", Path(name).stem): content}
    machine.spend(len(variables))
    for name, value in variables.items():
        machine.set(name, machine.unless_in_doubt(value))
    return None


def _save(machine: Flow, _count: int, *arguments: Value) -> None:
    """The variables are kept in memory, for a later `load`."""
    if not all(map(is_text, arguments)):
        return
    name, *patterns = _words(arguments) or ["matlab"]
    flags = set(map(text_of, arguments))
    path = machine.files.resolve(name if Path(name).suffix else f"{name}.mat")
    visible: Struct = machine.frame.variables | {
        name: machine.get_global(name) for name in _matching(sorted(machine.frame.globals), patterns)
    }
    if "-struct" in flags:
        visible = arrays.fields_of(visible[patterns.pop(0)])
    kept = machine.files.load(path) if "-append" in flags and machine.files.find(path) else {}
    new = {name: machine.unless_in_doubt(visible[name]) for name in _matching(list(visible), patterns)}
    machine.files.saved[path] = arrays.fields_of(kept) | new


def _clear(machine: Flow, _count: int, *arguments: Value) -> None:
    names = list(machine.frame.variables)
    if "-regexp" in map(text_of, arguments):
        raise BeyondError("clear -regexp is not supported")
    cleared = _matching(names, [word for word in _words(arguments) if word not in ("all", "variables")])
    if "-except" in map(text_of, arguments):
        cleared = [name for name in names if name not in cleared]
    for name in cleared:
        del machine.frame.variables[name]


def _addpath(machine: Flow, _count: int, *folders: Value) -> None:
    paths = [machine.files.resolve(part) for word in _words(folders) for part in word.split(_SEPARATOR)]
    present, *others = machine.files.search_path
    machine.files.search_path = [present, *islice(dict.fromkeys(paths + others), _FOLDERS)]


def _genpath(machine: Flow, _count: int, folder: Value) -> Value:
    top, found = machine.files.folder / machine.files.resolve(text_of(folder)), []
    for path, inner, _ in islice(os.walk(top.absolute()), _FOLDERS):
        inner[:] = sorted(name for name in inner if name[0] not in ".+@")
        found.append(path)
    return chars(_SEPARATOR.join(found))


def _cd(machine: Flow, _count: int, folder: Value | None = None) -> Value:
    files = machine.files
    before = chars(str((files.folder / files.search_path[0]).absolute()))
    if folder is not None:
        files.search_path = [files.resolve(text_of(folder)), *files.search_path[1:]]
    return before


def _run(machine: Flow, _count: int, name: Value) -> None:
    script = machine.files.program(text_of(name).removesuffix(".m"))
    if script is None:
        machine.frame.opaque = machine.reason(BeyondError(f"there is no file {text_of(name)}"))
        raise BeyondError(machine.frame.opaque, placed=True)
    machine.run_script(script)


def _map(of_cells: bool, machine: Flow, count: int, function: Value, *arguments: Value) -> tuple[Value, ...]:
    """`cellfun` and `arrayfun`."""
    uniform = True
    if len(arguments) > 2 and is_text(arguments[-2]) and text_of(arguments[-2]).lower().startswith("un"):
        uniform, arguments = bool(grid_of(arguments[-1]).all()), arguments[:-2]
    handle, shape, results = handle_of(machine, function), grid_of(arguments[0]).shape, []
    for place in range(1, shape[0] * shape[1] + 1):
        machine.spend(2)
        items = [indexing.read(each, [scalar(place)]) for each in arguments]
        results.append(handle.call([grid_of(item).item() if of_cells else item for item in items], count))
    outputs = [[result[k] for result in results] for k in range(min(map(len, results), default=1))]
    if uniform:
        return tuple(grid_of(indexing.join(each, 1)).reshape(shape, order="F") for each in outputs)
    return tuple(Cell(objects(each).reshape(shape, order="F")) for each in outputs)


WORKSPACE: dict[str, Callable[..., Any]] = {
    "eval": _eval, "evalin": _evalin, "assignin": _assignin, "run": _run, "error": _error, "exist": _exist,
    "feval": lambda machine, count, f, *rest: tuple(handle_of(machine, f).call(list(rest), count)),
    "str2func": lambda machine, _, text: handle_of(machine, text),
    "cellfun": partial(_map, True), "arrayfun": partial(_map, False),
    "nargin": lambda machine, _: scalar(machine.frame.counts[0]),
    "nargout": lambda machine, _: scalar(machine.frame.counts[1]),
    "deal": lambda _, count, *values: values * max(count, 1) if len(values) == 1 else values,
    "size": lambda _, *rest: arrays.size(*rest), "find": lambda _, *rest: arrays.find(*rest),
    "load": _load, "save": _save, "clear": _clear, "clearvars": _clear,
    "addpath": _addpath, "genpath": _genpath, "cd": _cd, "pwd": _cd,
}  # fmt: skip
