"""Steady states from MATLAB code, at many θ, against closed forms."""

import numpy as np
import pytest

from data_pipeline.errors import ModelError, SettingsError
from estimation.solver.diagnosis import solve_or_explain
from estimation.solver.load import load
from estimation.status import Status
from tests.estimation.solver.models import rows

# The steady state is y = sqrt(a), of either sign, and z = b y.
MODEL = """var y z; varexo e; parameters a b n; a = 4; b = 3; n = 2;
model; y*y(-1) = a + e; z = b*y; end;
"""
NEW_FORM = """function [ys, params, check] = test_steadystate(ys, exo, M_, options_)
for i = 1:M_.param_nbr, eval([M_.param_names{i} ' = M_.params(' int2str(i) ');']); end, check = 0;
BODY
z = b*y;
for i = 1:M_.param_nbr, eval(['params(' num2str(i) ') = ' M_.param_names{i} ';']); end
for i = 1:M_.orig_endo_nbr, ys(i) = eval(M_.endo_names{i}); end
"""
OLD_FORM = """function [ys, check] = test_steadystate(junk, ys)
global M_; for i = 1:size(M_.param_names, 1), eval([deblank(M_.param_names(i, :)) ' = M_.params(i);']); end
check = 0; BODY
M_.params(strmatch('b', M_.param_names, 'exact')) = b;
ys = [y; b*y];
"""
A = np.array([0.3, 4, 9, 50])


@pytest.fixture
def project(write):
    def project(body, form=NEW_FORM, more=""):
        write(form.replace("BODY", body), "test_steadystate.m")
        return load(write(MODEL + more))

    return project


def levels(model, **changes):
    linear = model.linearise(rows(model, **changes))
    assert not linear.status.any()
    return linear.steady_state.T


def failure(model, **changes):
    with pytest.raises(ModelError) as caught:
        solve_or_explain(model, rows(model, **changes)[0])
    return str(caught.value)


@pytest.mark.parametrize(
    ("body", "sign"),
    [
        ("y = sqrt(a);", 1),
        ("if a > 5, y = exp(log(a - 5 + 5)/2) + 0*log(a - 5); else y = a^0.5; end", 1),
        ("y = 1; while abs(y^2 - a) > 1e-13, y = (y + a/y)/2; end", 1),
        ("y = fzero(@(x) x^2 - a, [-10 0]);", -1),
        ("y = fzero(@(x, c) x^2 - c, 1, [], a);", 1),
        (
            "[x, ~, flag] = fsolve(@(x) [x(1)*x(2) - a; x(1) - x(2)], [-1 -3]); y = x(1); check = flag < 1;",
            -1,
        ),
        ("y = csolve(@(x, c) x.^2 - c, 1, [], 1e-8, 100, a);", 1),
        ("y = dynare_solve(@(x, c) x^2 - c, 1, options_, a);", 1),
        ("y = lsqnonlin(@(x) [x^2 - a; x^4 - a^2], 1, 0, 100);", 1),
        ("y = fsolve(@(x) x - fzero(@(w) w*x - a, 1), 1);", 1),
        ("w = fsolve(@(x) x^4 - a, 1); y = fsolve(@(x) log(x) - 2*log(w), 1);", 1),
        ("if a > 5, y = 1/fzero(@(x) sqrt(a - 5)*(x^2*a - 1), 0.3); else y = sqrt(a); end", 1),
    ],
)
def test_the_code_holds_at_every_theta(project, body, sign):
    model = project(body)
    np.testing.assert_allclose(levels(model, a=A), sign * np.sqrt(A) * [[1], [3]], rtol=1e-12)
    assert (model.warnings, model.derived, model.frozen) == ((), frozenset(), {})


@pytest.mark.parametrize("form", [NEW_FORM, OLD_FORM, OLD_FORM.replace("check]", "check, more]")])
def test_both_forms_set_parameters(project, form):
    model = project("y = fzero(@(x) x^2 - a, 1); b = 1/y;", form)
    np.testing.assert_allclose(levels(model, a=A), [np.sqrt(A), np.ones(4)])
    with pytest.raises(SettingsError, match=r"test_steadystate\.m of test computes it"):
        model.position("b")


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("y = sqrt(a); if a > 5, ys = []; check = 1; return; end", "line 3: it reports a failure"),
        ("y = sqrt(a); if a > 5, check = 1; end", "it reports a failure"),
        (
            "y = sqrt(a); if a > 5, error('too large'); end",
            'line 3: the code stops with the error "too large"',
        ),
        ("y = fzero(@(x) x^2 - a, [0 2.5]);", "line 3: the solver finds no solution"),
        ("y = sqrt(a*(5 - a));", r"gives y = nan (test_steadystate.m, line 3)"),
        ("y = 2;", "do not solve its equations"),
    ],
)
def test_a_theta_that_the_code_rejects_has_no_steady_state(project, body, message):
    model = project(body)
    assert list(model.linearise(rows(model, a=[4, 9])).status) == [Status.OK, Status.NO_STEADY_STATE]
    assert message in failure(model, a=9)


def test_a_parameter_that_counts_is_frozen_and_the_others_stay_free(project):
    model = project("y = sqrt(a); b = sum(ones(1, n))/y;")
    np.testing.assert_allclose(levels(model, a=A)[1], 2)
    with pytest.raises(SettingsError, match=r"n cannot be set.*line 3"):
        model.position("n")


def test_code_that_needs_numbers_starts_a_numerical_search(project):
    model = project("y = min(roots([1 0 -a]));")
    np.testing.assert_allclose(levels(model, a=A)[0], -np.sqrt(A))
    assert "line 3" in model.warnings[0]


def test_unknown_code_gives_way_to_initval_only_if_it_sets_no_parameter(project):
    start = "initval; y = 1; end;"
    model = project("y = other(a);", more=start)
    np.testing.assert_allclose(levels(model, a=A)[0], np.sqrt(A))
    assert "found numerically from initval" in model.warnings[0]
    with pytest.raises(ModelError, match=r"test_steadystate\.m, line 3: other is not.*add starting values"):
        project("y = other(a);")
    with pytest.raises(ModelError, match=r"test_steadystate\.m, line 3: other is not.*may set b"):
        project("y = other(a); b = 1/y;", more=start)


def test_a_block_takes_several_values_from_a_function(write):
    write("function [y, b] = both(a, b)\ny = fsolve(@(x) x^2 - a, 1);\nb = b/y;", "both.m")
    model = load(write(MODEL + "steady_state_model; k = 2*a; [y, w] = both(k/2, 6); b = w; z = b*y; end;"))
    np.testing.assert_allclose(levels(model, a=A), [np.sqrt(A), np.full(4, 6)])


def test_the_cache_sees_a_file_change_appear_and_go(write):
    path = write(MODEL + "steady_state_model; y = sqrt(a); z = b*y; end;")
    found = [load(path)]
    for sign in "-+":
        file = write(NEW_FORM.replace("BODY", f"y = {sign}sqrt(a);"), "test_steadystate.m")
        found.append(load(path))
    file.unlink()
    found.append(load(path))
    assert [levels(model)[0, 0] for model in found] == [2, -2, 2, 2]
    assert len({model.digest for model in found}) == 3


def test_a_file_that_dynare_would_write_before_estimating_is_named(write):
    text = "varobs y; matched_moments; y; end;\ny0 = 1; save('made.mat', 'y0')\n"
    text += "method_of_moments(datafile=made);"
    model = load(write(MODEL + "initval; y = 1; end;\n" + text), until="method_of_moments")
    assert [warning.code for warning in model.warnings] == ["file-not-written"]
