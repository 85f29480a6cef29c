"""Each kind of spending as a share of output, from a level, a ratio or a percentage.

Every reading that the header allows gives a series of shares. Those that no economy could have are
dropped. If several are left, one must fit the rest of the data clearly best; otherwise the user chooses.
"""

import numpy as np

from data_pipeline.arrays import Bools, Floats
from data_pipeline.errors import DataError
from data_pipeline.readers.cells.periods import PER_YEAR
from data_pipeline.readers.headers import SCALES, title_traits
from data_pipeline.readers.levels import Built, is_per_head
from data_pipeline.readers.plausibility import CLEARLY, drift, known, share_a_base, spread
from data_pipeline.readers.roles import Item, Roles
from data_pipeline.readers.share_doubts import (
    DESCRIPTIONS,
    as_percent,
    is_plausible,
    mistaken_identity,
    share_doubts,
    typical_share,
    without_stray_format,
)

_ABOUT = 1.1
_OF_LEVELS = {"constant", "current", "dollars", "local", "per_head", *SCALES}


def share_of_output(item: Item, roles: Roles, years: Bools, remainder: Floats | None = None) -> Built:
    """`remainder`, output less consumption and investment as a share, can tell trade balances apart."""
    item, warnings = without_stray_format(item, years)
    readings = _readings(item, roles)
    form = (
        _given_form(item, roles, readings) if item.form else _settle(item, roles, readings, years, remainder)
    )
    note = f"{item.role}: {item.label}, {DESCRIPTIONS[form]}."
    warnings += share_doubts(item, form, readings[form], years)
    if item.role not in roles.named:
        warnings += mistaken_identity(item, form, readings, years)
    return Built(readings[form], item.label, note, warnings)


def _readings(item: Item, roles: Roles) -> dict[str, Floats]:
    """The share of output under each form that the other columns make possible."""
    output, population = roles.required("output"), roles.optional("population")
    level = _over(item, output)
    readings = {"level": level, "ratio": item.values, "percent": item.values / 100}
    if population and is_per_head(output):
        readings["total"] = level / population.values
    elif population:
        readings["per_head"] = level * population.values
    if nominal := roles.optional("nominal_output"):
        readings["nominal"] = _over(item, nominal)
    if item.column.frequency != output.column.frequency:
        readings["summed"] = level * PER_YEAR[item.column.frequency] / PER_YEAR[output.column.frequency]
    return readings


def _over(item: Item, output: Item) -> Floats:
    """The ratio of two levels, allowing for "millions" in one header and "billions" in the other."""
    scales = [SCALES[word] for each in (item, output) for word in SCALES if word in each.traits]
    both = len(scales) == 2 and item.traits & SCALES.keys() and output.traits & SCALES.keys()
    return item.values / output.values * (scales[0] / scales[1] if both else 1.0)


def _given_form(item: Item, roles: Roles, readings: dict[str, Floats]) -> str:
    if item.form == "ratio" and item.column.percent:
        return "percent"  # the cell holds the ratio, but is read as it is shown
    if item.form == ("per_head" if is_per_head(roles.required("output")) else "total"):
        return "level"
    if item.form not in readings:
        needs = {"nominal": "--column nominal_output=NAME", "summed": "a frequency other than that of output"}
        raise DataError(
            f"{item.option(item.form)} needs {needs.get(item.form, 'a column of population')}. "
            f"If the column is in the units of output, give {item.option('level')}."
        )
    return item.form


def _allowed(item: Item, roles: Roles) -> tuple[list[str], str]:
    """The forms that the headers leave open, and what they rule out."""
    output, nominal, traits = roles.required("output"), roles.optional("nominal_output"), item.traits
    if item.column.percent:
        return ["percent"], ""
    if traits & {"percent", "share", "rate"} and not traits & SCALES.keys():
        return ["percent", "ratio"], ""
    if "index" in traits or share_a_base(item.values, output.values, roles.per_year):
        return [], "It is an index, which does not show its share of output."
    deflated = ["nominal"] if nominal and _deflates(item, nominal) else []
    if "current" in traits and "current" not in output.traits:
        return (
            deflated,
            "It is at current prices, so it needs output at current prices in the same units (--column "
            "nominal_output=NAME).",
        )
    if not _comparable(item, output):
        return [], "Its header and that of output give different prices or currencies."
    if is_per_head(item) and not is_per_head(output):
        return (
            ["per_head"],
            "It is per head and output is not, which needs population in matching units, "
            f"or {output.option('per_head')}.",
        )
    if is_per_head(output) and not is_per_head(item) and traits & {"million", "billion"}:
        return ["total"], "Output is per head and it is not, which needs population in matching units."
    forms = ["level", "summed", *deflated] + ["total"] * (not is_per_head(item))
    if traits & _OF_LEVELS:
        return forms, ""
    if "index" in (titled := title_traits(item.column)) and not titled & {"percent", "share"}:
        return forms, "By the title it is an index, which does not show its share of output."
    return [*forms, "percent", "ratio"], ""


def _deflates(item: Item, nominal: Item) -> bool:
    alike = is_per_head(nominal) == is_per_head(item) and nominal.column.frequency == item.column.frequency
    return alike and _comparable(item, nominal)


def _comparable(item: Item, output: Item) -> bool:
    both = item.traits | output.traits
    return not (both >= {"current", "constant"} or both >= {"dollars", "local"})


