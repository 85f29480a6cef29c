"""Whatever the code, the interpreter gives values or a message, quickly, and touches nothing."""

import random
import re

import numpy as np
import pytest
from scipy.io import savemat

from data_pipeline.errors import DataError, ModelError
from estimation.language import limits
from estimation.language.matlab.data import read_script
from estimation.language.matlab.library.catalogue import PURE, STATEFUL
from estimation.language.matlab.syntax import parse
from estimation.language.matlab.values import Unknown, numbers
from tests.estimation.language.matlab.programs import Writer, program
from tests.estimation.language.matlab.running import run

PIECES = [*"()[]{}',;:=.@~\"%\n\\^", "end", "if ", "for ", "function ", "else", "...", "break", "case ", "é"]
VALUES = ["2", "-1", "0", "NaN", "Inf", "[]", "[1 2; 3 4]", "1:3", "'ab'", "''", "{1, 'a'}", "{}", "struct()",
          "@sin", "other", "true", "sqrt(-1)", "'base'"]  # fmt: skip


def written(node):
    """An expression's text, with every operation in parentheses."""
    kind, text, parts = node.kind, node.text, [written(part) for part in node.parts]
    forms = {
        "binary": lambda: f"({parts[0]} {text} {parts[1]})",
        "unary": lambda: f"({parts[0]}{text})" if "'" in text else f"({text}{parts[0]})",
        "range": lambda: f"({' : '.join(parts)})",
        "group": lambda: parts[0],
        "call": lambda: f"{parts[0]}({parts[1]})",
        "contents": lambda: f"{parts[0]}{{{parts[1]}}}",
        "field": lambda: f"{parts[0]}.{text}",
        "matrix": lambda: f"[{'; '.join(parts)}]",
    }
    return forms[kind]() if kind in forms else text or ", ".join(parts)


def test_a_tree_survives_being_written_out_and_read_again():
    for seed in range(150):
        once = written(parse(Writer(seed).scalar(3)))
        assert written(parse(once)) == once


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("-a^-b^c", "(-((a ^ (-b)) ^ c))"),
        ("[a -b, c - d e' (f)]", "[a, (-b), (c - d), (e'), f]"),
        ("1:n+1 < b | c && d", "((((1 : (n + 1)) < b) | c) && d)"),
        ("2.^a.'*1./b", "((((2 .^ a).') * 1) ./ b)"),
    ],
)
def test_precedence_and_blanks(text, meant):
    assert written(parse(text)) == meant


def test_damaged_programs_raise_only_model_errors(monkeypatch):
    monkeypatch.setattr(limits, "MATLAB_STEPS", 2000)
    outcomes = set()
    for seed in range(80):
        rng, code = random.Random(seed), "p = 1; q = 2;\n" + program(seed % 10)
        for _ in range(3):
            at = rng.randrange(len(code))
            code = code[:at] + rng.choice(PIECES) + code[at + rng.randrange(3) :]
        try:
            outcomes.add(type(run(code).base.variables.get("r")))
        except ModelError as error:
            assert re.match(r"test\.m, line \d+: ", str(error))
    assert {Unknown, np.ndarray} <= outcomes


def test_every_function_takes_any_arguments():
    rng = random.Random(0)
    for name in sorted({*PURE, *STATEFUL} - {"error", "genpath"}):
        for count in (0, 1, 1, 2, 2, 3):
            try:
                machine = run(f"r = {name}({', '.join(rng.choices(VALUES, k=count))});")
            except ModelError as error:
                assert "limit" in str(error)
            else:
                assert "r" in machine.base.variables or machine.base.ended


@pytest.mark.parametrize(
    ("code", "limit"),
    [
        ("while true, end", "steps"),
        ("for k = 1:1e5, x = ones(900); end", "steps"),
        ("f = @(f) f(f); f(f)", "nested deeper"),
        ("x = g(1)\nfunction y = g(x)\ny = g(x);", "nested deeper"),
        ("s = 'eval(s)'; eval(s)", "nested deeper"),
        ("x = zeros(1e9, 1e9);", "elements"),
        ("x = 1:1e12;", "elements"),
        ("x(1e10) = 1;", "elements"),
        ("s = 'ab'; while 1, s = [s s]; end", "steps|elements"),
        ("x = (1:1e4)' + (1:1e4);", "elements"),
        ("if 1\n" * 50, "nested deeper"),
        ("x = " + "(" * 5000 + "1" + ")" * 5000, "nested too deeply"),
    ],
)
def test_a_limit_stops_runaway_code_with_its_line(code, limit, monkeypatch):
    monkeypatch.setattr(limits, "MATLAB_STEPS", 50_000)
    with pytest.raises(ModelError, match=rf"test\.m, line \d+: .*({limit})"):
        run(code)


@pytest.mark.parametrize(
    "code",
    [
        "system('touch made')", "!touch made", "unix('touch made')", "x = 1; save made x", "mkdir made",
        "f = fopen('made', 'w'); fprintf(f, 'x');", "delete kept.txt", "eval('open(\"made\", \"w\")')",
        "feval('system', 'touch made')", "py.open('made', 'w')", "x = 1; x.tofile('made')",
    ],
)  # fmt: skip
def test_nothing_is_written_or_started(code, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "kept.txt").write_text("1")
    run(code, tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["kept.txt"]


def test_functions_of_a_file(tmp_path):
    (tmp_path / "tools").mkdir()
    (tmp_path / "tools" / "outer.m").write_text(
        "function [total, varargout] = outer(x, varargin)\n%{\nend\n%}\nglobal g\ntotal = 0;\n"
        "add(x); add(g);\nvarargout{1} = nargin;\n  function add(y)\n    total = total + y;\n  end\nend\n"
    )
    machine = run(
        "addpath(genpath(pwd)); global g; g = 10; [a, b] = outer(1, 'x', 'y'); r = [a b];", tmp_path
    )
    assert numbers(machine.base.variables["r"]).tolist() == [[11, 3]]


def test_load(tmp_path):
    savemat(tmp_path / "saved.mat", {"s": {"x": 2, "name": "ab"}, "k": [1.0, 5.0], "left": 0})
    (tmp_path / "table.txt").write_text("% two rows\n1, 2\n3 4e1\n")
    (tmp_path / "broken.mat").write_bytes(b"MATLAB 5.0" + bytes(200))
    code = "load saved s k; load table.txt; t = load('saved.mat'); u = load('broken');\n"
    machine = run(code + "r = [s.x, length(s.name), k(2), table(2, 2), t.left, exist('left')];", tmp_path)
    assert numbers(machine.base.variables["r"]).tolist() == [[2, 2, 5, 40, 0, 0]]
    assert "broken.mat is" in machine.base.variables["u"].reason


def test_a_data_file(tmp_path):
    path = tmp_path / "data.m"
    path.write_text("d = [\n1 2\n3 4 % 1999\n9 8\n];\ny = diff(log(d(:, 1)));\nc = hpfilter(y);\nplot(y)\n")
    np.testing.assert_allclose(read_script(path, ("y",))["y"], np.log([3, 3]))
    with pytest.raises(DataError, match=r"data\.m, line 7: hpfilter is not"):
        read_script(path, ("c",))
    path.write_text("y = [1 2 3];\nadjust\n")
    with pytest.raises(DataError, match="line 2: adjust is not"):
        read_script(path, ("y",))
