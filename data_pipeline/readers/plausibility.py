"""What holds in any economy, and so can show that a column is not what its header says."""

import numpy as np

from data_pipeline.arrays import Floats


def looks_like_logs(values: Floats, per_year: int, smoothest: float = 0.01) -> bool:
    """Logs, and 100 times logs, have a telltale size and, for that size, hardly move.

    `smoothest` is the least standard deviation of a year's growth that levels would have.
    """
    values = values[np.isfinite(values)]
    if len(values) < 10 or values.min() <= 0 or values.max() > 1.25 * values.min():
        return False
    spread = np.diff(np.log(values)).std() * np.sqrt(per_year)
    if values.min() >= 4 and values.max() <= 40:
        return bool(0 < spread < smoothest)
    return bool(values.min() >= 400 and values.max() <= 4000 and 0 < spread < smoothest / 3)
