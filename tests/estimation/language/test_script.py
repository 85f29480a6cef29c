"""What runs before the first stoch_simul, what is skipped, and what is said about it."""

import math

import pytest

from data_pipeline.errors import ModelError
from estimation.language.definition import Requested
from estimation.language.expression import evaluate
from tests.estimation.language.samples import BASE, HEAD, MODEL

CURVED = HEAD + "model;\ny = a*y(-1)^2 + e;\nend;\n"


@pytest.mark.parametrize(
    ("lines", "value"),
    [
        ("a = 1; a = a + b;", 3),
        ("M_.params(1) = 0.9;", 0.9),
        ("verbatim;\nM_.params(strcmp('a', M_.param_names)) = 0.9;\nend;", 0.9),
        ("k = 1;\nk(2) = 3; k += 1;\na = sum(k);", 6),
        ("k = [1 2 % a row\n 3 4];\na = k(2, 1);", 3),
        ("for i = 1:3\na = 2*a;\nend", 4),
        ("if ~exist('k', 'var')\na = 0.9;\nend", 0.9),
        ("try\nload values\ncatch\nk = 3;\nend\na = k;", 3),
        ("k = 3; save values k\nclear k\nload values\na = k;", 3),
        ("k = fzero(@(x) x^2 - 8*b, [0 9]);\na = round(k);", 4),
        ("initval; y = 3; end;\nresid; steady;\na = 1 + round(y + oo_.steady_state(1));", 1),
        ("a = logncdf(1, 0, 2) + logncdf(-1);", 0.5),
        ("k = 3\na = k;", 3),
        ("k = 3, m = k^2; % note\na = m;", 9),
        ("disp('a; %'), k = 4;\na = k;", 4),
        ("m = [1 2]'; k = 5; s = 'x';\na = k;", 5),
        ("v = [1 -2, 3];\na = v(2) + v(1, 3)*2;", 4),
        ("set_param_value('b', 7)\nk = b;\na = k;", 7),
        ("verbatim;\nk = 6;\nend;\na = k;", 6),
        ("initval; y = 4*b; end;\na = y;", 8),
        ("steady_state_model; b = 9; y = 0; end;\nsteady;\na = b;", 9),
        ("steady_state_model; b = 9; y = 0; end;\na = b;", 2),
        ("if b > 1\na = 1;\nelse\na = 2;\nend", 1),
        ("if b > 3, k = 1; else k = 2; end\na = k;", 2),
        ("if 0\nif 1\na = 1;\nend\nstoch_simul;\nend\na = 2;", 2),
        ("for k = [3 4]\na = k;\nstoch_simul;\nend", 3),
        ("stoch_simul;\na = 1;\nload other\nx = 'unclosed", 0.5),
        ("a.prior(shape=beta, mean=0.3, stdev=0.1);", 0.5),
        ("a = norminv(0.5) + gamma(4) + round(2.5);", 9),
        ("options_.TeX = 1; n = M_.endo_nbr; close all", 0.5),
        ("options_.qz_criterium = 1+1e-6; options_.order = 1; options_.loglinear = false;", 0.5),
        ("sgtitle('x'); beep off\nstoch_simul(qz_criterium=1.000001);", 0.5),
    ],
)
def test_followed_without_a_warning(read, lines, value):
    model = read(BASE + lines)
    assert (model.parameters["a"], model.warnings) == (value, ())


@pytest.mark.parametrize(
    "lines",
    [
        "Sigma_e = [4];",
        "options_.loglinear = 1;",
        "options_.qz_criterium = 1.01;",
        "options_.order += 1;",
        "options_.hp_filter = 1600;",
        "options_.bandpass.indicator = true;",
        "stoch_simul(qz_criterium=0.999);",
        "[oo_.dr, info, M_] = resol(0, M_, options_, oo_);",
        "load values.mat",
        "calibration;",
        "system('echo');",
        "if other()\nstoch_simul;\nend\na = 0.9;\nstoch_simul;",
        "/* never closed\na = 0.9;",
        "eval(['a' '= 1']);",
        "if other()\nshocks; var e = 1; end;\nend",
        "k = 1; a = 0.9;",
        "estimation(datafile=data, optim=('MaxIter', 200));",
        "osr_params a; osr;",
        "perfect_foresight_solver;",
        "stoch_simul(relative_irf);",
    ],
)
def test_what_could_change_the_result_is_a_warning(read, lines):
    model = read(BASE + lines)
    assert model.parameters["a"] == 0.5
    assert model.covariance == ()
    assert model.warnings[0].startswith("test.mod, line ")


@pytest.mark.parametrize(
    "lines",
    [
        "a = other(b);",
        "k = 1;\nk = fzero(@f, 1);\na = k;",
        "k = [1 3];\na = k;",
        "k = 1;\nload values\na = k;",
        "load values\nset_param_value('a', a);",
        "s.k = 1;\ns = other();\na = s.k;",
        "if other()\na = 0.9;\nend",
        "if other() set_param_value('a', 0.9); end",
        "k = 1;\nwhile other()\nk = 2;\nend\na = k;",
        "k = 1;\ntry\nother();\ncatch\nk = 2;\nend\na = k;",
        "k = 1;\neval(other());\na = k;",
        "M_.params(1) = other();",
        "k = fsolve(@(x) x^2 + 1, 1);\na = k;",
        "k = sqrt(-2);\na = k;",
        "k = zeros(2000);\na = k(1);",
    ],
)
def test_a_value_that_cannot_be_known_leaves_no_earlier_one_in_its_place(read, lines):
    model = read(BASE + lines)
    assert math.isnan(model.parameters["a"])
    assert "leaves a without a value" in model.warnings[-1]


