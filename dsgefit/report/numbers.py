"""How many digits a number shows."""

import math

MISSING = "–"


def format_number(value: float | None, digits: int = 3, decimals: int | None = None) -> str:
    """`digits` significant digits (0.000940, 9.21, 1.20e-07), or exactly `decimals` decimal places.

    Digits before the point are never rounded away below ten million. None and NaN give a dash.
    """
    if value is None or math.isnan(value):
        return MISSING
    if math.isinf(value):
        return "inf" if value > 0 else "-inf"
    if decimals is not None:
        return f"{value:z.{decimals}f}"
    if value == 0:
        return "0"
    scientific = f"{value:.{digits - 1}e}"
    # The exponent after rounding, so that 0.9996 gives 1.00 and not 1.000.
    exponent = int(scientific.partition("e")[2])
    if not -4 <= exponent < 7:
        return scientific
    return f"{value:.{max(digits - 1 - exponent, 0)}f}"
