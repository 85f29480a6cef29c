"""An option is defined once, and reaches Python, the command line and job files."""

import inspect
import subprocess
import sys

import pytest
from typer.main import get_command

import dsgefit
from data_pipeline.moments.statistics import Statistics
from dsgefit.cli.main import app
from dsgefit.country.options import CalibrateOptions, CountryData, CountryModel
from dsgefit.fit.job import estimator_of, inference_of
from dsgefit.jobfile.table import JOB_KEYS
from dsgefit.options.echo import as_flags
from dsgefit.options.groups import Fitting, Intervals
from dsgefit.options.spec import chosen, options_in
from estimation.inference.uncertainty import Inference
from estimation.study import Estimator


@pytest.mark.parametrize("name", [name for name in dsgefit.__all__ if name.islower()])
def test_public_functions_spell_out_and_explain_their_arguments(name):
    function = getattr(dsgefit, name)
    arguments = inspect.signature(function).parameters.values()
    assert not [argument for argument in arguments if argument.kind == argument.VAR_KEYWORD]
    if hasattr(function, "__signature__"):
        assert all(f"    {argument.name}: " in function.__doc__ for argument in arguments)


def test_each_option_of_a_fit_is_a_keyword_a_flag_and_a_key():
    flags = {flag for item in get_command(app).commands["calibrate"].params for flag in item.opts}
    for name, spec in (options_in(Fitting) | options_in(Intervals)).items():
        shown = None if spec.default == {} else spec.default  # a signature has no mutable default
        assert inspect.signature(dsgefit.calibrate).parameters[name].default == shown
        assert spec.flag(name) in flags and name in JOB_KEYS


def test_the_engine_has_the_same_defaults():
    assert (estimator_of(Fitting(), Statistics([])), inference_of(Intervals())) == (Estimator(), Inference())


def test_wrong_calls_are_explained():
    with pytest.raises(dsgefit.SettingsError, match=r"Did you mean.* starts"):
        dsgefit.calibrate("ARG", startz=3)
    with pytest.raises(TypeError, match="multiple values"):
        dsgefit.calibrate("ARG", country="MEX")
    with pytest.raises(TypeError, match="too many"):
        dsgefit.calibrate("ARG", "hp")


def test_choices_take_any_letter_case():
    assert chosen(CalibrateOptions, {"method": "SMM", "labour": "Employment"}) == CalibrateOptions(
        method="smm", labour="employment"
    )


def test_options_are_written_back_as_flags():
    given = {"country": "ARG", "start": 1970, "set": {"rho": 0.5}, "targets": ["std(y)", "std(c)"]}
    words = as_flags(chosen(CountryData, given), chosen(CountryModel, given))
    assert " ".join(words) == "ARG --start 1970 --set rho=0.5 --target std(y) --target std(c)"
    assert as_flags(chosen(Fitting, {"weights": [[1.0]]})) is None


def test_a_function_outlives_the_import_of_its_folder():
    script = (
        "import dsgefit.atlas.run, dsgefit.learn; assert callable(dsgefit.atlas) and callable(dsgefit.learn)"
    )
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
