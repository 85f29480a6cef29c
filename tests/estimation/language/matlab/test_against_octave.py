"""The interpreter beside Octave, and its formulas beside its numbers."""

import shutil

import numpy as np
import pytest

from benchmarks.dynare import run_octave
from estimation.language.expression import evaluate_all, symbol
from estimation.language.matlab.trace import Trace
from estimation.language.matlab.values import Unknown, elements, numbers, scalar
from tests.estimation.language.matlab.programs import program
from tests.estimation.language.matlab.running import run

SEEDS = range(60)
# Each leaves numbers in r.
CALLS = """
r = [strmatch('a', {'b', 'ab', 'a'})', strmatch('a', char('ab', 'a'), 'exact'), strcmp({'a', 'b'}, 'b')];
r = double([num2str(1234.56789), num2str(-0.000123456), num2str(1e10), num2str(pi, 8), int2str(2.5)]);
r = double([sprintf('%d:%s,', 1, 'a', 2, 'bc'), sprintf('%5.2f|%g|%%', pi, 1e-5), sprintf('x%d', [1 2])]);
r = double([strcat('a ', 'b'), strrep('aXb', 'X', 'yy'), upper(strtrim(' c ')), deblank('d  ')]);
c = strcat({'a', 'b'}, '_x'); r = double([c{:}, strjoin(strsplit('p q'), '-')]); r(end+1) = numel(c);
c = cellstr(char('ab', 'c')); r = [cellfun(@length, c)', size(char(c)), strfind('abab', 'b')];
r = [round([-2.5 2.5]), mod([-1 5], 3), rem(-1, 3), mod(2, 0), fix(-1.5), floor(-1.5), nthroot(-8, 3)];
[x, k] = sort([3 1 NaN 2], 'descend'); [y, j] = max([1 NaN 5 5]); r = [k, y, j, min([4 2; 1 NaN])];
[i, j] = find([0 1; 1 1]); [f, k] = ismember({'b', 'z'}, {'a', 'b'}); r = [i', j', f, k, find([0 3 4], 1)];
s.a = 1; s.b.c = 2; s = rmfield(setfield(s, 'd', 4), 'a'); r = [numel(fieldnames(s)), isfield(s, 'a'), s.b.c];
s = cell2struct(num2cell([1; 2]), {'x'; 'y'}, 1); r = [s.y, cell2mat(struct2cell(s))', isequal(s, s)];
x = []; x(3) = 1; x(2, 2) = 5; x(:, 1) = []; y = 1:4; y(y > 2) = 0; r = [x(:)', y, size(zeros(0, 3))];
r = [0:0.1:0.3, 5:-2:1, numel(1:0), sum([]), prod([]), isempty(''), length(zeros(3, 0)), -2^2, ~0 + 1];
r = [det([1 2; 3 4]), reshape(chol([2 1; 1 2]), 1, 4), ([1 2; 3 4; 5 7]\\[1; 2; 3])', [1 2]/[1 2; 3 4]];
z = sqrt(-4); r = [real(z), imag(z), isreal(z), abs(z), real((-8)^(1/3)), sort(roots(conv([1 -1], [1 2])))'];
r = [gamma(4.5), gammaln(9), erfc(0.3), log10(50), log2(6), median([4 1 2 9]), var([1 2 4]), factorial(4)];
r = [dot([1 2; 3 4], [5 6; 7 8]), dot([1 2], [3; 4]), str2double({'1', '2'}), str2double('1,000')];
r = [mod(0.3, 0.1), rem(0.3, 0.1), mod(1, 0.1), mod(0.35, 0.1), mod(5, -3), nthroot([-32 0 32], 5)];
r = [double(int2str(-2.5)), numel(strsplit('a,b;c', {',', ';'})), size(strvcat('a', '', 'b'))];
r = [startsWith('abc', {'x', 'a'}), endsWith({'ab', 'ba'}, {'a', 'c'})];
x = [1 2; 3 4]; x([]) = []; r = size(x);
a = 1; clear variables; r = exist('a');
r = [fzero(@(x) cos(x) - x, [0 1]), fzero(@(x) x^2 - 4, -1.5), fzero('sin', 3)];
r = fsolve(@(x) [x(1)^2 + x(2) - 3; x(1) - x(2)], [1; 1], optimset('TolFun', 1e-14, 'TolX', 1e-14))';
""".strip().splitlines()


def result(code, p=0.8, q=1.9):
    machine = run(code, p=scalar(p), q=scalar(q))
    assert not machine.skipped
    return numbers(machine.base.variables["r"]).ravel()


@pytest.mark.skipif(not shutil.which("octave"), reason="Octave is not installed")
def test_generated_programs_and_library_calls_give_octaves_numbers(tmp_path):
    codes = [*CALLS, *map(program, SEEDS)]
    printed = "\n".join(f"clear; p = 0.8; q = 1.9;\n{code}\nprintf('%.17g ', r); disp('');" for code in codes)
    (tmp_path / "programs.m").write_text(printed, encoding="utf-8")
    lines = run_octave("programs", tmp_path).splitlines()
    for code, line in zip(codes, lines[: len(codes)], strict=True):
        np.testing.assert_allclose(result(code), np.array(line.split(), float), 1e-9, 1e-12, err_msg=code)


@pytest.mark.parametrize("seed", SEEDS[:25])
def test_formulas_traced_at_one_point_hold_at_others(seed):
    code = program(seed)
    machine = run(code, trace=Trace({"p": 0.8, "q": 1.9}), p=scalar(symbol("p")), q=scalar(symbol("q")))
    formulas = elements(machine.base.variables["r"])
    for p, q in np.random.default_rng(seed).normal(0, 1.5, (3, 2)):
        found = evaluate_all(formulas, {"p": p, "q": q})
        np.testing.assert_allclose(found, result(code, p, q), 1e-9, 1e-12, err_msg=code)


def test_the_normal_quantile_is_exact():
    from scipy.stats import norm

    found = result("r = norminv([0 1e-12 0.01 0.5 0.7 0.9999 1], 1, 2);")
    np.testing.assert_allclose(found, norm.ppf([0, 1e-12, 0.01, 0.5, 0.7, 0.9999, 1], 1, 2), rtol=1e-13)


@pytest.mark.parametrize(
    "call",
    ["var([1 2 4], [0.2 0.3 0.5])", "diff([1 2; 3 5], 2)", "max(sqrt(-9), 2)", "dot([1 2], [1 2 3])",
     "sprintf('%ld', 3)", "sprintf('%c-', 'ab')"],
)  # fmt: skip
def test_forms_of_a_call_that_are_not_supported_give_no_number(call):
    assert isinstance(run(f"r = {call};").base.variables["r"], Unknown)


def test_an_even_root_of_a_negative_number_is_no_number():
    assert np.isnan(result("r = nthroot(-4, 2);")).all()
