"""Find a model by name or path, and compile it unless the cache has it."""

import hashlib
import os
import pickle
import sys
from collections.abc import Mapping
from functools import cache
from pathlib import Path

import numpy as np

from data_pipeline.errors import ModelError, suggest
from estimation.cache import cache_folder, read_entry, write_entry
from estimation.language.reader import expand, parse
from estimation.language.source import fingerprint
from estimation.solver.compilation.compiler import compile_model
from estimation.solver.compiled import CompiledModel

_PACKAGE = Path(__file__).parents[1]


def built_in_models() -> dict[str, Path]:
    """The built-in models by name. Dynare refuses a hyphen in a file's name, so files have underscores."""
    files = (_PACKAGE / "models").glob("*.mod")
    return dict(sorted((path.stem.replace("_", "-"), path) for path in files))


def locate(name_or_path: str | Path) -> Path:
    """The file of a built-in model, or of the user's own."""
    built_in, path = built_in_models(), Path(name_or_path).expanduser()
    if isinstance(name_or_path, str) and name_or_path.replace("_", "-") in built_in:
        return built_in[name_or_path.replace("_", "-")]
    for candidate in (path, Path(f"{path}.mod")):
        if os.path.isfile(candidate):  # noqa: PTH113 (Path.is_file raises if a name is too long)
            return candidate
    nearby = [str(other) for other in sorted(path.parent.glob("*.mod"))]
    raise ModelError(
        f"{name_or_path} is neither a built-in model nor a .mod file. "
        + suggest(str(name_or_path), [*built_in, *nearby])
    )


def load(
    name_or_path: str | Path, defines: Mapping[str, str] | None = None, until: str = "stoch_simul"
) -> CompiledModel:
    """The compiled model, with `defines` in place of the file's own macro values.

    It is taken as it stands at the first command of the kind `until`: "stoch_simul" or "method_of_moments".
    """
    path = locate(name_or_path)
    name = next((name for name, file in built_in_models().items() if file == path), path.stem)
    source = expand(path, defines or {})
    # Messages name the file and its lines, so the key covers more than the text.
    key = hashlib.sha256(
        f"{_compiler_digest()} {name} {until} {source!r}".encode(errors="replace")
    ).hexdigest()
    entry = cache_folder() / "models" / f"{key[:32]}.pickle"
    if content := read_entry(entry):
        model: CompiledModel = pickle.loads(content)
        if all(fingerprint(path.parent / file) == mark for file, mark in model.files.items()):
            return model
    definition = parse(source, until)
    digest = hashlib.sha256("".join([source.text, *definition.files.values()]).encode("utf-8")).hexdigest()
    model = compile_model(definition, name, digest)
    write_entry(entry, pickle.dumps(model))
    return model


@cache
def _compiler_digest() -> str:
    digest = hashlib.sha256(f"{sys.version} {np.__version__}".encode())
    files = [_PACKAGE / "status.py", *(_PACKAGE / "language").rglob("*"), *(_PACKAGE / "solver").rglob("*")]
    for path in sorted(files):
        if path.suffix in (".py", ".lark"):
            digest.update(path.read_bytes())
    return digest.hexdigest()
