"""Variables: those of one call, and what all the calls of a run share."""

from collections.abc import Callable
from dataclasses import dataclass, field

from estimation.language import limits
from estimation.language.expression import ONE, Expression
from estimation.language.matlab.files import Files
from estimation.language.matlab.outline import Function
from estimation.language.matlab.paths import Path
from estimation.language.matlab.trace import Trace
from estimation.language.matlab.values import EMPTY, BeyondError, LimitError, Struct, Unknown, Value
from estimation.language.source import Span

_FAULTS = (ValueError, TypeError, LookupError, ArithmeticError)
# What makes one statement's result unknown: NumPy raises the others on arguments that MATLAB refuses too.
UNKNOWABLE = (BeyondError, *_FAULTS)


@dataclass(eq=False)
class Frame:
    """One call. `ended` holds the paths that have left the present block, until their block is reached.

    `opaque` says why any name at all may have been set, as by a script that is missing.
    `doubts` holds each `break`, `continue` or `return` that may have run, with why that is not known.
    """

    variables: Struct = field(default_factory=dict)
    function: Function | None = None
    functions: dict[str, Function] = field(default_factory=dict)
    caller: "Frame | None" = None
    globals: set[str] = field(default_factory=set)
    ended: list[Path] = field(default_factory=list)
    counts: tuple[int, int] = (0, 0)  # nargin and nargout
    opaque: str = ""
    doubts: dict[str, str] = field(default_factory=dict)


class Workspace:
    """The state of a run. `shared` holds the global variables, and `condition` the θ that get this far.

    `doubt` says why it is not known whether the present statement runs. `skipped` lists statements that
    were not run and may have mattered. `read` and `written` are names of the `base` frame.
    `commands` are functions that whoever starts the run adds. `places` has where each name was last set.
    `troubles` counts what could not be evaluated, and `tries` the `try` blocks that are open.
    """

    def __init__(self, files: Files, span: Span, trace: Trace | None = None) -> None:
        self.files = files
        self.trace = trace
        self.base = self.frame = Frame()
        self.shared: Struct = {}
        self.condition: Expression = ONE
        self.span = span
        self.doubt = ""
        self.skipped: list[tuple[Span, str]] = []
        self.read: set[str] = set()
        self.written: set[str] = set()
        self.commands: dict[str, Callable[..., Value | None]] = {}
        self.places: dict[str, Span] = {}
        self.steps = 0.0
        self.troubles = self.tries = self.depth = 0

    def get(self, name: str) -> Value | None:
        frame = self.frame
        if frame is self.base:
            self.read.add(name)
        return self.get_global(name) if name in frame.globals else frame.variables.get(name)

    def get_global(self, name: str) -> Value:
        return self.shared.get(name, EMPTY)

    def set(self, name: str, value: Value) -> None:
        frame = self.frame
        if frame is self.base:
            self.written.add(name)
        self.places.pop(name, None)
        self.places[name] = self.span
        (self.shared if name in frame.globals else frame.variables)[name] = value

    def unless_in_doubt(self, value: Value) -> Value:
        """What a statement sets is unknown if it is not known to run."""
        return Unknown(self.doubt) if self.doubt else value

    def lose_track(self, reason: str) -> None:
        """The present statement could have set any variable of its frame."""
        self.frame.opaque = reason
        for name in list(self.frame.variables):
            self.set(name, Unknown(reason))

    def spend(self, steps: float) -> None:
        self.steps += steps
        if self.steps > limits.MATLAB_STEPS:
            raise LimitError(
                f"The MATLAB code takes more than the limit of {limits.MATLAB_STEPS:,} steps. "
                "Look for a loop that never ends, or compute the values in MATLAB and load them."
            )

    def path(self, ending: str = "", note: str = "") -> Path:
        self.spend((len(self.frame.variables) + len(self.shared)) / 100)
        return Path(self.condition, dict(self.frame.variables), dict(self.shared), ending, note)

    def resume(self, path: Path) -> None:
        self.condition = path.condition
        self.frame.variables, self.shared = dict(path.variables), dict(path.shared)

    def reason(self, error: Exception) -> str:
        """Why the present statement cannot be evaluated, with the place where the trouble began."""
        self.troubles += 1
        if isinstance(error, BeyondError) and error.placed:
            return str(error)
        place = str(self.span.place())
        if not isinstance(error, BeyondError):
            return f"{place}: the sizes or the kinds of these values do not fit, or are not supported"
        if self.trace:
            self.trace.want(error.formulas, f"{place}: {error}")
        return f"{place}: {error}"
