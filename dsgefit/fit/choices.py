"""Warnings about changes to a model that may not do what they seem to."""

from collections.abc import Collection, Mapping, Sequence

from data_pipeline.cautions import Caution
from data_pipeline.prose import listed
from estimation.model import Model


def choice_warnings(model: Model, changed: Collection[str], logs: Sequence[str]) -> list[Caution]:
    """`changed` are the parameters that are set or estimated, and `logs` the variables put in logs."""
    used = {model.parameters[column] for column in model.parameters_read()}
    cautions = []
    for name, sources in model.computed_from.items():
        moved = [source for source in sources if source in changed]
        if moved and name in used and name not in changed and name not in model.derived:
            text = (
                f"The file computes {name} from {listed(moved)} once, so {name} keeps its old value, as in "
                f"Dynare. Set {name} too, or compute it in the model block or in steady_state_model."
            )
            cautions.append(Caution("computed-once", text))
    if idle := [name for name in changed if name not in used]:
        text = f"Setting {listed(idle)} changes nothing: no equation, steady state or shock uses it."
        cautions.append(Caution("unused-parameter", text))
    if twice := [name for name in logs if name in model.labels and "(log)" in model.labels[name].long_name]:
        text = f"Already in logs in the file, and now the log of a log: {listed(twice)}."
        cautions.append(Caution("log-of-log", text))
    return cautions


def left_out_warning(left: Mapping[str, float], source: str) -> list[Caution]:
    """Naming one of the usual parameters in --free leaves the others at their values in `source`."""
    if not left:
        return []
    values = listed(f"{name} = {value:g}" for name, value in left.items())
    text = (
        f"Only the parameters named by --free are estimated. From {source}, and not from these data, the "
        f"run takes {values}. Add --free or --set for each."
    )
    return [Caution("left-at-default", text)]
