"""What a failure says about the file, and the steady state that a file asks not to check."""

import numpy as np
import pytest

from data_pipeline.errors import ModelError
from estimation.solver.diagnosis import solve_or_explain
from estimation.status import Status
from tests.estimation.solver.models import from_text, rows

DRIFT = """
var p x; varexo e; parameters g m; g = 0.02; m = 3;
model; [name='prices'] p = p(-1) + g + x - m; x = 1.5 + 0.5*x(-1) + e; end;
steady_state_model; p = 1; x = m; end;
"""


def failure(model):
    with pytest.raises(ModelError) as caught:
        solve_or_explain(model, model.defaults)
    return str(caught.value)


@pytest.mark.parametrize(
    ("equation", "cause"),
    [
        ("y = a*y(-1) + e", "no value to a"),
        ("y = log(-1 - y^2)", "steady state"),
        ("y = 2*y(-1)", "no stable"),
    ],
)
def test_a_failure_shows_the_lines_that_were_skipped(tmp_path, equation, cause):
    text = f"var y; varexo e; parameters a; model; {equation}; end;\n"
    assert "warnings" not in failure(from_text(tmp_path, text))
    message = failure(from_text(tmp_path, text + "load values"))
    assert cause in message
    assert "line 2: `load values` was skipped" in message


def test_an_unset_parameter_is_traced_to_the_one_behind_it(tmp_path):
    model = from_text(tmp_path, "var y; varexo e; parameters a r; a = 1/(1 + r); model; y = a*e; end;")
    assert "such as r. Assign those in the file" in failure(model)


def test_nocheck_allows_a_drift_and_names_it(tmp_path):
    assert "equation 1 [prices]" in failure(from_text(tmp_path, DRIFT))
    model = from_text(tmp_path, DRIFT + "steady(nocheck);")
    linear, solution = solve_or_explain(model, model.defaults)
    np.testing.assert_allclose(linear.steady_state[0], [1, 3])
    np.testing.assert_allclose(solution.F, [[1, 0.5], [0, 0.5]])
    assert "-0.02 in equation 1 [prices]" in model.warnings[0]


def test_nocheck_still_checks_the_equations_that_hold_in_the_file(tmp_path):
    model = from_text(tmp_path, DRIFT + "steady(nocheck);")
    status = model.linearise(rows(model, g=[0.5, 0.02], m=[3, 4])).status
    assert list(status) == [Status.OK, Status.NO_STEADY_STATE]


def test_a_needless_nocheck_gives_no_warning(tmp_path):
    assert from_text(tmp_path, DRIFT + "g = 0; steady(nocheck);").warnings == ()
