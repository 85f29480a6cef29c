"""The command being run, which results record so that they can be made again."""

from contextvars import ContextVar

ARGUMENTS: ContextVar[tuple[str, ...]] = ContextVar("arguments", default=())
"""The words after `dsgefit`. Empty in a call from Python, whose `sys.argv` is another program's."""
