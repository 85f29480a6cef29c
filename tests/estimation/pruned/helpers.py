"""Small conveniences for the tests of pruned models."""

from pathlib import Path

import numpy as np

from data_pipeline.moments.quantity import Quantity
from estimation.orders import at_order
from estimation.solver.load import load

HERE = Path(__file__).parent
FILES = {
    path.stem: path for path in [*HERE.glob("models/*.mod"), *HERE.parents[2].glob("examples/risk/*.mod")]
}


def model_of(name, order):
    return at_order(load(FILES.get(name, name)), order)


def written(folder, text, order):
    (folder / "model.mod").write_text(text)
    return at_order(load(folder / "model.mod"), order)


def process_of(model, texts=None):
    quantities = [Quantity(text) for text in texts or model.declared_variables]
    return model.process(model.defaults[None], quantities)


def autocovariances(process, lags):
    """[lags + 1, Q, Q] at the first θ: Cov(x[t], y[t-lag])."""
    count = process.means().shape[1]
    lag, x, y = np.indices((lags + 1, count, count)).reshape(3, -1)
    weights = np.zeros((len(lag), lags + 1, 2))
    weights[np.arange(len(lag)), lag, 0] = 1
    return process.autocovariances(np.column_stack([x, y]), weights)[0].reshape(lags + 1, count, count)
