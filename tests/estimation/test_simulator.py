from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from data_pipeline.errors import SettingsError
from data_pipeline.moments.custom import FunctionError
from data_pipeline.moments.filters import Filter
from data_pipeline.moments.statistics import Statistics
from data_pipeline.moments.targets import Sample, Targets
from estimation.moments.observed import Link
from estimation.noise import with_errors
from estimation.simulator import PythonModel
from estimation.status import Status
from estimation.study import Estimator, Study
from tests.estimation.moments.economies import written

SMM = Estimator("smm", evaluate=True)


def autoregression(params, rng, periods):
    if params["rho"] > 2:
        raise ValueError("too persistent")
    y = lfilter([1], [1, -params["rho"]], rng.standard_normal(50 + periods))
    return pd.DataFrame({"y": y if params["rho"] < 1 else np.nan * y, "note": "text"})


@pytest.fixture(scope="module")
def model():
    return PythonModel(autoregression, {"rho": 0.6})


def moments_of(model, targets, links=None, estimator=SMM):
    return Study(model, model.defaults, (), targets, links or {}, estimator).moments(targets.statistics)


def typed(*names):
    return Targets(Statistics(names), np.ones(len(names)))


def test_a_simulator_meets_typed_in_targets_with_arithmetic_and_noise(model):
    noisy = with_errors(model, ["stderr(y)"])
    moments = moments_of(noisy, typed("var(y)", "cov(y,y(-1))", "var(e)"), {"e": Link("y - rho*y(-1)")})
    values, _ = moments(np.array([[0.6, 0.5]]))
    assert values[0] == pytest.approx([1 / 0.64 + 0.25, 0.6 / 0.64, 1], rel=0.03)


def test_the_same_draws_serve_every_theta_and_nan_is_infeasible(model):
    moments = moments_of(model, typed("std(y)"), estimator=Estimator("smm", simulations=2, evaluate=True))
    (below, middle, above, failed), status = moments(np.array([[0.6 - 1e-6], [0.6], [0.6 + 1e-6], [1.5]]))
    assert above - middle == pytest.approx(middle - below, rel=1e-3)
    assert np.isnan(failed) and status.tolist() == [0, 0, 0, Status.NOT_SIMULATED]


def test_a_failure_names_the_function_and_theta(model):
    with pytest.raises(
        FunctionError, match=r"autoregression failed with ValueError: too persistent, at rho = 3\."
    ):
        moments_of(model, typed("std(y)"))(np.array([[3.0]]))

    def fussy(frame):
        return 1 / int(frame["y"].std() < 1.5)

    sample = Sample({"y": np.sin(np.arange(200.0))}, {"y": Filter("none")})
    targets = sample.targets(Statistics(sample.custom(fussy, "fussy")))
    with pytest.raises(FunctionError, match=r"fussy failed with ZeroDivisionError.*at rho = 0\.95\."):
        moments_of(model, targets, estimator=Estimator("smm", simulations=2, evaluate=True))(
            np.array([[0.1], [0.95]])
        )


def returning(make, params, rng, periods):
    return make(params, periods)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda params, periods: np.zeros(periods), "returned ndarray.*DataFrame"),
        (lambda params, periods: pd.DataFrame({"y": np.zeros(5)}), "5 rows for 50 periods"),
        (lambda params, periods: pd.DataFrame(np.zeros((periods, 2))), "a name of its own"),
        (lambda params, periods: params["beta"], "KeyError: 'beta'.*give it bounds or a value"),
        (
            lambda params, periods: pd.DataFrame({"y": np.random.default_rng().random(periods)}),
            "argument rng",
        ),
    ],
)
def test_a_simulator_that_cannot_be_used_is_refused_at_once(make, message):
    with pytest.raises(FunctionError, match=f"The function returning.*{message}"):
        PythonModel(partial(returning, make), {"rho": 0.5})


def test_what_a_simulator_cannot_do_is_refused_with_the_reason(model):
    with pytest.raises(SettingsError, match=r"no analytic moments\. Use the method smm"):
        moments_of(model, typed("std(y)"), estimator=Estimator(evaluate=True))
    with pytest.raises(SettingsError, match="no shocks that a response could be measured to"):
        moments_of(model, typed("irf(y,e,1)"))


def test_responses_can_be_simulated_and_population_moments_too(tmp_path):
    linear = written(
        tmp_path, "var y; varexo e; model(linear); y = 0.6*y(-1) + e; end; shocks; var e = 4; end;"
    )
    rng = np.random.default_rng(0)
    sample = Sample({name: rng.standard_normal(400) for name in "ye"}, dict.fromkeys("ye", Filter("none")))
    targets = sample.targets(Statistics(["irf(y,e,0)", "irf(y,e,2)", "var(y)"]))
    for view in ("filtered", "population"):
        values, _ = moments_of(linear, targets, estimator=Estimator("smm", view, evaluate=True))(
            linear.defaults[None]
        )
        assert values[0] == pytest.approx([2, 0.72, 4 / 0.64], rel=0.08)
