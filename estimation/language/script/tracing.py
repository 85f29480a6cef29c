"""One run of a steady state's code, with the parameters as symbols."""

from collections.abc import Mapping, Sequence

from data_pipeline.errors import ModelError
from data_pipeline.prose import listed
from estimation.language.blocks.declarations import DETERMINISTIC, SHOCK, VARIABLE
from estimation.language.blocks.steady_state import Line
from estimation.language.definition import Assignment, Guard, Root, SteadyState
from estimation.language.expression import ZERO, Expression, map_leaves, number, symbol, symbols
from estimation.language.matlab.frame import UNKNOWABLE
from estimation.language.matlab.library.arrays import fields_of
from estimation.language.matlab.machine import Machine
from estimation.language.matlab.operators import both
from estimation.language.matlab.outline import Function, Program
from estimation.language.matlab.paths import Path
from estimation.language.matlab.trace import Trace
from estimation.language.matlab.values import (
    EMPTY,
    BeyondError,
    RaisedError,
    Unknown,
    Value,
    column,
    elements,
    first_gap,
    gap,
    scalar,
)
from estimation.language.script.session import Session
from estimation.language.source import Span


class Attempt(Machine):
    """`point` has the file's parameter values. The `frozen` ones enter as numbers, each for its reason."""

    def __init__(self, session: Session, point: Mapping[str, float], frozen: Mapping[str, str]) -> None:
        self._trace = Trace(point)
        super().__init__(session.files, session.span, self._trace)
        self.point = dict(point)
        self._session, self._frozen, self._declared = session, frozen, session.state.declared
        self._given = {name: number(x) if name in frozen else symbol(name) for name, x in point.items()}
        self._failures: list[Guard] = []
        self.base.variables, self.base.globals = dict(session.base.variables), set(session.base.globals)
        self.base.functions, self.base.opaque = session.base.functions, session.base.opaque
        self._model = fields_of(session.get_global("M_")) | {"params": column(self._given.values())}
        self.shared = session.shared | {"M_": self._model}
        self.shared["oo_"] = {
            "steady_state": column(self._starts(VARIABLE).values()),
            "exo_steady_state": column(self._starts(SHOCK).values()),
        }

    def _starts(self, *kinds: str) -> dict[str, Expression]:
        names = self._declared.names(*kinds)
        starts = [self._session.state.starts.get(name, ZERO) for name in names]
        return dict(zip(names, map_leaves(starts, lambda leaf: self._given[leaf.name]), strict=True))

    def run_block(self, lines: Sequence[Line]) -> SteadyState:
        """As in Dynare, a variable that the block omits keeps its initval."""
        starts = self._starts(VARIABLE)
        known = self._given | starts | self._starts(SHOCK, DETERMINISTIC)
        places = dict.fromkeys(starts, lines[0].text)
        for line in lines:
            if line.value is not None:
                values = map_leaves([line.value], lambda leaf: known[leaf.name])
            else:
                try:
                    outputs = self.evaluate(
                        line.text, {k: scalar(v) for k, v in known.items()}, len(line.names)
                    )
                except RaisedError as error:
                    raise self._stopped(error) from None
                values = [self._elements(output, 1)[0] for output in outputs]
            for name, value in zip(line.names, values, strict=True):
                known[name] = value
                places.pop(name, None)
                places[name] = line.text
        return self._result("the steady_state_model block", known, places)

    def run_file(self, program: Program, file: str) -> SteadyState:
        """It returns `[ys, params, check]` since Dynare 4.6. Before, `[ys, check]`, and sets `M_.params`."""
        function = next(iter(program.functions.values()), None)
        if program.body or not function or not function.outputs:
            raise ModelError(
                f"{file} must start as in "
                f"`function [ys, params, check] = {file[:-2]}(ys, exo, M_, options_)`."
            )
        variables, outputs = self._starts(VARIABLE), self._outputs(function)
        model = self.shared["M_"]
        params = model.get("params", EMPTY) if isinstance(model, dict) else model
        self.span = function.head
        values = dict(zip(variables, self._elements(outputs[0], len(variables)), strict=True))
        given = self._given
        found = self._elements(outputs[1] if _returns_parameters(function) else params, len(given))
        values |= {name: x for name, x in zip(given, found, strict=True) if x is not given[name]}
        if isinstance(model, dict) and model.get("Sigma_e") is not self._model["Sigma_e"]:
            self.skipped.append((function.head, "what it writes into M_.Sigma_e is not used"))
        places = {name: function.head for name in values if name not in self.places}
        return self._result(
            file, values, places | {k: span for k, span in self.places.items() if k in values}
        )

    def _outputs(self, function: Function) -> list[Value]:
        starts = (column(self._starts(*kinds).values()) for kinds in ([VARIABLE], [SHOCK, DETERMINISTIC]))
        arguments = [*starts, self._model, self.shared["options_"]]
        count = len(function.outputs)
        flags = function.outputs[2:] if _returns_parameters(function) else function.outputs[1:]

        def failed(path: Path) -> bool:
            check = _flag(path.variables.get(flags[0])) if flags else ZERO
            if check.op != "number" and not first_gap([check]):
                self._failures.append(
                    Guard(both(path.condition, check), f"{path.note}: it reports a failure")
                )
            return check.op == "number" and check is not ZERO

        self.span = function.head
        try:
            return self.call(function, arguments[: len(function.inputs)], count, failed)
        except RaisedError as error:
            raise self._stopped(error) from None
        except UNKNOWABLE as error:
            return [Unknown(self.reason(error))] * 3

    def _stopped(self, error: RaisedError) -> ModelError:
        reason = str(error) if error.placed else f"{self.span.place()}: {error}"
        return ModelError(f"{reason}. So there is no steady state. Check the parameters behind that line.")

    def _elements(self, value: Value, count: int) -> list[Expression]:
        try:
            found = elements(value)
            if len(found) < count:
                raise BeyondError(f"the code returns {len(found)} values where the model has {count}")
        except UNKNOWABLE as error:
            return [gap(self.reason(error))] * count
        return found[:count]

    def _result(
        self, origin: str, values: Mapping[str, Expression], places: Mapping[str, Span]
    ) -> SteadyState:
        assignments = [
            Assignment(name, values[name], span.place().file, span.place().line)
            for name, span in places.items()
        ]
        errors = [Guard(path.condition, path.note) for path in self.base.ended if path.ending == "error"]
        guards = (*errors, *self._failures)
        needed = {leaf.name for leaf in symbols([*values.values(), *(guard.condition for guard in guards)])}
        roots: list[Root] = []
        for root in reversed(self._trace.roots):
            if needed.intersection(root.unknowns):
                roots.insert(0, root)
                needed.update(leaf.name for leaf in symbols(root.residuals))
        return SteadyState(origin, tuple(assignments), tuple(roots), guards, self._frozen)

    def to_freeze(self, trouble: str) -> dict[str, str]:
        """The fewest parameters that may cure the trouble as numbers: those that it names, else switches."""
        trace = self._trace
        wanted, switches = trace.behind(trace.wanted), trace.behind(trace.switches)
        for candidates in (
            trace.behind({name: reason for name, reason in trace.wanted.items() if reason == trouble}),
            {name: reason for name, reason in switches.items() if self.point.get(name, 0.5) % 1 == 0},
            wanted if trouble else {},
            switches,
        ):
            if found := {name: reason for name, reason in candidates.items() if name in self.point}:
                return found
        return {}

    def leave_globals(self) -> None:
        """Later statements of the model file see the global variables that the code has set."""
        session = self._session
        for name, value in self.shared.items():
            if name not in ("M_", "oo_", "options_") and value is not session.shared.get(name):
                session.shared[name] = self._trace.settled(value)

    def warn(self) -> None:
        notes = self._session.notes
        for span, reason in self.skipped:
            notes.skip_loudly(span, reason)
        if self._frozen:
            reason = next(iter(self._frozen.values()))
            notes.notices.append(f"{reason}. So {listed(self._frozen)} can be changed only in the file.")


def _returns_parameters(function: Function) -> bool:
    """A file for Dynare 4 may have a third output too, which Dynare never asked for."""
    return len(function.outputs) > 2 and (len(function.inputs) > 2 or "param" in function.outputs[1])


def _flag(value: Value | None) -> Expression:
    """The first element of `check`; zero if it is not known, since the equations are checked anyway."""
    try:
        return elements(value)[0] if value is not None else ZERO
    except UNKNOWABLE:
        return ZERO
