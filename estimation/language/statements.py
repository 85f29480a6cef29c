"""Cut a source into statements, as Dynare does.

A statement that opens with a keyword or a declared name runs to its semicolon. Anything else is MATLAB
and runs to the end of its line, or of a matrix that is open there.
"""

import re
from collections.abc import Container, Iterator
from dataclasses import dataclass

from estimation.language.keywords import BLOCKS, COMMANDS
from estimation.language.source import Source, Span

_COMMENT = r"(?://|%)[^\n]*|/\*.*?\*/"
_BLANK = re.compile(rf"(?:[\s;]+|{_COMMENT})*+", re.DOTALL)
_OPENING = re.compile(r"([A-Za-z_]\w*)\s*(=(?!=))?")
_DYNARE = re.compile(rf"""(?P<comment>{_COMMENT})|'[^']*'|"[^"\n]*"|\$[^$]*\$|/\*|;""", re.DOTALL)
# A quote straight after a value transposes it; elsewhere it opens a string.
_MARKS = r"""(?<![\w)\]}.'])'(?:[^'\n]|'')*+'|"[^"\n]*"|[][(){};,\n]"""
_CONTINUATION = r"\.\.\.[^\n]*\n?"
_MATLAB = re.compile(rf"(?P<comment>{_COMMENT}|{_CONTINUATION})|/\*|{_MARKS}", re.DOTALL)
_BLOCK_COMMENT = r"^[ \t]*[%#]\{[ \t]*$.*?(?:^[ \t]*[%#]\}[ \t]*$|\Z)"
_M_FILE = re.compile(
    rf"(?P<comment>{_BLOCK_COMMENT}|[%#][^\n]*|{_CONTINUATION})|{_MARKS}", re.DOTALL | re.MULTILINE
)
# No row of a matrix starts like this, so a bracket that is still open is a slip that ends with its line.
_NEW_STATEMENT = re.compile(rf"\s*(?:\w+\s*=(?!=)|(?:stoch_simul|steady|{'|'.join(sorted(BLOCKS))})\s*[;(])")
_VERBATIM_END = re.compile(r"\bend\s*;", re.IGNORECASE)


@dataclass(frozen=True)
class Statement:
    """`kind` is a keyword in lower case, "declared" if a declared name opens it, "matlab", or "/*".

    `body` holds a block's statements. No span includes its semicolon.
    """

    kind: str
    span: Span
    body: tuple[Span, ...] = ()

    @property
    def rest(self) -> Span:
        """What follows the keyword."""
        return self.span.part(len(self.kind))


def split(source: Source, declared: Container[str]) -> Iterator[Statement]:
    """The statements in order. The caller adds to `declared` as it meets declarations."""
    scanner = _Scanner(source)
    while scanner.more():
        opening = _OPENING.match(source.text, scanner.at)
        name = opening[1] if opening else ""
        keyword = "" if opening and opening[2] else name.lower()
        if keyword == "verbatim":
            yield from scanner.verbatim()
        elif keyword in BLOCKS:
            head = scanner.dynare()
            yield Statement(keyword, head, tuple(scanner.body(head, keyword)))
        elif keyword in COMMANDS:
            yield Statement(keyword, scanner.dynare())
        elif name in declared:
            yield Statement("declared", scanner.dynare())
        else:
            yield from scanner.matlab(len(source.text))


def split_matlab(source: Source) -> Iterator[Statement]:
    """The statements of a `.m` file."""
    scanner = _Scanner(source)
    while scanner.at < len(source.text):
        yield from scanner.matlab(len(source.text), _M_FILE)


def first_word(span: Span) -> str:
    found = _OPENING.match(span.text)
    return found[1] if found else ""


class _Scanner:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.text = source.text
        self.at = 0

    def more(self) -> bool:
        """Move to the next statement, if there is one."""
        blank = _BLANK.match(self.text, self.at)
        self.at = blank.end() if blank else self.at
        return self.at < len(self.text)

    def _take(self, end: int, comments: list[re.Match[str]]) -> Span:
        """The text up to `end`, moving past the mark that stands there."""
        start, parts = self.at, []
        for comment in comments:
            parts += [self.text[self.at : comment.start()], " " * len(comment[0])]
            self.at = comment.end()
        text = "".join(parts) + self.text[self.at : end]
        self.at = end + 1
        comments.clear()
        return Span(self.source, start, text).part(0)

    def dynare(self) -> Span:
        comments: list[re.Match[str]] = []
        for found in _DYNARE.finditer(self.text, self.at):
            if found["comment"]:
                comments.append(found)
            elif found[0] == "/*":
                raise self.source.place(found.start()).error("This comment is never closed. Add */.")
            elif found[0] == ";":
                return self._take(found.start(), comments)
        raise self.source.place(self.at).error("This statement never ends. Add a semicolon after it.")

    def body(self, head: Span, keyword: str) -> Iterator[Span]:
        while self.more():
            span = self.dynare()
            word = first_word(span).lower()
            if word == "end":
                if len(span.text) > len(word):
                    raise span.error("A semicolon is missing after `end`.", len(word))
                return
            if re.fullmatch(r"\send", span.text[-4:].lower()):
                raise span.error("A semicolon is missing here.", len(span.text[:-3].rstrip()))
            if span.text.lower() in ("model", "steady_state_model", "initval", "shocks"):
                break
            yield span
        raise head.error(f"This {keyword} block is never closed. Add `end;` after its last line.")

    def matlab(self, limit: int, marks: re.Pattern[str] = _MATLAB) -> Iterator[Statement]:
        """The statements of one MATLAB line."""
        comments: list[re.Match[str]] = []
        depth, end = 0, limit
        for found in marks.finditer(self.text, self.at, limit):
            mark = found[0]
            if found["comment"]:
                comments.append(found)
            elif mark == "/*":  # between statements, Dynare lets a comment run to the end of the file
                if (span := self._take(found.start(), comments)).text:
                    yield Statement("matlab", span)
                yield Statement(mark, Span(self.source, found.start(), mark))
                self.at = limit
                return
            elif mark == "\n" and (depth <= 0 or _NEW_STATEMENT.match(self.text, found.end())):
                end = found.start()
                break
            elif mark in (";", ",") and depth <= 0:
                if (span := self._take(found.start(), comments)).text:
                    yield Statement("matlab", span)
            else:
                depth += (mark in ("(", "[", "{")) - (mark in (")", "]", "}"))
        if (span := self._take(end, comments)).text:
            yield Statement("matlab", span)

    def verbatim(self) -> Iterator[Statement]:
        head = self.dynare()
        end = _VERBATIM_END.search(self.text, self.at)
        if not end:
            raise head.error("This verbatim block is never closed. Add `end;` after its last line.")
        yield Statement("verbatim", head)
        while self.at < end.start():
            yield from self.matlab(end.start())
        self.at = end.end()
