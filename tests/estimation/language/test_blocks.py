import math
from pathlib import Path

import pytest

from estimation.language.definition import Label
from estimation.language.expression import number, symbol, symbols
from estimation.language.reader import expand, parse
from tests.estimation.language.samples import BASE, HEAD

MODELS = Path(__file__).parents[2] / "models"
INF, NAN = math.inf, math.nan


def test_labels_and_tags_keep_what_looks_like_a_comment():
    model = parse(expand(MODELS / "growth_closed_form.mod"))
    assert model.labels["output"] == Label("{Y}", "Output; 100% of it // really")
    assert model.labels["capital"] == Label(r"K_{\%}", "")
    assert model.labels["e_tfp"].long_name == "Productivity /* not a comment */"
    first = model.equations[0]
    assert (first.name, first.file, first.line) == ("Saving, eq. (1); 50%", "growth_closed_form.mod", 16)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "latin-1"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(read, encoding, newline):
    text = BASE.replace("var y;", "var\xa0y (long_name='Año'); // é").replace("\n", newline)
    model = read(text.encode(encoding))
    assert (model.labels["y"].long_name, model.equations[0].line) == ("Año", 7)


@pytest.mark.parametrize("path", sorted(MODELS.glob("*.mod")), ids=lambda path: path.stem)
def test_the_form_is_canonical(path):
    model = parse(expand(path))
    unknowns = {*model.variables, *model.auxiliaries}
    assert len(model.equations) == len(unknowns) == len(model.initval)
    for leaf in symbols(equation.residual for equation in model.equations):
        assert leaf.name in {*unknowns, *model.shocks, *model.parameters}
        assert abs(leaf.shift) <= (leaf.name in unknowns)
    for leaf in symbols(equation.static for equation in model.equations):
        assert leaf.shift == 0
        assert leaf.name in {*unknowns, *model.parameters}


def test_a_variable_declared_in_logs_is_the_same_at_first_order(read):
    assert read(BASE.replace("var y", "var(log) y")).equations == read(BASE).equations


def test_a_declared_name_hides_a_function(read):
    model = read("var diff; parameters inf; inf = 1; model; diff = inf*diff(-1); end;")
    assert model.equations[0].residual is symbol("diff") - symbol("inf") * symbol("diff", -1)


def test_a_constraint_is_taken_not_to_bind(read):
    model = read(HEAD + "model; [name='r', bind='zlb'] y = 0; [name='r', relax='zlb'] y = e; end;")
    assert [equation.residual for equation in model.equations] == [symbol("y") - symbol("e")]
    assert "never to bind" in model.warnings[0]


def test_a_very_long_equation(read):
    model = read(HEAD + f"model; y = {' + '.join(['a*e'] * 3000)}; end;")
    assert {leaf.name for leaf in symbols([model.equations[0].residual])} == {"y", "a", "e"}


@pytest.mark.parametrize(
    ("lines", "name", "numbers"),
    [
        ("a;", "a", (NAN, -INF, INF)),
        ("a, b/4;", "a", (0.5, -INF, INF)),
        ("a, , 0, Inf;", "a", (NAN, 0, INF)),
        ("a, beta_pdf, 0.6, 0.1;", "a", (0.6, 0, 1)),
        ("a, 0.7, BETA_PDF, 0.6, 0.1, -1, 1;", "a", (0.7, -1, 1)),
        ("a, 0.7, -3, 5, gamma_pdf, 2, 1, , , 0.3;", "a", (0.7, 0, 5)),
        ("a, normal_pdf, 1.5, 0.2;", "a", (1.5, -INF, INF)),
        ("a, uniform_pdf, 1, 1/sqrt(3);", "a", (1, 0, 2)),
        ("stderr e, , , , uniform_pdf, , , 0, 4;", "stderr(e)", (2, 0, 4)),
        ("stderr e, inv_gamma_pdf, 0.1, inf;", "stderr(e)", (0.1, 0, INF)),
        ("stderr y, 1, 0, 2;", "stderr(y)", (1, 0, 2)),
        ("corr u, e, 0.1, -1, 1;", "corr(e,u)", (0.1, -1, 1)),
        ("a, 1, 0, 2; end; estimated_params_init; a, 0.3;", "a", (0.3, 0, 2)),
        ("a, 1, 0, 2; end; estimated_params_init(use_calibration);", "a", (NAN, 0, 2)),
        ("stderr e, 3; end; estimated_params_init(use_calibration);", "stderr(e)", (3, -INF, INF)),
        ("a, 1; end; estimated_params_bounds; a, -1, 3;", "a", (1, -1, 3)),
        ("a; b, 1; end; estimated_params_remove; a;", "b", (1, -INF, INF)),
    ],
)
@pytest.mark.parametrize("before", ["", "stoch_simul;"])
def test_estimated_params(read, before, lines, name, numbers):
    (entry,) = read(f"{BASE} varexo u; {before} estimated_params; {lines} end;").estimated
    assert entry.name == name
    assert (entry.initial, entry.lower, entry.upper) == pytest.approx(numbers, nan_ok=True)


def test_a_file_for_estimation_takes_its_shocks_from_estimated_params(read):
    text = BASE + "estimated_params; stderr e, 0.3; end;"
    assert [entry.value for entry in read(text).covariance] == [number(0.3)]
    assert read(text + "stoch_simul;").covariance == ()


def test_a_faulty_estimated_params_after_stoch_simul_does_not_stop_a_solution(read):
    model = read(BASE + "stoch_simul; estimated_params; a; c; end;")
    assert [entry.name for entry in model.estimated] == ["a"]
    assert "`c` is not declared" in model.warnings[0]
