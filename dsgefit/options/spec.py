"""How an option is defined, and how Python functions, flags and job keys follow from that definition.

An option is a field of a small frozen dataclass, a group:

    @dataclass(frozen=True, kw_only=True)
    class Display:
        horizon: int = option(20, "Periods of each impulse response.", "N", whole(1, 1000), typed=int)

A command's options are a dataclass that inherits its groups. `keywords_of` makes them the keyword
arguments of a function, and `dsgefit.cli.flags.flags_of` the flags of a command.
"""

import inspect
import textwrap
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Literal, ParamSpec, TypeVar

from data_pipeline.errors import SettingsError, suggest

Keywords = ParamSpec("Keywords")
Outcome = TypeVar("Outcome")
Group = TypeVar("Group")

Check = Callable[[str, Any], Any]
"""Takes an option's name and value. Returns the value in its one proper form, or raises SettingsError."""

Typed = type[str] | type[int] | type[float] | type[bool] | Literal["list", "pairs", "numbers"] | None
"""What follows the flag: one value, nothing (bool), or repeatedly a word, NAME=VALUE or NAME=NUMBER.
None is for what cannot be typed, such as a function."""


@dataclass(frozen=True)
class Option:
    default: Any
    help: str
    metavar: str
    check: Check
    typed: Typed
    spelling: str
    positional: bool

    def flag(self, name: str) -> str:
        return self.spelling or f"--{name.replace('_', '-')}"


def option(
    default: Any,
    help: str,
    metavar: str = "",
    check: Check = lambda name, value: value,
    *,
    typed: Typed = str,
    flag: str = "",
    positional: bool = False,
) -> Any:
    """A dataclass field that is an option. `flag` is needed only where it differs from the field's name.

    Editors see that one is `positional` only if its class lacks `kw_only=True`, so put `_: KW_ONLY` after it.
    """
    about = {"option": Option(default, help, metavar, check, typed, flag, positional)}
    if isinstance(default, dict):
        return field(default_factory=dict, metadata=about, kw_only=not positional)
    return field(default=default, metadata=about, kw_only=not positional)


def options_in(group: Any) -> dict[str, Option]:
    """The options of a group or command, in the order in which its groups are listed."""
    declared = {spec.name: spec.metadata["option"] for spec in fields(group)}
    owner = group if isinstance(group, type) else type(group)
    order = [name for base in owner.__mro__ for name in inspect.get_annotations(base)]
    return {name: declared[name] for name in order if name in declared}


def given_options(options: Mapping[str, Any], command: type) -> dict[str, Any]:
    """The options that are given, since None means the default. An unknown name is refused."""
    known = options_in(command)
    for name in options:
        if name not in known:
            raise SettingsError(f"There is no option '{name}'. {suggest(name, known)}")
    return {name: value for name, value in options.items() if value is not None}


def chosen(group: type[Group], options: Mapping[str, Any]) -> Group:
    """The group, with those of `options` that belong to it checked, and the defaults for the rest."""
    own = {name: spec for name, spec in options_in(group).items() if options.get(name) is not None}
    return group(**{name: spec.check(name, options[name]) for name, spec in own.items()})


def keywords_of(
    command: Callable[Keywords, Any],
) -> Callable[[Callable[[dict[str, Any]], Outcome]], Callable[Keywords, Outcome]]:
    """Turn a function of the given options into a public one, with an argument for each option.

    Editors and mypy take the arguments from the dataclass `command`, and `help()` explains each.
    """
    assert isinstance(command, type)
    options, declared = options_in(command), inspect.signature(command).parameters
    arguments = [
        declared[name].replace(default=None) if isinstance(spec.default, dict) else declared[name]
        for name, spec in options.items()
    ]
    arguments.sort(key=lambda argument: argument.kind)
    positional = [argument for argument in arguments if argument.kind != argument.KEYWORD_ONLY]

    def decorate(function: Callable[[dict[str, Any]], Outcome]) -> Callable[Keywords, Outcome]:
        def public(*values: Any, **keywords: Any) -> Outcome:
            named = {argument.name: value for argument, value in zip(positional, values, strict=False)}
            if len(values) > len(positional) or named.keys() & keywords.keys():
                inspect.signature(public).bind(*values, **keywords)  # raises Python's usual TypeError
            return function(given_options(named | keywords, command))

        # Not functools.wraps: documentation tools would follow it, and miss the arguments.
        public.__module__ = function.__module__
        public.__name__ = public.__qualname__ = function.__name__
        returns = inspect.signature(function).return_annotation
        public.__signature__ = inspect.Signature(arguments, return_annotation=returns)  # type: ignore[attr-defined]
        explained = [_explained(argument.name, options[argument.name]) for argument in arguments]
        public.__doc__ = "\n".join([inspect.getdoc(function) or "", "", "Args:", *explained])
        return public

    return decorate


def _explained(name: str, spec: Option) -> str:
    choices = f" One of: {spec.metavar.replace('|', ', ')}." if "|" in spec.metavar else ""
    text = f"{name}: {spec.help}{choices}"
    return textwrap.fill(text, 100, initial_indent=" " * 4, subsequent_indent=" " * 8, break_on_hyphens=False)
