"""MATLAB's `if`, `for` and their kin, which may enclose Dynare statements."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from estimation.language.script.matlab import reaches_model, row, scalar
from estimation.language.script.state import Held, State
from estimation.language.source import Span
from estimation.language.statements import Statement, first_word

_LOOPS = ("for", "parfor", "while")
_OPENERS = (*_LOOPS, "if", "switch", "try", "function")
_BRANCHES = ("elseif", "else", "case", "otherwise", "catch")
_CLOSERS = ("end", "endif", "endfor", "endwhile", "endswitch", "end_try_catch", "endfunction")
_LOOP_HEAD = re.compile(r"\(?\s*(\w+)\s*=")

# Whether statements run. The least of the enclosing levels holds.
NEVER, PERHAPS, SURELY = 0, 1, 2


@dataclass
class _Level:
    outer: int
    runs: int = NEVER
    taken: int = NEVER  # whether an earlier branch ran

    def enter(self, condition: int) -> None:
        self.runs = min(self.outer, condition, SURELY - self.taken)
        self.taken = max(self.taken, condition)


def follow(statements: Sequence[Statement], state: State, until: str) -> Iterator[tuple[Statement, bool]]:
    """The statements that may run, each with whether it surely does.

    A loop around `stoch_simul` makes its first pass. Any other loop is not followed.
    """
    solving = _around_stoch_simul(statements, until)
    levels = [_Level(SURELY, SURELY)]
    for index, statement in enumerate(statements):
        word = _control_word(statement)
        rest = statement.span.part(len(word))
        if word in _CLOSERS:
            del levels[max(1, len(levels) - 1) :]
        elif word in _OPENERS or (word in _BRANCHES and len(levels) > 1):
            if word in _OPENERS:
                levels.append(_Level(levels[-1].runs))
            levels[-1].enter(_condition(word, rest, state, index in solving) if levels[-1].outer else NEVER)
            if levels[-1].runs and (reaches_model(rest) or (word in ("else", "try") and rest.text)):
                yield Statement("matlab", rest), levels[-1].runs == SURELY and word in ("else", "try")
        elif levels[-1].runs:
            yield statement, levels[-1].runs == SURELY


def _control_word(statement: Statement) -> str:
    word = first_word(statement.span) if statement.kind == "matlab" else ""
    return word if word in (*_OPENERS, *_BRANCHES, *_CLOSERS) else ""


def _around_stoch_simul(statements: Sequence[Statement], until: str) -> set[int]:
    """The positions of the openers that are open at the first `stoch_simul`."""
    opened: list[int] = []
    for index, statement in enumerate(statements):
        if statement.kind == until:
            return set(opened)
        word = _control_word(statement)
        if word in _OPENERS:
            opened.append(index)
        elif word in _CLOSERS:
            del opened[-1:]
    return set()


def _condition(word: str, rest: Span, state: State, solving: bool) -> int:
    if word in ("else", "otherwise", "try"):
        return SURELY
    if word in ("if", "elseif") and (value := scalar(rest, state)):
        return SURELY if value.numbers[0] else NEVER
    if word in _LOOPS:
        if head := _LOOP_HEAD.match(rest.text):
            values = rest.part(head.end(), -1 if rest.text.startswith("(") else None)
            state.workspace[head[1]] = _first_pass(values, state) if solving else None
        return SURELY if solving else PERHAPS
    return PERHAPS


def _first_pass(values: Span, state: State) -> Held | None:
    held = row(values, state) or scalar(values.part(0, len(values.text.partition(":")[0])), state)
    return held and Held(held.numbers[:1], held.sources)
