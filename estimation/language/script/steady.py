"""The steady state's formulas, from `steady_state_model` or from the MATLAB file `NAME_steadystate.m`."""

import math
from collections.abc import Callable, Container, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from data_pipeline.errors import ModelError
from data_pipeline.prose import listed
from estimation.language import limits
from estimation.language.blocks.declarations import VARIABLE
from estimation.language.blocks.steady_state import Line
from estimation.language.definition import Assignment, SteadyState
from estimation.language.expression import evaluate_all, number
from estimation.language.matlab.values import first_gap
from estimation.language.script.session import Session
from estimation.language.script.tracing import Attempt

_ATTEMPTS = 8


@dataclass(frozen=True)
class Derivation:
    """`lines` are those of the block, and `used` the names that the equations hold."""

    lines: Sequence[Line]
    used: Container[str]
    linear: bool

    def derive(self, session: Session, initial: Mapping[str, float], final: bool) -> SteadyState | None:
        """None if the steady state must be searched for. As in Dynare, the MATLAB file wins over the block.

        `initial` stands in for parameters that have no value. Only the `final` run warns or refuses.
        """
        values = session.state.parameters
        point = {name: initial.get(name, x) if math.isnan(x) else x for name, x in values.items()}
        name = f"{Path(session.source.name).stem}_steadystate"
        if program := session.files.program(name):
            work = partial(Attempt.run_file, program=program, file=f"{name}.m")
        elif self.lines:
            work = partial(Attempt.run_block, lines=self.lines)
        else:
            return None
        attempt, steady = self._settle(session, point, work)
        if final and len(steady.frozen) > 1 and not self._trouble(steady, session):
            attempt, steady = self._thaw(session, work, attempt, steady)
        attempt.leave_globals()
        sets = [each for each in steady.assignments if each.name in values]
        trouble = self._trouble(steady, session)
        if not trouble and (sets or session.nocheck or not steady.frozen):
            if final:
                attempt.warn()
            return replace(steady, assignments=tuple(_without_gaps(steady.assignments)))
        if final:
            self._search_instead(session, attempt, steady, trouble, sets)
        return None

    def _settle(
        self, session: Session, point: Mapping[str, float], work: Callable[[Attempt], SteadyState]
    ) -> tuple[Attempt, SteadyState]:
        """Run the code on symbols. Where it needs plain numbers, freeze those parameters and run it again."""
        frozen: dict[str, str] = {}
        for _ in range(_ATTEMPTS):
            attempt = Attempt(session, point, frozen)
            try:
                steady = attempt.guarded(partial(work, attempt))
            except ModelError:
                if not (more := attempt.to_freeze("")):  # else it may be the branches that are too many
                    raise
            else:
                trouble = self._trouble(steady, session)
                if not trouble or not (more := attempt.to_freeze(trouble)):
                    return attempt, steady
            frozen = frozen | more
        attempt = Attempt(session, point, dict.fromkeys(point, next(iter(frozen.values()))) | frozen)
        return attempt, attempt.guarded(partial(work, attempt))

    def _thaw(
        self, session: Session, work: Callable[[Attempt], SteadyState], attempt: Attempt, steady: SteadyState
    ) -> tuple[Attempt, SteadyState]:
        """Let go of each frozen parameter that the code can do without, for as long as that is quick."""
        steps = 0.0
        for name in list(steady.frozen):
            trial = Attempt(session, attempt.point, {k: why for k, why in steady.frozen.items() if k != name})
            with suppress(ModelError):
                result = trial.guarded(partial(work, trial))
                if not self._trouble(result, session):
                    attempt, steady = trial, result
            if (steps := steps + trial.steps) > limits.MATLAB_STEPS:
                break
        return attempt, steady

    def _trouble(self, steady: SteadyState, session: Session) -> str:
        """Why a variable, or a parameter that the equations use, is not known; empty if all are."""
        variables = set(session.state.declared.names(VARIABLE))
        return first_gap(x.value for x in steady.assignments if x.name in variables or x.name in self.used)

    def _search_instead(
        self, session: Session, attempt: Attempt, steady: SteadyState, trouble: str, sets: list[Assignment]
    ) -> None:
        """A numerical steady state is the same model only if the code sets no parameter."""
        state = session.state
        if not trouble:
            variables = {x.name: x.value for x in steady.assignments if x.name in state.declared.kinds}
            levels = evaluate_all(list(variables.values()), attempt.point | steady.guesses)
            state.starts |= dict(zip(variables, map(number, levels), strict=True))
            reason, start = next(iter(steady.frozen.values())), "its result at the file's own values"
        elif needed := [each.name for each in sets if each.name in self.used]:
            raise ModelError(
                f"{trouble}. A numerical search cannot stand in for {steady.origin}, which may set "
                f"{listed(needed)}. Rewrite that line with what the manual's page on MATLAB lists."
            )
        elif not (state.starts or self.linear):
            raise ModelError(
                f"{trouble}. So {steady.origin} gives no steady state. Rewrite that line with what the "
                "manual's page on MATLAB lists, or add starting values in initval, for a numerical search."
            )
        else:
            reason, start = trouble, "initval"
        state.notes.warn(
            "steady-state-file-not-run",
            f"{reason}. In place of {steady.origin}, the steady state is found numerically from {start}. "
            "It differs from Dynare's if the model has several and the code would pick another.",
        )


def _without_gaps(assignments: Sequence[Assignment]) -> Sequence[Assignment]:
    """What is left unknown here is a temporary, or a parameter that no equation uses."""
    if not first_gap(each.value for each in assignments):
        return assignments
    return [each for each in assignments if not first_gap([each.value])]
