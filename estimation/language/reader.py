"""Read a Dynare model file, in two steps: `expand` is cheap, and `parse` does the rest."""

from collections.abc import Mapping
from pathlib import Path

from data_pipeline.cautions import Caution
from estimation.language.definition import ModelDefinition
from estimation.language.macros.expansion import Expansion
from estimation.language.source import Source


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
    return Source(path.name, "\n".join(expansion.lines), origins, path.parent, warnings)


def parse(source: Source, until: str = "stoch_simul") -> ModelDefinition:
    """The model as it stands at the file's first `stoch_simul`, or its first "method_of_moments"."""
    # Imported here because it loads Lark, which a model found in the cache does not need.
    from estimation.language.assembly import assemble

    return assemble(source, until)
