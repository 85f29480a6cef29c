"""Lets one command take the options of another, so that their list and their defaults stand once."""

from collections.abc import Callable, Container
from inspect import Signature, signature
from typing import Annotated, get_args

Command = Callable[..., None]


def options_of(
    source: Command, *, without: Container[str] = (), defaults: bool = True
) -> Callable[[Command], Command]:
    """Typer passes the decorated command the options of `source`, less those in `without`, as keywords.

    The command's own parameters come first, unless they replace one of the same name.
    With `defaults=False`, an option that takes a value is None unless it is typed.
    """

    def decorate(command: Command) -> Command:
        declared = signature(command).parameters.values()
        own = {item.name: item for item in declared if item.kind != item.VAR_KEYWORD}
        shared = {name: item for name, item in signature(source).parameters.items() if name not in without}
        for name, item in shared.items():
            kind, option = get_args(item.annotation)
            if not defaults and kind is not bool:
                shared[name] = item.replace(annotation=Annotated[kind | None, option], default=None)
        merged = {name: item for name, item in own.items() if name not in shared} | shared | own
        command.__signature__ = Signature(list(merged.values()))  # type: ignore[attr-defined]
        return command

    return decorate