@pytest.mark.parametrize(
    ("lines", "advice"),
    [
        ("set_param_value('c', 1)", "line 9: the model has no parameter c"),
        ("if b > 1\nerror('b is %d', b)\nend", 'line 10: the code stops with the error "b is 2"'),
        ("load_params_and_steady_state('saved.txt');", "no file saved.txt"),
    ],
)
def test_what_would_stop_dynare_is_an_error(read, lines, advice):
    with pytest.raises(ModelError, match=advice):
        read(BASE + lines)


@pytest.mark.parametrize("line", ["M_.Sigma_e(1, 1) = 2*b;", "set_shock_stderr_value('e', b)"])
def test_matlab_sets_a_shock(read, line):
    (entry,) = read(BASE + "shocks; var e = 1; end;\n" + line).covariance
    assert (entry.kind, entry.value.value) == ("variance", 4)


def test_a_shock_follows_the_parameters_through_a_function(read, write):
    write("function y = twice(x)\ny = 2*x;", "twice.m")
    assert evaluate(read(BASE + "shocks; var e; stderr twice(b); end;").covariance[0].value, {"b": 5}) == 10


def test_a_bound_may_come_from_matlab(read):
    (entry,) = read(
        BASE + "k = [0.1 0.9];\nestimated_params; a, (k(1) + 0.1), 0, max(k(2), 0); end;"
    ).estimated
    assert (entry.initial, entry.upper) == (0.2, 0.9)


def test_everything_skipped_makes_one_notice(read):
    model = read(BASE + "clc\nfigure\nvarobs y;\nhistval; y(0) = 1; end;\nstoch_simul;\nplot(y)")
    assert model.warnings == ()
    assert model.notices == (
        "Skipped: MATLAB statements (2), histval, everything after the first stoch_simul.",
    )


def test_a_flood_of_warnings_is_cut_but_keeps_the_last(read):
    warnings = read(CURVED + "script;\n" * 100 + "stoch_simul(order=3);").warnings
    assert len(warnings) == 21
    assert "81 more" in warnings[10]
    assert "order=3" in warnings[-1]


def test_a_higher_order_is_named_unless_it_makes_no_difference(read):
    assert "order=2" in read(CURVED + "stoch_simul;").warnings[0]
    assert read(CURVED + "stoch_simul(order=1);").warnings == ()
    assert read(BASE + "stoch_simul(order=2);").warnings == ()


def test_a_model_wrongly_declared_linear(read):
    model = read(CURVED.replace("model;", "model(linear);"))
    assert not model.linear
    assert "line 7: this equation is not linear" in model.warnings[0]
    assert read(BASE.replace("model;", "model_options(linear); model;")).linear


def test_the_request(read):
    model = read(BASE + "stoch_simul(irf=7, hp_filter=6.25, loglinear, irf_shocks=(e)) y, y;")
    assert model.requested == Requested(
        loglinear=True, filter="hp:6.25", horizon=7, variables=("y",), order=2
    )


def test_loglinear_carries_over_from_estimation(read):
    assert read(BASE + "estimation(datafile=data, loglinear); stoch_simul;").requested.loglinear


def test_parameters_computed_once_are_recorded(read):
    assert read(BASE + "k = 2*a;\nb = k + 1;").computed_from == {"b": ("a",)}
    assert read(BASE + "parameters c; b = 2*a; c = 1 - b;").computed_from["c"] == ("a", "b")


def test_an_unset_parameter_is_nan(read):
    assert math.isnan(read(HEAD.replace("b = 2;", "") + MODEL).parameters["b"])


def test_shocks_and_starting_values_follow_the_parameters(read):
    model = read(BASE + "initval; y = 3*a; end; shocks; var e = b^2; end;")
    assert evaluate(model.initval["y"], {"a": 2}) == 6
    assert evaluate(model.covariance[0].value, {"b": 5}) == 25


def test_a_shock_follows_a_parameter_that_the_steady_state_sets(read):
    model = read(BASE + "steady_state_model; k = 3*a; b = k + 1; end; steady; shocks; var e = b; end;")
    assert evaluate(model.covariance[0].value, {"a": 2, "b": 2.5}) == 7


def test_a_shock_keeps_the_value_that_a_parameter_had(read):
    for later in ("b = 3;", "steady_state_model; b = 3; y = 0; end;"):
        model = read(BASE + "shocks; var e; stderr a*b; end;" + later)
        assert evaluate(model.covariance[0].value, {"a": 10, "b": 3}) == 20
        assert "keeps the earlier b = 2" in model.warnings[0]


@pytest.mark.parametrize(
    ("lines", "nocheck"),
    [
        ("steady(maxit=5, nocheck);", True),
        ("options_.steadystate.nocheck = 1;", True),
        ("unit_root_vars y;", True),
        ("estimation(datafile=data,\n diffuse_filter);", True),
        ("steady; % nocheck", False),
        ("options_.steadystate.nocheck = 0;", False),
        ("stoch_simul; steady(nocheck);", False),
    ],
)
def test_the_ways_to_say_nocheck(read, lines, nocheck):
    assert read(BASE + lines).nocheck == nocheck


def test_lines_and_names_that_have_no_effect_are_named(read):
    model = read(
        "var y; varexo e; parameters a b; a = 0.5; b = 1; model; y = a*y(-1) + b*e; end;"
        "estimated_params; a, 0.5; end; estimated_params_init; b, 2; end; stoch_simul(order=1) y yy;"
    )
    assert "`b, 2` is not used" in model.notices[0]
    assert model.notices[1].endswith("only variables: yy.")
    assert model.requested.variables == ("y",)
