"""A job file's bytes, as the mapping that they spell in TOML."""

import re
import tomllib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from data_pipeline.errors import DataError, SettingsError, suggest
from data_pipeline.readers.cells.text import decode

LARGEST_FILE = 10 * 2**20

# What a line that TOML refuses may look like, and the fix.
_SLIPS = (
    (r"^```", "Delete the lines of backquotes."),
    (r"[\u00a0\u202f\u200b]", "The line has an invisible no-break space. Type it again."),
    (r"[“”‘’]", "Use straight quotes."),
    (r'"[^"]*\\', "Write paths with / instead of \\."),
    (r"""^\s*[^"'=#\[]*\(.*=""", 'Put the name in quotes, as in "std(y)" = 1.5.'),
    (r"[=\[,]\s*-?\.\d", "Write 0.5, not .5."),
    (r"=\s*(True|False|TRUE|FALSE)\b", "Write true and false in lower case."),
    (r"=\s*(\d{4}[Qq]\d|(?!true|false)[A-Za-z])", "Put text in quotes."),
)


def read_toml(path: Path, parse_float: Callable[[str], Any] = float) -> dict[str, Any]:
    text = _decode(_read(path), path)
    try:
        return tomllib.loads(text, parse_float=parse_float)
    except (ValueError, RecursionError) as error:
        place = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(place[1]) - 1].strip(" \t")[:200] if place else ""
        fix = next((fix for pattern, fix in _SLIPS if re.search(pattern, line)), "")
        problem = f"{path} is not valid TOML: {error}. {fix}".strip()
        raise SettingsError(f"{problem}\n    {line}" if line else problem) from None


def _read(path: Path) -> bytes:
    if path.suffix.lower() == ".mod":
        raise SettingsError(f'{path} is a model. Name it in a job file: model = "{path.name}".')
    try:
        with path.open("rb") as file:
            content = file.read(LARGEST_FILE + 1)
    except FileNotFoundError:
        nearby = sorted(str(other) for other in path.parent.glob("*.toml"))
        advice = suggest(str(path), nearby) if nearby else "Check its path."
        raise SettingsError(f"There is no job file {path}. {advice}") from None
    except (OSError, ValueError) as error:
        raise SettingsError(
            f"Cannot read the job file {path}: {getattr(error, 'strerror', error)}."
        ) from None
    if len(content) > LARGEST_FILE:
        raise SettingsError(f"{path} is over {LARGEST_FILE // 2**20} MB, so it is hardly a job file.")
    return content


def _decode(content: bytes, path: Path) -> str:
    """TOML is UTF-8, but Windows editors save their own code page, and PowerShell writes UTF-16."""
    try:
        text, _ = decode(content, str(path))
    except DataError as error:
        raise SettingsError(str(error)) from None
    if "\0" in text:
        raise SettingsError(f"{path} is not text, so it is hardly a job file.")
    return re.sub(r"\r\n?", "\n", text)
