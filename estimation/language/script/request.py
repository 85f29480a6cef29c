"""The options of `stoch_simul`."""

import math
import re
from collections.abc import Container

from data_pipeline.prose import listed
from estimation.language.definition import Requested
from estimation.language.grammar import first_token, read_listing
from estimation.language.notes import Notes
from estimation.language.source import Span
from estimation.language.statements import Statement
from estimation.status import UNIT_TOLERANCE

# The options that bear on the result, each with the value that says what dsgefit does anyway.
OPTIONS_THAT_MATTER = {
    "order": 1.0,
    "qz_criterium": 1 + UNIT_TOLERANCE,
    **dict.fromkeys(
        ("loglinear", "relative_irf", "partial_information", "ramsey_policy", "hp_filter",
         "one_sided_hp_filter", "bandpass"),
        0.0,
    ),
}  # fmt: skip
_NOT_FOLLOWED = {
    "relative_irf": "responses are to one standard deviation, in the model's own units",
    "qz_criterium": "a root counts as stable up to a modulus of 1.000001",
    "bandpass_filter": "choose a filter with --filter",
    "one_sided_hp_filter": "choose a filter with --filter",
}


def read_request(statement: Statement, variables: Container[str], notes: Notes) -> Requested:
    options, entries = read_listing(statement.rest)
    if "partial_information" in options:
        raise options["partial_information"].error(
            "Partial information is not supported. Remove the option to solve under full information."
        )
    for option, instead in _NOT_FOLLOWED.items():
        if option in options and not (option == "qz_criterium" and as_ours(option, _number(options, option))):
            notes.warn(
                "option-not-applied",
                f"{statement.span.place()}: the option {option} is not applied; {instead}.",
            )
    smoothing = _number(options, "hp_filter")
    horizon, order = _number(options, "irf"), _number(options, "order")
    names = dict.fromkeys(str(first_token(entry)) for entry in entries)
    if others := [name for name in names if name not in variables]:
        place = statement.span.place()
        notes.notices.append(
            f"{place}: left out of the list, since it takes only variables: {listed(others)}."
        )
    return Requested(
        loglinear="loglinear" in options,
        filter=f"hp:{smoothing:.15g}" if smoothing else "none",
        horizon=None if horizon is None else int(horizon),
        variables=tuple(name for name in names if name in variables),
        order=2 if order is None else int(order),
    )


def as_ours(option: str, value: float | None) -> bool:
    """Whether Dynare does what dsgefit does when the option has this value."""
    return value is not None and math.isclose(value, OPTIONS_THAT_MATTER[option], rel_tol=1e-12)


def _number(options: dict[str, Span], name: str) -> float | None:
    if name not in options:
        return None
    text = options[name].text
    if not re.fullmatch(r"([0-9]{1,12}\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]{1,2})?", text):
        raise options[name].error(f"The option {name} takes a plain number, as in {name}=1.")
    return float(text)