def _settle(
    item: Item, roles: Roles, readings: dict[str, Floats], years: Bools, remainder: Floats | None
) -> str:
    allowed, obstacle = _allowed(item, roles)
    forms = [
        form
        for form in allowed
        if form in readings and is_plausible(item, typical_share(item, readings[form], years))
    ]
    # Under a header that says percent, values that hardly move may be fractions all the same.
    may_be_fractions = "ratio" in forms and spread(known(item.values, years)) < 0.15
    if "percent" in forms and "percent" in item.traits and not may_be_fractions:
        return "percent"
    if not np.any(known(item.values, years)) or not len(known(readings["level"], years)):
        return "level"  # an empty or constant series is reported with the sample
    rivals = {form: readings[form] for form in forms}
    if "level" in allowed and "level" not in forms:
        rivals |= _in_other_units(item, readings["level"], forms, years)
    if len(rivals) > 1:
        rivals = _best(item, roles, rivals, years, remainder) or rivals
    if len(rivals) == 1 and "rescaled" not in rivals:
        return next(iter(rivals))
    raise DataError(_question(item, rivals, readings, years, obstacle))


def _in_other_units(item: Item, level: Floats, forms: list[str], years: Bools) -> dict[str, Floats]:
    """Billions beside millions are small numbers, which could pass for percentages or ratios."""
    factors = (1e3, 1e6, 1e9) if "percent" in forms else (1e3,) if "ratio" in forms else ()
    fitting = [factor for factor in factors if is_plausible(item, typical_share(item, level * factor, years))]
    return {"rescaled": level * fitting[0]} if fitting else {}


def _best(
    item: Item, roles: Roles, rivals: dict[str, Floats], years: Bools, remainder: Floats | None
) -> dict[str, Floats]:
    """The reading that fits clearly best or, failing that, the one that other columns bear out."""
    misfits = _misfits(item, rivals, years, remainder)
    best = min(rivals, key=misfits.__getitem__) if misfits else ""
    if item.role != "trade_balance" and "level" in rivals and best != "level":
        return {}  # a level can be steadier than its share too, where output swings widely
    if best and all(CLEARLY * misfits[best] < misfits[form] for form in misfits if form != best):
        return {best: rivals[best]}
    form, is_balance = "", item.role == "trade_balance" and _is_exports_less_imports(item, roles, years)
    if is_balance:
        form = _form_of("exports", roles, years)
    may_follow = item.role == "investment" or (is_balance and _may_be_level("exports", roles, years))
    if not form and best == "level" and may_follow:
        form = "level" if _form_of("consumption", roles, years) == "level" else ""
    return {form: rivals[form]} if form in rivals else {}


def _misfits(
    item: Item, rivals: dict[str, Floats], years: Bools, remainder: Floats | None
) -> dict[str, float]:
    if item.role != "trade_balance":
        # A share of output is steady; under the wrong reading it inherits the trend of output.
        return {form: drift(shares, years) for form, shares in rivals.items()}
    if remainder is None:
        return {}
    # What the trade balance leaves of the remainder is government spending, which is smooth. A balance
    # of zero competes too, so that a reading cannot win merely by being small.
    balances = rivals | {"": np.zeros_like(remainder)}
    return {form: spread(np.diff(known(remainder - shares, years))) for form, shares in balances.items()}


def _is_exports_less_imports(item: Item, roles: Roles, years: Bools) -> bool:
    exports, imports = roles.as_evidence("exports"), roles.as_evidence("imports")
    if not exports or not imports:
        return False
    gap = spread(known(exports.values - imports.values - item.values, years))
    return gap < 0.5 * spread(known(item.values, years))


def _may_be_level(role: str, roles: Roles, years: Bools) -> bool:
    """Whether another column gives about as steady a share if it is a level as if it is a percentage."""
    item = roles.as_evidence(role)
    misfits = _misfits(item, _readings(item, roles), years, None) if item else {}
    return bool(misfits) and misfits["level"] < _ABOUT * misfits["percent"]


def _form_of(role: str, roles: Roles, years: Bools) -> str:
    """The form of another column, if it has one beyond doubt."""
    item = roles.as_evidence(role)
    try:
        return (item.form or _settle(item, roles, _readings(item, roles), years, None)) if item else ""
    except DataError:
        return ""


def _question(
    item: Item, rivals: dict[str, Floats], readings: dict[str, Floats], years: Bools, obstacle: str
) -> str:
    shown = rivals if len(rivals) > 1 else {form: readings[form] for form in ("level", "ratio", "percent")}
    choices = "; ".join(
        f"{as_percent(typical_share(item, values, years))} as {DESCRIPTIONS[form]} "
        f"({'convert it' if form == 'rescaled' else item.option(form)})"
        for form, values in shown.items()
    )
    problem = "can be read in more than one way" if len(rivals) > 1 else "is not in any form that fits output"
    advice = (
        "Give the option that is right."
        if len(rivals) > 1
        else "Convert it to the units of output, or give the option that is right."
    )
    may_be_logs = len(rivals) <= 1 or typical_share(item, readings["level"], years) > 0.35
    if may_be_logs and item.role != "trade_balance" and not (obstacle or item.logs):
        advice += f" If it is in logs, give {item.log_options}."
    if item.role == "consumption":
        advice += " --column consumption=none does without it."
    return " ".join(
        filter(
            None,
            [
                f"The {item.label} {problem}.",
                obstacle,
                f"Its typical share of output would be {choices}.",
                advice,
            ],
        )
    )
