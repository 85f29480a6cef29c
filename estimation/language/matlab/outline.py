"""Nest statements into loops, branches and functions. A model file's own statements may stand among them."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from estimation.language import limits
from estimation.language.matlab.tokens import end_of_expression
from estimation.language.source import Span
from estimation.language.statements import Statement, first_word

_OPENERS = ("if", "for", "parfor", "while", "switch", "try", "function")
_BRANCHES = ("elseif", "else", "case", "otherwise", "catch")
_CLOSERS = ("end", "endif", "endfor", "endwhile", "endswitch", "end_try_catch", "endfunction")
_SIGNATURE = re.compile(r"(?:\[?([\w\s,]*?)\]?\s*=\s*)?(\w+)\s*(?:\(([\w\s,~]*)\))?")
_FINAL_END = re.compile(r"\send$")


@dataclass
class Clause:
    """A keyword, the rest of its line, and the statements under it."""

    word: str
    head: Span
    body: list["Step"] = field(default_factory=list)


# An `if` is a list of its `if`, `elseif` and `else` clauses; a loop is a list of one.
Step = Statement | list[Clause]


@dataclass(eq=False)
class Function:
    """`siblings` are the functions of its file. One that is nested shares its `parent`'s variables."""

    name: str
    inputs: list[str]
    outputs: list[str]
    head: Span
    body: list[Step]
    siblings: dict[str, "Function"]
    parent: "Function | None" = None


@dataclass
class Program:
    """The statements outside any function, and the functions in order."""

    body: list[Step] = field(default_factory=list)
    functions: dict[str, Function] = field(default_factory=dict)


def outline(statements: Iterable[Statement]) -> Program:
    parts = [part for statement in statements for part in _parts(statement)]
    words = [word for word, _ in parts]
    # Either every function of a file has its own `end`, or each runs until the next.
    functions_end = sum(word in _CLOSERS for word in words) >= sum(word in _OPENERS for word in words)
    program = Program()
    opened: list[list[Clause]] = []
    functions: list[Function] = []
    for word, statement in parts:
        if word == "function" and not functions_end:
            opened.clear()
        body = opened[-1][-1].body if opened else program.body
        if word in _CLOSERS:
            del opened[-1:]
        elif word in _BRANCHES and opened:
            opened[-1].append(Clause(word, statement.span))
        elif word in _OPENERS:
            if len(opened) >= limits.MATLAB_NESTING:
                raise statement.span.error(f"Blocks are nested deeper than the limit of {len(opened)}.")
            clauses = [Clause(word, statement.span)]
            if word == "function":
                del functions[sum(each[0].word == "function" for each in opened) :]
                functions.append(_function(clauses[0], program, functions[-1] if functions else None))
            else:
                body.append(clauses)
            opened.append(clauses)
        elif not word:
            body.append(statement)
    return program


def words_of(body: list[Step]) -> set[str]:
    """Every name that appears in these statements."""
    words: set[str] = set()
    for step in body:
        if isinstance(step, Statement):
            words.update(re.findall(r"\w+", step.span.text))
        else:
            for clause in step:
                words.update(re.findall(r"\w+", clause.head.text), words_of(clause.body))
    return words


def _parts(statement: Statement) -> Iterator[tuple[str, Statement]]:
    """Each keyword with the rest of its clause, and each plain statement under an empty word."""
    span = statement.span
    if statement.kind != "matlab":
        yield "", statement
        return
    while span.text:
        word = first_word(span)
        if word not in (*_OPENERS, *_BRANCHES, *_CLOSERS):
            final = _FINAL_END.search(span.text)
            word, length = "", final.start() if final else len(span.text)
        else:
            span = span.part(len(word))
            length = _head_length(word, span.text)
        yield word, Statement("matlab", span.part(0, length))
        span = span.part(length)


def _head_length(word: str, rest: str) -> int:
    if word == "function" or (word == "catch" and rest.isidentifier()):
        return len(rest)
    return 0 if word in ("else", "otherwise", "try", "catch", *_CLOSERS) else end_of_expression(rest)


def _function(clause: Clause, program: Program, parent: Function | None) -> Function:
    found = _SIGNATURE.fullmatch(clause.head.text)
    if not found:
        raise clause.head.error("A function starts as in `function [y, z] = name(a, b)`.")
    outputs, inputs = (re.findall(r"[\w~]+", found[group] or "") for group in (1, 3))
    function = Function(found[2], inputs, outputs, clause.head, clause.body, program.functions, parent)
    program.functions.setdefault(function.name, function)
    return function
