"""A fault gives the file, the line, a caret under the cause and a likely fix."""

import pytest

from data_pipeline.errors import ModelError
from estimation.language.reader import expand
from tests.estimation.language.samples import BASE, HEAD, MODEL


def equation(text):
    return f"{HEAD}model;\n{text}\nend;\n"


# § marks where the caret belongs.
FAULTS = [
    (equation("y = §rho*y(-1);"), "rho is not declared"),
    (equation("y = §aa*y(-1);"), "Did you mean a?"),
    (equation("y = a*§(y(-1) + e;"), "never closed"),
    (equation("y = a*y(-1)§) + e;"), "never opened"),
    (equation("y = 2§y(-1);"), "Write products with `*`"),
    (equation("y = §a(1 - y);"), "write a*(...)"),
    (equation("y = §y(0.5);"), "lead or lag"),
    (equation("y = y§[-1];"), "operator is missing"),
    (equation("y = y§{-1};"), "as in x(-1)"),
    (equation("y = a*§*2;"), "Write powers with `^`"),
    (equation("y = a^b§^2;"), "(a^b)^c"),
    (equation("y = a §− e;"), "U+2212"),
    (equation("y = a +§;"), "stops too early"),
    (equation("y = a*y(-1)§\ny = e;"), "semicolon"),
    (equation("y = e§"), "semicolon is missing"),
    (equation("y = §expo(y(-1));"), "Did you mean exp?"),
    (equation("y = §max(e);"), "takes 2 arguments"),
    (equation("y = adl(y, §'a', 2);"), "not supported"),
    (equation("# §a = 1;"), "already a parameter"),
    (equation("# k = y;\ny = §k(-1);"), "takes no lead or lag"),
    (equation("y = §y(-501);"), "limit of 500"),
    (equation("y = " + "(" * 201 + "§(e" + ")" * 202 + ";"), "limit of 200"),
    (equation("§y = " + "e + " * 50_000 + "e;"), "limit of 100,000"),
    (HEAD + "§model;\ny = e;\n", "never closed"),
    (HEAD + "§model;\ny = e;\nshocks; var e = 1; end;", "never closed"),
    (HEAD + "model;\ny = e;\nend§\nsteady;", "after `end`"),
    (HEAD + "§model;\ny = e;\ny = 1;\nend;", "2 equations for 1 variables"),
    (HEAD + "§model;\n[dynamic] y = e;\nend;", "[static]"),
    ("var §x;\n" + BASE, "x is in no equation"),
    ("var x\n§varexo u;", "semicolon missing"),
    ("parameters c§\nc = 1;", "semicolon is missing"),
    (BASE + "parameters §y;", "already a variable (test.mod, line 1)"),
    (BASE + "a = 1§\nb = 2;", "semicolon"),
    (BASE + "a = 2*§bb;", "Did you mean b?"),
    (BASE + "§y = 1;", "only parameters"),
    (BASE + "a = 1 §/* open", "never closed"),
    (BASE + "§stoch_simul(order=1)", "Add a semicolon"),
    (BASE + "stoch_simul(order=§two);", "plain number"),
    (BASE + "stoch_simul(§partial_information);", "not supported"),
    (BASE + "predetermined_variables §a;", "is a parameter"),
    (BASE + "initval; §a = 1; end;", "is a parameter"),
    (BASE + "shocks; var §ee = 1; end;", "Did you mean e?"),
    (BASE + "shocks; §var e; end;", "stderr 0.01"),
    (BASE + "shocks; §corr e, e = 1; end;", "corr e, u"),
    (BASE + "steady_state_model; k = §y; y = 0; end;", "before this block sets it"),
    (BASE + "estimated_params; a, §0.5, 0; end;", "name, initial, lower, upper"),
    (BASE + "planner_objective y^2;\n§ramsey_model;", "optimal policy"),
    (BASE + "§discretionary_policy(instruments=(y));", "optimal policy"),
    (BASE + "§model_remove('rule');", "not supported"),
    (BASE + "§verbatim;\nx = 1", "never closed"),
]


@pytest.mark.parametrize(("marked", "advice"), FAULTS, ids=[advice for _, advice in FAULTS])
def test_fault(read, marked, advice):
    before, after = marked.split("§")
    with pytest.raises(ModelError) as caught:
        read(before + after)
    message, shown, caret = str(caught.value).split("\n")
    assert message.startswith(f"test.mod, line {before.count(chr(10)) + 1}: ")
    assert advice in message
    assert before.split("\n")[-1].endswith(shown[4 : caret.index("^")])
    assert after.split("\n")[0].startswith(shown[caret.index("^") :])


@pytest.mark.parametrize("text", ["", "// nothing", HEAD])
def test_no_model(read, text):
    with pytest.raises(ModelError, match="no model block"):
        read(text)


def test_an_open_comment_that_hides_the_model(read):
    with pytest.raises(ModelError, match=r"line 6: `/\*`.*never closed"):
        read(HEAD + "/* open\n" + MODEL)


def test_files_that_are_not_models(write, tmp_path):
    for path in (tmp_path, tmp_path / "absent.mod"):
        with pytest.raises(ModelError, match="no model file"):
            expand(path)
    with pytest.raises(ModelError, match="not a text file"):
        expand(write(b"PK\x03\x04\x00\x00"))


def test_too_many_unknowns(read):
    names = [f"x{k}" for k in range(11)]
    with pytest.raises(ModelError, match="limit of 5,000 variables"):
        read(f"var {' '.join(names)}; model; {' '.join(f'{x} = {x}(-500);' for x in names)} end;")
