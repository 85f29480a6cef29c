"""Fit macroeconomic models to data by the method of moments.

Only the names exported here are public. Each is imported on first use, so that starting up is quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from dsgefit.siblings import share_names

share_names()

if TYPE_CHECKING:
    from data_pipeline.errors import DataError as DataError
    from data_pipeline.errors import DsgefitError as DsgefitError
    from data_pipeline.errors import ModelError as ModelError
    from data_pipeline.errors import SettingsError as SettingsError
    from dsgefit.model import Model as Model
    from dsgefit.model import load_model as load_model
    from dsgefit.results.estimate import Result as Result
    from dsgefit.results.solution import Solution as Solution
    from dsgefit.stored import load_result as load_result
    from dsgefit.workflows.atlas.run import atlas as atlas
    from dsgefit.workflows.calibrate import calibrate as calibrate
    from dsgefit.workflows.compare import compare as compare
    from dsgefit.workflows.estimate import estimate as estimate
    from dsgefit.workflows.learning import learn as learn
    from dsgefit.workflows.moments import moments as moments
    from dsgefit.workflows.reproduce import reproduce as reproduce
    from dsgefit.workflows.sensitivity import sensitivity as sensitivity

_HOMES = {
    "calibrate": "dsgefit.workflows.calibrate",
    "moments": "dsgefit.workflows.moments",
    "reproduce": "dsgefit.workflows.reproduce",
    "sensitivity": "dsgefit.workflows.sensitivity",
    "estimate": "dsgefit.workflows.estimate",
    "atlas": "dsgefit.workflows.atlas.run",
    "compare": "dsgefit.workflows.compare",
    "learn": "dsgefit.workflows.learning",
    "load_model": "dsgefit.model",
    "load_result": "dsgefit.stored",
    "Model": "dsgefit.model",
    "Result": "dsgefit.results.estimate",
    "Solution": "dsgefit.results.solution",
    "DsgefitError": "data_pipeline.errors",
    "DataError": "data_pipeline.errors",
    "ModelError": "data_pipeline.errors",
    "SettingsError": "data_pipeline.errors",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'dsgefit' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
