"""The one way from a loaded model to the same model at another order."""

from data_pipeline.errors import SettingsError
from estimation.model import Model
from estimation.solver.compiled import CompiledModel

ORDERS = (1, 2, 3)


def at_order(model: Model, order: int) -> Model:
    """The model itself at order 1, and its pruned approximation above that. A model too large is refused."""
    if type(order) is not int or order not in ORDERS:
        raise SettingsError(f"The order must be 1, 2 or 3, not {order!r}.")
    if order == 1:
        return model
    if not isinstance(model, CompiledModel):
        raise SettingsError(
            f"Order {order} expands a model file's equations under rational expectations. It does not apply "
            "to learning, or to a model that is a Python function. Use order 1."
        )
    from estimation.pruned.model import PrunedModel  # a first-order run must not pay for this

    return PrunedModel(model, order)
