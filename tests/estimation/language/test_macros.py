import subprocess
import sys

import pytest

from data_pipeline.errors import ModelError, SettingsError
from estimation.language import limits
from estimation.language.reader import expand
from tests.estimation.language.samples import BASE, HEAD

# Each value is what Dynare 5.3's macro processor writes.
VALUES = {
    "1 + 2*3^2": "19",
    "-2^2": "-4",
    "7/2": "3.5",
    "1/3": "0.333333333333333",
    "1e-7": "1e-07",
    "2 > 1 && !(1 == 2)": "true",
    "true == 1": "false",
    "1:2 + 1": "[1, 2, 3]",
    "[1:2]": "[[1, 2]]",
    "6:-2.5:0": "[6, 3.5, 1]",
    "3:1": "[]",
    '"b" in ["a", "b"]': "true",
    '"a" + "b" < "b"': "true",
    "[1, 2, 3] - [2]": "[1, 3]",
    "[1, 2] | [2, 3]": "[1, 2, 3]",
    "[1, 2, 3] & [3, 2]": "[3, 2]",
    '[1, 2] * ["a"]': "[(1, a), (2, a)]",
    "[1]^3": "[(1, 1, 1)]",
    "[i in 1:5 when mod(i, 2) == 1]": "[1, 3, 5]",
    "[i*j for (i, j) in (1:2)*(3:4) when j > 3]": "[4, 8]",
    'length("abc") + sum([1, 2])': "6",
    "round(2.5) + floor(-0.5) + max(1, 4)": "6",
    '(string) 3 + "x"': "3x",
    "(bool) 0 || isreal(2)": "true",
    "(array) 4": "[4]",
    "defined(nothing)": "false",
}


@pytest.mark.parametrize(("text", "value"), VALUES.items())
def test_values(write, text, value):
    assert expand(write(f"@{{{text}}}")).text == value


def test_a_given_value_wins_over_the_files_own(write):
    path = write('@#define n = 1\n@#define s = "a"\n@{n + 1} @{s}')
    assert expand(path).text == "2 a"
    assert expand(path, {"n": "2*3", "s": "word"}).text == "7 word"
    assert expand(path, {"s": "1a"}).text == "2 1a"
    assert expand(path, {"s": '"two words"'}).text == "2 two words"
    with pytest.raises(SettingsError, match=r"-D n=\[1"):
        expand(path, {"n": "[1"})


def test_options_on_the_first_line(write):
    path = write("// --+ options: nostrict, -Dn=4 +--\n@{n}")
    assert expand(path).text.endswith("\n4")
    assert expand(path, {"n": "5"}).text.endswith("\n5")


def test_a_given_value_that_nothing_reads_is_a_warning(read):
    assert "-D secters has no effect" in read(BASE, secters="2").warnings[0]
    assert read("@#ifdef sectors\n@#endif\n" + BASE, sectors="2").warnings == ()


def test_comments_and_directives(write):
    text = '// @#error "no"\n% @{unknown}\n@#define s = "a//b" // why\n/*\n@#define t = 1\n*/\n@{s}@{t}'
    assert expand(write(text)).text.endswith("a//b1")


def test_errors_point_into_the_included_file_and_the_loop(write, read):
    write("\n@#for i in 1:2\ny = w@{i};\n@#endfor\n", "part.inc")
    with pytest.raises(ModelError, match=r"part.inc, line 3: w1 is not declared"):
        read(HEAD + 'model;\n@#include "part.inc"\nend;')


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\n@#if 1\n", "line 2: This @#if is never closed"),
        ("@#endfor", "has no @#for"),
        ("@#for i in 1:2\n@#endif", "Close the @#for of line 1"),
        ("@#if 1\n@#else\n@#else\n@#endif", "line 3: Close the @#else"),
        ("@#if 0\n@#elseif x\n@#endif", "line 2: The macro variable x"),
        ("@#defin x = 1", "Did you mean define"),
        ("@#define size = 1\n@{sise}", "Did you mean size"),
        ("@#define s = 'a'", "double quotes"),
        ("@#define v = [1]\n@{v[2]}", "from 1 to 1"),
        ('@{1 + "a"}', "does not apply"),
        ("@{1/0}", "has no value"),
        ("@{1", "never closed"),
        ('@#if "a"\n@#endif', "true, false or a number"),
        ("@#for i in 3\n@#endfor", "runs over an array"),
        ('@#include "absent.mod"', "no file absent.mod"),
        ('@#error "pick a rule"', "pick a rule"),
    ],
)
def test_faults(write, text, message):
    with pytest.raises(ModelError, match=message):
        expand(write(text))


@pytest.mark.parametrize(
    "text",
    [
        "@#for i in 1:1e12\n@#endfor",
        "@#for i in 1:1000\n@#for j in 1:1000\n@#for k in 1:1000\n@#endfor\n@#endfor\n@#endfor",
        '@#include "test.mod"',
        "@#define f(x) = f(x + 1)\n@{f(1)}",
        "@#define f(x) = x < 1 || (f(x - 1) && f(x - 1))\n@{f(50)}",
        '@#define s = "ab"\n@#for i in 1:99\n@#define s = s + s\n@#endfor',
        "@#define v = [1]\n@#for i in 1:99\n@#define v = [v, v]\n@#endfor",
        "@{(1:9)^99}",
        "@#for i in 1:9000\n" + "x" * 999 + "\n@#endfor",
        "@#if 1\n" * 500 + "x\n" + "@#endif\n" * 500,
        "@{" + "(" * 500 + "1" + ")" * 500 + "}",
        " " * (limits.CHARACTERS + 1),
    ],
    ids=range(12),
)
def test_runaways_meet_a_stated_limit(write, monkeypatch, text):
    monkeypatch.setattr(limits, "MACRO_STEPS", 50_000)
    with pytest.raises(ModelError, match="limit"):
        expand(write(text))


def test_expanding_does_not_load_the_grammar(write):
    code = (
        "import sys; from estimation.language.reader import expand; expand(sys.argv[1]); print(*sys.modules)"
    )
    command = [sys.executable, "-c", code, write("@#define n = 2\n@{n}")]
    loaded = subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stdout.split()
    assert "estimation.language.macros.expansion" in loaded
    assert "lark" not in loaded
