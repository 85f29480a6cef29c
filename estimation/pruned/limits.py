"""The largest models that fit in memory, and the refusal of larger ones."""

from data_pipeline.errors import SettingsError

# Variables × (states + shocks)^order, the size of the rules. Memory grows in step with it.
LARGEST_RULES = {2: 2_000_000, 3: 1_000_000}

# The numbers that the rules of one batch may hold.
_BATCH_NUMBERS = 2**22


def check_size(name: str, order: int, variables: int, states: int, shocks: int) -> None:
    size = variables * (states + shocks) ** order
    if size > LARGEST_RULES[order]:
        lower = (
            "order 2" if order == 3 and variables * (states + shocks) ** 2 <= LARGEST_RULES[2] else "order 1"
        )
        raise SettingsError(
            f"{name} is too large for order {order}. With its observables it has {variables} variables, "
            f"{states} states and {shocks} shocks, so variables × (states + shocks)^{order} is {size:,}, "
            f"and the limit is {LARGEST_RULES[order]:,}. Use {lower}, or fewer lags and shocks."
        )


def largest_batch(numbers_each: int) -> int:
    """How many θ to solve at once, when each has rules of this many numbers."""
    return min(2048, max(8, _BATCH_NUMBERS // numbers_each // 8 * 8))
