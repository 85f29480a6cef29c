"""Run a file's macro directives and gather the text that they leave."""

import os
import re
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path

from data_pipeline.errors import SettingsError
from estimation.language import limits
from estimation.language.macros.environment import Environment
from estimation.language.macros.outline import Line, outline
from estimation.language.macros.syntax import MacroError, parse_expression, parse_loop
from estimation.language.macros.values import Value, show, truth
from estimation.language.source import Place, read_lines

_SUBSTITUTION = re.compile(r'@\{((?:"[^"]*"|[^}"])*+)(\}?)')
_DEFINITION = re.compile(r"([A-Za-z_]\w*)\s*+(?:\(([\w\s,]*)\))?\s*(?:=(.*))?")
_FIRST_LINE_OPTIONS = re.compile(r"\s*//\s*--\+\s*options:([^+]*)\+--")


class Expansion:
    """The expanded `lines` of a file and their `origins`. The `defines` win over the file's `@#define`."""

    def __init__(self, path: Path, defines: Mapping[str, str]) -> None:
        self.lines: list[str] = []
        self.origins: list[tuple[str, int]] = []
        self.environment = Environment()
        self._folders = [path.parent]
        self._files = [path]
        self._characters = 0
        self._parse = cache(parse_expression)
        texts = read_lines(path)
        self._fixed = {**_first_line_defines(texts), **defines}
        for name, text in self._fixed.items():
            self.environment.variables[name] = self._given(name, text)
        self._run(outline(path.name, texts), 0)

    def _given(self, name: str, text: str) -> Value:
        try:
            return self._value(text)
        except MacroError as error:
            if re.fullmatch(r"\w[\w.-]*(?<!-)", text):  # a shell strips the quotes from a string
                return text
            raise SettingsError(f"-D {name}={text} cannot be read. {error}") from None

    def _value(self, text: str) -> Value:
        return self.environment.evaluate(self._parse(text))

    def _run(self, lines: list[Line], depth: int) -> None:
        for line in lines:
            try:
                if depth > limits.MACRO_NESTING:
                    raise MacroError(f"Macros are nested deeper than the limit of {limits.MACRO_NESTING}.")
                self.environment.spend(1)
                self._obey(line, depth + 1)
            except MacroError as error:
                raise line.place.error(str(error)) from None

    def _obey(self, line: Line, depth: int) -> None:
        match line.word:
            case "":
                self._write(line.place)
            case "define":
                self._define(line.argument)
            case "if" | "ifdef" | "ifndef":
                self._run(next((b.body for b in (line, *line.others) if self._holds(b)), []), depth)
            case "for":
                for _ in self.environment.passes(*parse_loop(line.argument)):
                    self._run(line.body, depth)
            case "include":
                self._include(show(self._value(line.argument)), depth)
            case "includepath":
                self._folders.append(self._folders[0] / show(self._value(line.argument)))
            case "error":
                raise MacroError(f"The file stops itself here: {show(self._value(line.argument))}")

    def _holds(self, branch: Line) -> bool:
        try:
            if branch.word in ("ifdef", "ifndef"):
                if not branch.argument.isidentifier():
                    raise MacroError(f"@#{branch.word} takes one name. For a condition, write @#if.")
                return self.environment.defined(branch.argument) == (branch.word == "ifdef")
            return branch.word == "else" or truth(self._value(branch.argument))
        except MacroError as error:
            raise branch.place.error(str(error)) from None

    def _define(self, argument: str) -> None:
        found = _DEFINITION.fullmatch(argument)
        if not found:
            raise MacroError("A definition reads `@#define name = value`.")
        name, names, text = found.groups()
        if names is not None:
            self.environment.functions[name] = tuple(re.findall(r"\w+", names)), self._parse(text or "")
        elif name not in self._fixed:
            self.environment.variables[name] = 1.0 if text is None else self._value(text)

    def _include(self, name: str, depth: int) -> None:
        folders = [*self._folders, self._files[-1].parent]
        candidates = (folder / name.replace("\\", "/") for folder in folders)
        path = next(filter(os.path.isfile, candidates), None)
        if path is None:
            raise MacroError(f"There is no file {name} to include. Put it beside {self._files[0].name}.")
        texts = read_lines(path)
        self.environment.spend(100 + len(texts) + sum(map(len, texts)) // 100)
        if depth > limits.MACRO_NESTING:
            raise MacroError(
                f"Includes are nested deeper than the limit of {limits.MACRO_NESTING}. "
                f"Does {name} include itself?"
            )
        self._files.append(path)
        self._run(outline(name, texts), depth)
        self._files.pop()

    def _write(self, place: Place) -> None:
        self._count(len(place.text) + 1)
        self.lines.append(_SUBSTITUTION.sub(lambda found: self._substitute(found, place), place.text))
        self.origins.append((place.file, place.line))

    def _substitute(self, found: re.Match[str], place: Place) -> str:
        try:
            if not found[2]:
                raise MacroError("This @{ is never closed. Add }.")
            text = show(self._value(found[1]))
        except MacroError as error:
            if place.text.lstrip().startswith(("//", "%")):
                return found[0]
            raise replace(place, column=found.start()).error(str(error)) from None
        self._count(len(text) - len(found[0]))
        return text

    def _count(self, characters: int) -> None:
        self._characters += characters
        if self._characters > limits.CHARACTERS:
            raise MacroError(
                f"The macros write more than the limit of {limits.CHARACTERS:,} characters. "
                "Look for a loop that is far too long."
            )


def _first_line_defines(texts: list[str]) -> dict[str, str]:
    """The -D options in a first line such as `// --+ options: -Dsectors=2 +--`."""
    found = _FIRST_LINE_OPTIONS.match(next(filter(None, texts), ""))
    options = re.findall(r"(?<![^\s,])-D(\w+)(?:=([^\s,]+))?", found[1]) if found else []
    return {name: value or "1" for name, value in options}
