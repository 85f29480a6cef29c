"""Fit macroeconomic models to data by the method of moments.

Only the names exported here are public. Each is imported on first use, so that starting up is quick.
"""

import sys
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any

from dsgefit.siblings import share_names

share_names()

if TYPE_CHECKING:
    from data_pipeline.errors import DataError as DataError
    from data_pipeline.errors import DsgefitError as DsgefitError
    from data_pipeline.errors import ModelError as ModelError
    from data_pipeline.errors import SettingsError as SettingsError
    from dsgefit.atlas.result import Atlas as Atlas
    from dsgefit.atlas.run import atlas as atlas
    from dsgefit.compare.result import Comparison as Comparison
    from dsgefit.compare.run import compare as compare
    from dsgefit.contrast.result import Contrast as Contrast
    from dsgefit.contrast.run import contrast as contrast
    from dsgefit.country.moments import moments as moments
    from dsgefit.country.result import Calibration as Calibration
    from dsgefit.country.result import DataMoments as DataMoments
    from dsgefit.country.run import calibrate as calibrate
    from dsgefit.fit.result import Result as Result
    from dsgefit.jobfile.run import estimate as estimate
    from dsgefit.learn.result import LearningResult as LearningResult
    from dsgefit.learn.run import learn as learn
    from dsgefit.reproduce.result import PublishedTables as PublishedTables
    from dsgefit.reproduce.result import Reproduction as Reproduction
    from dsgefit.reproduce.run import reproduce as reproduce
    from dsgefit.sensitivity.result import Sensitivity as Sensitivity
    from dsgefit.sensitivity.run import sensitivity as sensitivity
    from dsgefit.solve.model import Model as Model
    from dsgefit.solve.model import load_model as load_model
    from dsgefit.solve.result import Solution as Solution
    from dsgefit.stored.load import load_result as load_result

_HOMES = {
    "calibrate": "dsgefit.country.run",
    "moments": "dsgefit.country.moments",
    "reproduce": "dsgefit.reproduce.run",
    "sensitivity": "dsgefit.sensitivity.run",
    "estimate": "dsgefit.jobfile.run",
    "atlas": "dsgefit.atlas.run",
    "compare": "dsgefit.compare.run",
    "contrast": "dsgefit.contrast.run",
    "learn": "dsgefit.learn.run",
    "load_model": "dsgefit.solve.model",
    "load_result": "dsgefit.stored.load",
    "Model": "dsgefit.solve.model",
    "Result": "dsgefit.fit.result",
    "Calibration": "dsgefit.country.result",
    "DataMoments": "dsgefit.country.result",
    "Solution": "dsgefit.solve.result",
    "Sensitivity": "dsgefit.sensitivity.result",
    "Atlas": "dsgefit.atlas.result",
    "Comparison": "dsgefit.compare.result",
    "Contrast": "dsgefit.contrast.result",
    "Reproduction": "dsgefit.reproduce.result",
    "PublishedTables": "dsgefit.reproduce.result",
    "LearningResult": "dsgefit.learn.result",
    "DsgefitError": "data_pipeline.errors",
    "DataError": "data_pipeline.errors",
    "ModelError": "data_pipeline.errors",
    "SettingsError": "data_pipeline.errors",
}
__all__ = list(_HOMES)


class _Package(ModuleType):
    """`dsgefit.atlas` is a function, though a folder has the same name."""

    def __getattr__(self, name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'dsgefit' has no attribute {name!r}")
        return getattr(import_module(_HOMES[name]), name)

    def __setattr__(self, name: str, value: Any) -> None:
        # Importing a folder would otherwise put it in the function's place.
        if not (name in _HOMES and isinstance(value, ModuleType)):
            super().__setattr__(name, value)

    def __dir__(self) -> list[str]:
        return __all__


sys.modules[__name__].__class__ = _Package
