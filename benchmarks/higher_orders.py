"""Second and third order beside Dynare: θ to moments, a whole estimate, and memory at the size limits."""

import re
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from time import perf_counter

import numpy as np
from threadpoolctl import threadpool_limits

import dsgefit
from benchmarks import dynare_pruned, peer_dynare
from benchmarks.commands import GIGABYTE, best_run, peak_memory, timed_run
from benchmarks.dynare import run_octave
from benchmarks.dynare_pruned import ROOT
from benchmarks.large_models import model_text
from benchmarks.problems import PROBLEMS, Problem, Timed
from benchmarks.table import BenchmarkError, Row, Unavailable, best_time, check_agreement, duration, rounded
from data_pipeline.moments.quantity import Quantity
from estimation.orders import at_order
from estimation.pruned.limits import LARGEST_RULES
from estimation.solver.batch import solve_batch
from estimation.solver.load import load

BATCH = 256
PATIENCE = 60  # seconds that Dynare gets for a row

_GROWTH = (ROOT / "tests/estimation/pruned/models/growth.mod").read_text(encoding="utf-8")

# Each with its targets at orders 2 and 3.
_MODELS = {
    "2 states, 1 shock": (
        Problem(_GROWTH, ("c", "k", "i", "rf"), {"gamma": (1, 8), "rho": (0.5, 0.95)}, singly=16),
        (100, 100),
    ),
    "5 states, 3 shocks": (
        Problem(
            (ROOT / "examples/risk/volatility.mod").read_text(encoding="utf-8"),
            ("c", "i", "y", "tby"),
            {"phi": (10, 90), "rho_a": (0.5, 0.95), "eta": (0.1, 0.5)},
            singly=8,
        ),
        (100, 100),
    ),
    "14 states, 3 shocks": (
        PROBLEMS["large"]._replace(
            # Seven regions, of which the first three have a shock.
            text=re.sub(r" \+ eta\*e[4-7]|var e[4-7] = 1;| e[4-7]\b", "", model_text(36)),
            singly=2,
        ),
        (20, 5),
    ),
}

# Dynare 5.3's means and standard deviations of the largest model at order 3 and the file's own values, from
# a run that was left to finish.
_LARGEST_AT_ORDER_3 = [
    [0.875642637136, 0.246289323912, 0.712491348475, 1.14604607573],
    [0.019920831763, 0.0244319347505, 0.00472889433098, 0.0417227555199],
]

_FIT = """
varobs c y i;
estimated_params; alpha, 0.33, 0.1, 0.6; rho, 0.85, 0, 0.99; stderr e, 0.03, 0.001, 0.2; end;
matched_moments; c; y; y*y; i*i; y*y(-1); end;
method_of_moments(mom_method=GMM, datafile='data.csv', order=2, pruning, weighting_matrix=['OPTIMAL'],
                  bartlett_kernel_lag=8, mode_compute=13, nograph);
"""
_DYNARE_FIT = """
dynare fit noclearall nolog
out = [M_.params(estim_params_.param_vals(:, 1)); sqrt(M_.Sigma_e)];
save('-ascii', '-double', 'out.txt', 'out');
"""


def moment_rows() -> Iterator[Row]:
    for size, (problem, targets) in _MODELS.items():
        for order, target in zip((2, 3), targets, strict=True):
            work = f"order {order}, {size}, θ → 12 moments, batch of {BATCH}"
            ours, profile = _ours(problem, order)
            cell, goal = f"{duration(ours.seconds)} per θ ({profile})", f"{target}× faster"
            try:
                seconds, over = _dynare(problem, order, ours)
            except Unavailable as absent:
                yield Row(work, cell, str(absent), "", goal, None)
            else:
                ratio = seconds / ours.seconds
                cells = f"Dynare {over}{duration(seconds)}", f"{over}{rounded(ratio)}× faster"
                yield Row(work, cell, *cells, goal, ratio >= target)


def estimate_rows() -> Iterator[Row]:
    """Both take one `method_of_moments` file, and 200 periods that are simulated from it."""
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "fit.mod")
        path.write_text(_GROWTH, encoding="utf-8")
        sample = dsgefit.load_model(path).solve(order=2).simulate(400)[200:]
        sample[["c", "y", "i"]].to_csv(path.with_name("data.csv"), index=False)
        path.write_text(_GROWTH.partition("stoch_simul")[0] + _FIT, encoding="utf-8")
        options = "--starts", "256", "--bootstrap", "999", "--interval", "profile", "--jobs", "1"
        run = best_run("estimate", str(path), *options, "--no-report")
        work = "order 2, a whole estimate with 256 starts, 999 draws and profile intervals, one thread"
        ours, goal = f"{duration(run.seconds)}, {peak_memory(run)}", "at most 10× the time"
        try:
            seconds, theirs = min((_dynare_fit(path.parent) for _ in range(2)), key=lambda fit: fit[0])
        except Unavailable as absent:
            yield Row(work, ours, str(absent), "", goal, None)
            return
    estimates = [run.result["parameters"][name]["estimate"] for name in ("alpha", "rho", "stderr(e)")]
    if not np.allclose(estimates, theirs, rtol=2e-3, atol=0):  # Dynare's search stops that far short
        raise BenchmarkError(f"The estimates at order 2 are {estimates}, but Dynare's are {theirs}.")
    cells = f"one Dynare fit {duration(seconds)}", f"{rounded(run.seconds / seconds)}× the time"
    yield Row(work, ours, *cells, goal, run.seconds <= 10 * seconds)


