"""Dynare's time, under Octave, for each θ and for one `method_of_moments` fit."""

import os
import re
import shutil
import tempfile
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from time import perf_counter
from typing import Any, NamedTuple
from unittest.mock import patch

import numpy as np
import pandas as pd
from scipy.io import savemat

import dsgefit
from benchmarks.dynare import run_octave
from benchmarks.problems import PROBLEMS, SOE_FILE, Problem, Timed
from benchmarks.table import REPEATS, BenchmarkError, Unavailable, check_agreement
from data_pipeline.arrays import Floats

# With no variance decomposition, one lag, and the closed-form steady state taken on trust.
_LOOP = """
dynare timed noclearall nolog
options_.ar = 1; options_.qz_criterium = 1 + 1e-6; options_.steadystate.nocheck = true;
[~, changed] = ismember({{{parameters}}}, M_.param_names);
[~, wanted] = ismember({{{variables}}}', M_.endo_names);
thetas = load('thetas.txt'); out = zeros(rows(thetas), 6); times = [];
for repeat = 0:{repeats}
  clock = tic;
  for row = 1:rows(thetas)
    M_.params(changed) = thetas(row, :);
    [dr, info, M_, oo_] = resol(0, M_, options_, oo_);
    if info(1), error('no solution: code %d', info(1)); end
    gamma = th_autocovariances(dr, wanted, M_, options_, 1);
    out(row, 2:6) = [sqrt(diag(gamma{{1}}))', gamma{{2}}(end, end)];
  end
  times(end + 1) = toc(clock);
end
out(:, 1) = min(times(2:end)) / rows(thetas);
save('-ascii', '-double', 'out.txt', 'out');
"""

# Dynare matches variances and an autocovariance, which hold the same information as our five moments.
_FIT = """
varobs h i tby y;
matched_moments;
h*h; i*i; tby*tby; y*y; y*y(-1);
end;
clock = tic;
method_of_moments(mom_method=GMM, datafile='cycles.mat', order=1, prefilter=1, mode_compute=13,
                  weighting_matrix=['{weights}'], bartlett_kernel_lag=3, nograph, silent_optimizer);
verbatim;
seconds = toc(clock);
out = [oo_.mom.data_moments, oo_.mom.model_moments, M_.params(estim_params_.param_vals(:, 1))];
out(:, 4) = seconds;
save('-ascii', '-double', 'out.txt', 'out');
end;
"""


class Fit(NamedTuple):
    process: float  # seconds, from Octave's start to its end
    command: float  # seconds inside `method_of_moments`


def version() -> str:
    if not _versions():
        raise Unavailable(
            "Dynare is not installed for Octave: `apt install dynare`, or `brew install dynare`"
        )
    return "Dynare {} under Octave {}".format(*_versions())


def time_moments(problem: Problem) -> Timed:
    """`resol` and `th_autocovariances` in a loop, timed inside Octave."""
    version()
    script = _LOOP.format(
        parameters=", ".join(map(repr, problem.ranges)),
        variables=", ".join(map(repr, problem.variables)),
        repeats=REPEATS,
    )
    with tempfile.TemporaryDirectory() as scratch:
        folder = problem.write(scratch).parent
        np.savetxt(folder / "thetas.txt", problem.thetas(problem.singly))
        _, out = _run(script, folder)
    return Timed(float(out[0, 0]), out[:, 1:])


def time_fit(result: Mapping[str, Any], weights: str) -> Fit:
    """One fit from the file's starting values, to the cycles and fixed parameters of one of our results."""
    version()
    fixed = {"tb_share" if name == "tby" else name: value for name, value in result["fixed"].items()}
    series = result["series"]["values"]
    cycles = pd.DataFrame({name: series[name]["cycle"] for name in PROBLEMS["soe"].variables}) / 100
    model = SOE_FILE.read_text(encoding="utf-8").partition("\nsteady;")[0]
    values = "".join(f"\n{name} = {value!r};" for name, value in fixed.items())
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "fit.mod").write_text(model + values + _FIT.format(weights=weights), encoding="utf-8")
        # Octave reads a CSV file only with a further package.
        savemat(folder / "cycles.mat", {name: cycles[[name]].to_numpy() for name in cycles})
        seconds, out = _run("dynare fit nolog -DMATCH_TRADE_BALANCE=1", folder)
    _check_fit(result, fixed, out)
    return Fit(seconds, float(out[0, 3]))


def _check_fit(result: Mapping[str, Any], fixed: Mapping[str, float], out: Floats) -> None:
    """The estimates differ, as the weights do. The data's moments and the model's at any θ must not."""
    data, fitted, estimates, _ = out.T
    names, periods = PROBLEMS["soe"].moments, result["sample"]["observations"]
    targets = {row["name"]: row["data"] for row in result["moments"]}
    # Our standard deviations are in percent, and our autocovariance is divided by T, not by T - 1.
    theirs = _as_ours(data) * [100, 100, 100, 100, (periods - 1) / periods]
    check_agreement("Dynare's data moments", np.array([targets[name] for name in names]), theirs)
    theta = {**fixed, **dict(zip(result["parameters"], estimates, strict=True))}
    ours = dsgefit.load_model("soe", {"MATCH_TRADE_BALANCE": 1}).moments(names, theta)
    check_agreement("The moments at Dynare's estimate", ours.to_numpy()[0], _as_ours(fitted))


def _as_ours(covariances: Floats) -> Floats:
    return np.append(np.sqrt(covariances[:4]), covariances[4] / covariances[3])


def _run(script: str, folder: Path) -> tuple[float, Floats]:
    """The time that Octave takes on one thread, and the numbers that the script leaves in out.txt."""
    with patch.dict(os.environ, OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1"):
        start = perf_counter()
        log = run_octave(script, folder)
        seconds = perf_counter() - start
    if not (folder / "out.txt").exists():
        raise BenchmarkError(f"Dynare failed:\n{log[-1500:]}")
    return seconds, np.loadtxt(folder / "out.txt")


@cache
def _versions() -> tuple[str, ...]:
    if not shutil.which("octave"):
        return ()
    with tempfile.TemporaryDirectory() as scratch:
        printed = run_octave("dynare; disp(['Octave ' version()])", Path(scratch))
    found = re.search(r"Dynare version (\S+)\.\s.*^Octave (\S+)", printed, re.DOTALL | re.MULTILINE)
    return found.groups() if found else ()
