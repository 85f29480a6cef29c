"""The largest models that fit in memory, and the refusal of larger ones."""

from data_pipeline.errors import SettingsError

# Variables × (states + shocks)^order, the size of the rules. Memory grows by about 1 kB for each unit of it.
LARGEST_RULES = {2: 1_200_000, 3: 1_000_000}

# The equations are solved as one dense system.
MOST_VARIABLES = 1_000

# The numbers that the rules of one batch may hold.
_BATCH_NUMBERS = 2**22


def check_size(name: str, order: int, variables: int, states: int, shocks: int) -> None:
    """Refuse a model that would need over 2 GB. The counts include what its observables add."""
    if variables > MOST_VARIABLES:
        raise SettingsError(
            f"{name} is too large for order {order}: it has {variables:,} variables with auxiliary ones, "
            f"and the limit is {MOST_VARIABLES:,}. Use order 1."
        )
    size = variables * (states + shocks) ** order
    if size > LARGEST_RULES[order]:
        lower = 2 if variables * (states + shocks) ** 2 <= LARGEST_RULES[2] else 1
        raise SettingsError(
            f"{name} is too large for order {order}. Counting auxiliary ones, it has {variables} variables, "
            f"{states} states and {shocks} shocks, so variables × (states + shocks)^{order} is {size:,}, "
            f"and the limit is {LARGEST_RULES[order]:,}. Use order {lower}, or fewer lags and shocks."
        )


def largest_batch(numbers_each: int) -> int:
    """How many θ to solve at once, when each has rules of this many numbers."""
    return min(2048, max(8, _BATCH_NUMBERS // numbers_each // 8 * 8))