def memory_rows() -> Iterator[Row]:
    """A model takes the most memory for its size if every variable is a state and looks ahead."""
    for order, limit in LARGEST_RULES.items():
        n = max(n for n in range(1, 200) if n * (n + 1) ** order <= limit)
        with tempfile.TemporaryDirectory() as scratch:
            path = Path(scratch, "largest.mod")
            path.write_text(_all_states(n), encoding="utf-8")
            run = timed_run(["solve", str(path), "--order", str(order), "--no-report"])
        fits = None if np.isnan(run.memory) else run.memory < 2 * GIGABYTE
        work = f"`dsgefit solve --order {order}` at the size limit: {n} states"
        yield Row(work, f"{duration(run.seconds)}, {peak_memory(run)}", "", "", "under 2 GB", fits)


def _ours(problem: Problem, order: int) -> tuple[Timed, str]:
    """The time through `Model.moments`, and where it goes."""
    with tempfile.TemporaryDirectory() as scratch:
        path = problem.write(scratch)
        model, linear = dsgefit.load_model(path), load(path)
    names = _names(problem)
    thetas, params = problem.thetas(BATCH), np.tile(linear.defaults, (BATCH, 1))
    params[:, [linear.position(name) for name in thetas]] = thetas
    pruned, quantities = at_order(linear, order), [Quantity(name) for name in problem.variables]

    def seconds(work: Callable[[], object]) -> float:
        return best_time(work)[0]

    with threadpool_limits(1):
        whole, moments = best_time(lambda: model.moments(names, params=thetas, order=order).to_numpy())
        first = seconds(lambda: solve_batch(linear, params, linear.forward))
        rules = seconds(lambda: pruned.process(params, quantities))
    if not np.isfinite(moments).all():
        raise BenchmarkError(f"dsgefit did not solve at every θ at order {order}.")
    parts = {"first order": first, "higher rules": rules - first, "moments": whole - rules}
    return Timed(whole / BATCH, moments), ", ".join(f"{k} {part / whole:.0%}" for k, part in parts.items())


def _dynare(problem: Problem, order: int, ours: Timed) -> tuple[float, str]:
    """Dynare's seconds for a θ, and "over " if it had to be stopped.

    Its third-order autocorrelations are not those of the pruned system (docs/higher-orders.md), so
    they are left out of the check.
    """
    peer_dynare.version()
    thetas = problem.thetas(problem.singly)
    try:
        theirs = dynare_pruned.timed(problem.text, order, thetas, problem.variables, PATIENCE)
    except subprocess.TimeoutExpired:
        _check_stored(problem, order)
        return PATIENCE / problem.singly, "over "
    checked = len(problem.variables) * (3 if order == 2 else 2)
    what = f"Dynare's moments at order {order}"
    check_agreement(what, ours.moments[: problem.singly, :checked], theirs.moments[:, :checked])
    return theirs.seconds, ""


def _check_stored(problem: Problem, order: int) -> None:
    if order != 3 or problem is not _MODELS["14 states, 3 shocks"][0]:
        raise BenchmarkError(f"Dynare took over {PATIENCE} s on a small model. Is the machine busy?")
    with tempfile.TemporaryDirectory() as scratch:
        model = dsgefit.load_model(problem.write(scratch))
    ours = model.moments(_names(problem)[: 2 * len(problem.variables)], order=3).to_numpy()[0]
    check_agreement("Dynare's stored moments at order 3", ours, np.ravel(_LARGEST_AT_ORDER_3))


def _names(problem: Problem) -> list[str]:
    return [form.format(x) for form in ("mean({})", "std({})", "autocorr({},1)") for x in problem.variables]


def _dynare_fit(folder: Path) -> tuple[float, list[float]]:
    """The seconds from Octave's start to its end, and the estimates."""
    peer_dynare.version()
    start = perf_counter()
    log = run_octave(_DYNARE_FIT, folder)
    seconds = perf_counter() - start
    if not (folder / "out.txt").exists():
        raise BenchmarkError(f"Dynare failed:\n{log[-1500:]}")
    return seconds, np.loadtxt(folder / "out.txt").tolist()


def _all_states(n: int) -> str:
    equations = (
        f"x{i} = 0.5*x{i}(-1) + 0.2*(exp(x{(i + 1) % n}(+1)) - 1) + 0.1*x{(i + 2) % n}(-1)*x{i}"
        f" + {1 + i / n}*e;"
        for i in range(n)
    )
    names = " ".join(f"x{i}" for i in range(n))
    return "\n".join([f"var {names}; varexo e; model;", *equations, "end; shocks; var e; stderr 0.01; end;"])
