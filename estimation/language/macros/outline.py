"""The lines of a file, nested by their `@#if` and `@#for` directives."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from data_pipeline.errors import suggest
from estimation.language.source import Place

_DIRECTIVE = re.compile(r"(\s*)@#\s*(\w*)(.*)", re.DOTALL)
_BEFORE_COMMENT = re.compile(r'(?:"[^"]*"|(?!//|/\*|%).)*+')
_CONTINUED = re.compile(r"\\\\\s*(?://.*)?$")
_CLOSERS = {"if": "endif", "ifdef": "endif", "ifndef": "endif", "for": "endfor"}
_WORDS = (*_CLOSERS, "elseif", "else", "endif", "endfor", "define", "include", "includepath", "error",
          "echo", "echomacrovars", "line")  # fmt: skip


@dataclass
class Line:
    """A directive with its argument, or plain text if `word` is empty.

    `body` is what a loop or a condition governs; `others` are the `elseif` and `else` that follow an `if`.
    """

    place: Place
    word: str = ""
    argument: str = ""
    body: list["Line"] = field(default_factory=list)
    others: list["Line"] = field(default_factory=list)


def outline(name: str, texts: list[str]) -> list[Line]:
    top = Line(Place(name, 0, ""))
    opened = [top]
    for line in _lines(name, texts):
        inner = opened[-1]
        latest = inner.others[-1] if inner.others else inner
        if line.word in ("elseif", "else", "endif", "endfor"):
            _check_closes(line, inner, latest)
            if line.word.startswith("end"):
                opened.pop()
            else:
                inner.others.append(line)
        else:
            latest.body.append(line)
            if line.word in _CLOSERS:
                opened.append(line)
    if len(opened) > 1:
        word = opened[-1].word
        raise opened[-1].place.error(f"This @#{word} is never closed. Add @#{_CLOSERS[word]}.")
    return top.body


def _check_closes(line: Line, inner: Line, latest: Line) -> None:
    closer, opener = ("endfor", "for") if line.word == "endfor" else ("endif", "if")
    if not inner.word:
        raise line.place.error(f"This @#{line.word} has no @#{opener} before it. Remove it, or add one.")
    if _CLOSERS[inner.word] != closer or (latest.word == "else" and line.word != "endif"):
        raise line.place.error(
            f"Close the @#{latest.word} of line {latest.place.line} with @#{_CLOSERS[inner.word]} first."
        )
    if line.word == "else" and line.argument:
        raise line.place.error("Nothing may follow @#else on its line. For a condition, write @#elseif.")


def _lines(name: str, texts: list[str]) -> Iterator[Line]:
    numbered = enumerate(texts, 1)
    for number, text in numbered:
        found = _DIRECTIVE.match(text)
        if not found:
            yield Line(Place(name, number, text))
            continue
        place, word, parts = Place(name, number, text, found.end(1)), found[2].lower(), [found[3]]
        if word not in _WORDS:
            raise place.error(f"There is no macro directive @#{found[2]}. {suggest(word, _WORDS)}")
        while continued := _CONTINUED.search(parts[-1]):
            parts[-1:] = parts[-1][: continued.start()], next(numbered, (0, ""))[1]
        argument = _BEFORE_COMMENT.findall(" ".join(parts))[0]
        yield Line(place, word, argument.strip().removesuffix(";").rstrip())
