"""Run statements in order, through branches and loops. Each method says whether control reaches its end."""

import re
from abc import abstractmethod
from collections.abc import Callable, Iterator, Sequence
from functools import partial, reduce
from typing import NoReturn

from estimation.language import limits
from estimation.language.expression import ONE, ZERO, Expression
from estimation.language.matlab import indexing
from estimation.language.matlab.evaluation import Evaluator
from estimation.language.matlab.frame import UNKNOWABLE, Frame
from estimation.language.matlab.operators import both, either, equal, negation, truth
from estimation.language.matlab.outline import Clause, Program, Step
from estimation.language.matlab.paths import Path, merged
from estimation.language.matlab.syntax import parse
from estimation.language.matlab.values import (
    BeyondError,
    Cell,
    LimitError,
    RaisedError,
    Unknown,
    Value,
    chars,
    first_gap,
    grid_of,
    is_text,
    scalar,
    text_of,
)
from estimation.language.statements import Statement

_LOOP_HEAD = re.compile(r"(\w+)\s*=(.*)|\(\s*(\w+)\s*=(.*)\)", re.DOTALL)
# A loop whose length depends on θ gets this many passes beyond twice those at the file's own values.
_SPARE_PASSES = 20


class Flow(Evaluator):
    @abstractmethod
    def statement(self, statement: Statement) -> bool:
        """Run a statement that holds no others."""

    def run(self, body: Sequence[Step]) -> bool:
        for step in body:
            self.span = step.span if isinstance(step, Statement) else step[0].head
            self.spend(1)
            try:
                if not (self.statement(step) if isinstance(step, Statement) else self._block(step)):
                    return False
            except RaisedError as error:
                if not self.doubt:
                    note = str(error) if error.placed else f"{self.span.place()}: {error}"
                    return self.leave("error", note)
        return True

    def nested(self, body: Sequence[Step]) -> bool:
        self.descend()
        try:
            return self.run(body)
        finally:
            self.depth -= 1

    def descend(self) -> None:
        if self.depth >= limits.MATLAB_NESTING:
            raise LimitError(f"Calls are nested deeper than the limit of {limits.MATLAB_NESTING}.")
        self.depth += 1

    def run_script(self, script: Program) -> None:
        """Run the statements of a file, or of `eval`, in the present frame."""
        frame, since, span, doubt = self.frame, len(self.frame.ended), self.span, self.doubt
        frame.functions = frame.functions | script.functions
        arrived = self.gather(since, "return", self.nested(script.body))
        self.end_doubt("return", doubt)
        self.span = span
        if not arrived:
            self.raise_last(frame)

    def raise_last(self, frame: Frame) -> NoReturn:
        """No path has come back from a call, so the error that ended the last one is the caller's."""
        if not frame.ended or frame.ended[-1].ending != "error":
            raise BeyondError("this code never comes to its end")
        last = frame.ended.pop()
        self.condition = last.condition
        raise RaisedError(last.note, placed=True)

    def leave(self, ending: str, note: str = "") -> bool:
        self.frame.ended.append(self.path(ending, note or str(self.span.place())))
        return False

    def gather(self, since: int, ending: str, arrived: bool) -> bool:
        """Go on with the paths that have ended in this way, and with the present one if it `arrived`."""
        paths = self.take(since, ending)
        if paths:
            self.resume(merged([*paths, self.path()] if arrived else paths, paths[0].note))
        return arrived or bool(paths)

    def take(self, since: int, ending: str) -> list[Path]:
        recent = self.frame.ended[since:]
        self.frame.ended[since:] = [path for path in recent if path.ending != ending]
        return [path for path in recent if path.ending == ending]

    def _block(self, clauses: list[Clause]) -> bool:
        before, since = self.condition, len(self.frame.ended)
        first = clauses[0]
        match first.word:
            case "if":
                arrived = self._branch(clauses, self._holds)
            case "switch":
                arrived = self._branch(clauses[1:], partial(self._matches, first))
            case "try":
                arrived = self._try(clauses)
            case _:
                arrived = self._loop(first)
        if len(self.frame.ended) == since:
            self.condition = before  # the same θ, in a simpler formula
        return arrived

    def _decide(self, clause: Clause, test: Callable[[Clause], Expression]) -> Expression | Unknown:
        if clause.word in ("else", "otherwise"):
            return ONE
        self.span = clause.head
        try:
            outcome = test(clause)
        except UNKNOWABLE as error:
            return Unknown(self.reason(error))
        if outcome.op == "number":
            return outcome
        reason = self.trace.switch(outcome, str(clause.head.place())) if self.trace else first_gap([outcome])
        return Unknown(reason) if reason else outcome

    def _holds(self, clause: Clause) -> Expression:
        return truth(self.value(parse(clause.head.text)))

    def _matches(self, switch: Clause, case: Clause) -> Expression:
        subject, label = (self.value(parse(clause.head.text)) for clause in (switch, case))
        labels = list(label.items.flat) if isinstance(label, Cell) else [label]
        if is_text(subject) or isinstance(subject, Cell):
            return ONE if text_of(subject) in [text_of(each) for each in labels if is_text(each)] else ZERO
        return reduce(either, (truth(equal(subject, each)) for each in labels if not is_text(each)), ZERO)

    def _branch(self, clauses: list[Clause], test: Callable[[Clause], Expression]) -> bool:
        sides: list[Path] = []
        arrived = True
        for position, clause in enumerate(clauses):
            outcome = self._decide(clause, test)
            if isinstance(outcome, Unknown):
                for doubtful in clauses[position:]:
                    self._perhaps(doubtful.body, outcome.reason)
                break
            if outcome is ONE:
                arrived = self.run(clause.body)
                break
            if outcome is not ZERO:
                before = self.path()
                self.condition = both(before.condition, outcome)
                if self.run(clause.body):
                    sides.append(self.path())
                self.resume(before)
                self.condition = both(before.condition, negation(outcome))
        if sides:
            self.resume(merged([*sides, self.path()] if arrived else sides, str(clauses[0].head.place())))
        return arrived or bool(sides)

    def _perhaps(self, body: list[Step], reason: str) -> None:
        """Pass once through statements that may or may not run. What they set becomes unknown."""
        before, self.doubt = self.doubt, self.doubt or reason
        self.run(body)
        self.doubt = before or self.lasting_doubt()

    def lasting_doubt(self) -> str:
        """After a `break` or a `return` that may have run, what it passes over is in doubt."""
        return next(iter(self.frame.doubts.values()), "")

    def end_doubt(self, ending: str, outer: str) -> None:
        self.frame.doubts.pop(ending, None)
        self.doubt = outer or self.lasting_doubt()

    def _try(self, clauses: list[Clause]) -> bool:
        since, troubles = len(self.frame.ended), self.troubles
        self.tries += 1
        try:
            arrived = self.run(clauses[0].body)
        finally:
            self.tries -= 1
        failed = self.take(since, "error")
        if self.troubles > troubles and not failed:  # what is beyond us may be an error to MATLAB
            for clause in clauses[1:]:
                self._perhaps(clause.body, f"{clause.head.place()}: it is not known whether this catch runs")
        if not failed:
            return arrived
        sides = [self.path()] if arrived else []
        self.resume(merged(failed, failed[0].note))
        for clause in clauses[1:]:
            self.set(clause.head.text or "ans", {"message": chars(failed[0].note)})
        if all(self.run(clause.body) for clause in clauses[1:]):
            sides.append(self.path())
        if sides:
            self.resume(merged(sides, failed[0].note))
        return bool(sides)

    def _loop(self, clause: Clause) -> bool:
        """A loop whose length depends on θ is unrolled, with a branch at each pass."""
        since, outer, arrived = len(self.frame.ended), self.doubt, True
        last = None  # the pass after which no θ is followed any further
        for count, outcome in enumerate(self._passes(clause)):
            self.spend(1)
            if isinstance(outcome, Unknown):
                self._perhaps(clause.body, outcome.reason)
                self.frame.doubts.pop("continue", None)
                break
            if outcome is ZERO:
                break
            if outcome is not ONE:
                before, self.condition = self.condition, both(self.condition, negation(outcome))
                self.leave("break")
                self.condition = both(before, outcome)
            forked = len(self.frame.ended) > since
            if last is None and forked and self.trace and not self.trace.value(self.condition):
                last = 2 * count + _SPARE_PASSES
            if count == last and any(path.ending == "break" for path in self.frame.ended[since:]):
                arrived = self.leave("error", f"{clause.head.place()}: this loop needs over {last} passes")
                break
            start = len(self.frame.ended)
            arrived = self.gather(start, "continue", self.run(clause.body))
            self.end_doubt("continue", outer)
            if not arrived:
                break
            if self.doubt:  # one more pass spreads what is unknown
                self.run(clause.body)
                break
        self.end_doubt("break", outer)
        return self.gather(since, "break", arrived)

    def _passes(self, clause: Clause) -> Iterator[Expression | Unknown]:
        """Before each pass, whether it is made. A `for` sets its variable too."""
        if clause.word == "while":
            while True:
                yield self._decide(clause, self._holds)
        head = _LOOP_HEAD.fullmatch(clause.head.text)
        name, text = (head[1] or head[3], head[2] or head[4]) if head else ("ans", "")
        try:
            items: Value = self.value(parse(text or ""))
            count = grid_of(items).shape[1] if grid_of(items).size else 0
        except UNKNOWABLE as error:
            unknown = Unknown(self.reason(error))
            self.set(name, unknown)
            yield unknown
            return
        for position in range(1, count + 1):
            self.set(name, indexing.read(items, [chars(":"), scalar(position)]))
            yield ONE
