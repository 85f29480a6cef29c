"""Read a Dynare model file, in two steps: `expand` is cheap, and its result determines what `parse` gives."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from data_pipeline.cautions import Caution
from estimation.language.definition import ModelDefinition
from estimation.language.macros.expansion import Expansion
from estimation.language.source import Source, read_lines


def expand(path: str | Path, defines: Mapping[str, str] | None = None) -> Source:
    """The file's text with its macros expanded. `defines` win over its own `@#define`."""
    path, defines = Path(path), defines or {}
    expansion = Expansion(path, defines)
    warnings = tuple(
        Caution(
            "unused-define",
            f"-D {name} has no effect: {path.name} does not use a macro variable of that name.",
        )
        for name in defines
        if name not in expansion.environment.consulted
    )
    origins = tuple(expansion.origins) or ((path.name, 1),)
    source = Source(path.name, "\n".join(expansion.lines), origins, warnings=warnings)
    external = path.parent / f"{path.stem}_steadystate.m"
    if not os.path.isfile(external):  # noqa: PTH113 (Path.is_file raises if a name is too long)
        return source
    return replace(source, steady_state_file=external.name, steady_state_code="\n".join(read_lines(external)))


def parse(source: Source, until: str = "stoch_simul") -> ModelDefinition:
    """The model as it stands at the file's first `stoch_simul`, or its first "method_of_moments"."""
    # Imported here because it loads Lark, which a model found in the cache does not need.
    from estimation.language.assembly import assemble

    return assemble(source, until)
