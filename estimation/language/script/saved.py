"""`load_params_and_steady_state`: a text file of names, each followed by its value."""

import re

from estimation.language.blocks.declarations import PARAMETER
from estimation.language.expression import number
from estimation.language.matlab.files import Files, read_source
from estimation.language.matlab.values import BeyondError
from estimation.language.script.state import State
from estimation.language.source import Span
from estimation.language.statements import Statement


def load_saved(statement: Statement, files: Files, state: State) -> None:
    name = statement.rest.text.strip("() \t\n").strip("'\"")
    try:
        path = files.find(name)
    except BeyondError:
        path = ""
    if not path:
        raise statement.span.error(f"There is no file {name} beside the model. Copy it there.")
    source = read_source(files.folder / path, path)
    words = [Span(source, found.start(), found[0]) for found in re.finditer(r"\S+", source.text)]
    if len(words) % 2:
        raise words[-1].error("Each line of this file holds a name and its value.")
    for word, text in zip(words[::2], words[1::2], strict=True):
        try:
            value = float(text.text)
        except ValueError:
            raise text.error(f"The value of {word.text} is not a number.") from None
        kind = state.declared.kinds.get(word.text)
        if kind == PARAMETER:
            state.set_parameter(word.text, value, frozenset())
        elif kind:
            state.set_start(word.text, number(value))
        elif not word.text.startswith("AUX_"):  # Dynare saves its own auxiliary variables too
            state.notes.warn("skipped-statement", f"{word.place()}: the model has no {word.text} to set.")
