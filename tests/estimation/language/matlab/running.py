"""Run MATLAB code that has no model around it."""

from pathlib import Path

from estimation.language.matlab.files import Files
from estimation.language.matlab.machine import Machine
from estimation.language.matlab.outline import outline
from estimation.language.source import Source, Span
from estimation.language.statements import split_matlab


def run(code, folder=Path("/nowhere"), trace=None, **variables):
    """The machine after the code has run."""
    source = Source("test.m", code, tuple(("test.m", k + 1) for k in range(code.count("\n") + 1)))
    machine = Machine(Files(folder), Span(source, 0, ""), trace)
    program = outline(split_matlab(source))
    machine.base.variables |= variables
    machine.base.functions = program.functions
    machine.guarded(lambda: machine.run(program.body))
    return machine
