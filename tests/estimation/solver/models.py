"""Helpers for tests that need a model and rows of its parameters."""

import numpy as np

from estimation.solver.load import load


def write_model(folder, text):
    path = folder / "model.mod"
    path.write_text(text, encoding="utf-8")
    return path


def from_text(folder, text, defines=None):
    return load(write_model(folder, text), defines)


def rows(model, **changes):
    """The defaults, with these parameters set to numbers or to one value a row."""
    params = np.tile(model.defaults, (max(map(np.size, changes.values()), default=1), 1))
    for name, values in changes.items():
        params[:, model.position(name)] = values
    return params
