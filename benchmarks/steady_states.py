"""A whole estimate of one growth model, with its steady state written in four ways."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

import dsgefit
from benchmarks.table import HEADER, BenchmarkError, Row, best_time, duration, rounded
from estimation.solver.diagnosis import solve_or_explain
from estimation.solver.load import load

PERIODS = 200
MODEL = """
var y c i k n w r lambda a; varexo e;
parameters alpha beta delta psi habit rho sigma;
alpha = 0.33; beta = 0.99; delta = 0.025; psi = 1.8; habit = 0.5; rho = 0.9; sigma = 0.01;
model;
  lambda = 1/(c - habit*c(-1));
  lambda = beta*lambda(+1)*(r(+1) + 1 - delta);
  psi/(1 - n) = lambda*w;
  y = exp(a)*k(-1)^alpha*n^(1 - alpha);
  w = (1 - alpha)*y/n;
  r = alpha*y/k(-1);
  k = i + (1 - delta)*k(-1);
  y = c + i;
  a = rho*a(-1) + sigma*e;
end;
shocks; var e = 1; end;
"""
FORMULAS = """
  a = 0; r = 1/beta - 1 + delta;
  kn = (alpha/r)^(1/(1 - alpha)); w = (1 - alpha)*kn^alpha; cn = kn^alpha - delta*kn;
  n = {hours};
  k = kn*n; c = cn*n; i = delta*k; y = c + i; lambda = 1/((1 - habit)*c);
"""
BY_FORMULA = FORMULAS.format(hours="w/(w + psi*(1 - habit)*cn)")
BY_SOLVER = FORMULAS.format(hours="fsolve(@(n) psi/(1 - n) - w/((1 - habit)*cn*n), 0.3)")
FILE = """function [ys, params, check] = growth_steadystate(ys, exo, M_, options_)
params = M_.params; check = 0;
for j = 1:M_.param_nbr, eval([M_.param_names{j} ' = params(' int2str(j) ');']); end
%s
for j = 1:M_.orig_endo_nbr, eval(['ys(' int2str(j) ') = ' M_.endo_names{j} ';']); end
"""
INITVAL = "initval; y = 1; c = 0.8; i = 0.2; k = 10; n = 0.4; w = 2; r = 0.03; lambda = 2; end;"
# All but the last two move the steady state.
BOUNDS = {
    "alpha": [0.1, 0.6], "delta": [0.005, 0.1], "psi": [0.5, 5], "habit": [0, 0.9], "rho": [0, 0.99],
    "sigma": [0.001, 0.05],
}  # fmt: skip
TARGETS = ["mean(n)", "mean(y)", "mean(i)", "std(y)", "std(c)", "std(n)", "autocorr(y,1)", "autocorr(c,1)"]


def steady_state_rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as scratch:
        closed = _write(Path(scratch), f"steady_state_model;{BY_FORMULA}end;")
        data = _simulated(closed)
        base, expected = _estimate(closed, data)
        for work, block, code, most in (
            ("from a MATLAB file", "", BY_FORMULA, 3),
            ("from a MATLAB file with `fsolve`", "", BY_SOLVER, 5),
            ("found numerically", INITVAL, "", 3),
        ):
            seconds, objective = _estimate(_write(Path(scratch), block, code), data)
            if not np.isclose(objective, expected, rtol=1e-5):
                raise BenchmarkError(
                    f"A steady state {work} gives the objective {objective}, not {expected}."
                )
            cells = duration(seconds), f"`steady_state_model` {duration(base)}"
            yield Row(
                f"an estimate of six parameters, steady state {work}",
                *cells,
                f"{rounded(seconds / base)}× as long",
                f"{most}× as long at most",
                seconds <= most * base,
            )


def _write(scratch: Path, block: str, code: str = "") -> Path:
    path = Path(tempfile.mkdtemp(dir=scratch), "growth.mod")
    path.write_text(MODEL + block, encoding="utf-8")
    if code:
        path.with_name("growth_steadystate.m").write_text(FILE % code, encoding="utf-8")
    return path


def _simulated(path: Path) -> pd.DataFrame:
    model = load(path)
    linear, solution = solve_or_explain(model, model.defaults)
    states = [np.zeros(len(model.variables))]
    for shock in np.random.default_rng(0).standard_normal((2 * PERIODS, 1)):
        states.append(solution.F @ states[-1] + solution.Q @ shock)
    dates = pd.period_range("1970Q1", periods=PERIODS, freq="Q")
    return pd.DataFrame(states[-PERIODS:] + linear.steady_state, dates, model.variables)


def _estimate(path: Path, data: pd.DataFrame) -> tuple[float, float]:
    """The seconds and the objective of the search, the profiles and the bootstrap, in one process."""

    def work() -> float:
        job = {"model": str(path), "parameters": BOUNDS, "targets": TARGETS, "filter": "demean"}
        return dsgefit.estimate(job, data=data[["y", "c", "i", "n"]], bootstrap=99, jobs=1).objective

    with threadpool_limits(1):
        return best_time(work)


if __name__ == "__main__":
    print(HEADER, *(row.markdown() for row in steady_state_rows()), sep="\n")
