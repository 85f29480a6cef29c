"""Dynare's decision rules and pruned moments at second and third order, and the time that it takes.

`python -m benchmarks.dynare_pruned` rewrites the references in tests/estimation/pruned/dynare.
"""

import json
import os
import re
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
import pandas as pd

import dsgefit
from benchmarks.dynare import run_octave
from benchmarks.problems import Timed
from benchmarks.table import BenchmarkError

ROOT = Path(__file__).parents[1]
REFERENCES = ROOT / "tests/estimation/pruned/dynare"
LAGS = 3

_RULES = {
    2: ("ghx", "ghu", "ghxx", "ghxu", "ghuu", "ghs2"),
    3: ("ghx", "ghu", "ghxx", "ghxu", "ghuu", "ghs2", "ghxxx", "ghxxu", "ghxuu", "ghuuu", "ghxss", "ghuss"),
}

# Octave's jsonencode rounds small numbers to zero, so arrays travel as text: their shape, then their entries.
_SETUP = """
dynare model noclearall nolog
text = @(x) sprintf('%.12g ', [ndims(x), size(x), reshape(permute(x, ndims(x):-1:1), 1, [])]);
rows = @(names) oo_.dr.inv_order_var(cellfun(@(name) find(strcmp(M_.endo_names, name)), names));
"""
_SAVE = "file = fopen('numbers.json', 'w'); fputs(file, jsonencode(out)); fclose(file);"

# At third order one block of Dynare's innovations, x(-1) ⊗ u ⊗ u, is correlated with its own past and with
# past shocks, and its autocovariances leave that out. Moving that block's conditional mean into the
# transition gives true innovations. This does so with Dynare's own matrices, as one dense system.
_RECENTRED = """
function lagged = recentred(M, p, lags)
  nx = M.nspred; nu = M.exo_nbr; J = zeros(size(p.B'));
  if size(p.A, 1) > 2 * nx + nx^2
    J(end - nu^3 - nx * nu^2 + (1:nx * nu^2), 1:nx) = kron(eye(nx), M.Sigma_e(:));
  end
  hx = p.A(1:nx, 1:nx); hu = p.B(1:nx, 1:nu);
  Vx = disclyap_fast(hx, hu * M.Sigma_e * hu', 1e-16);
  A = p.A + p.B * J; C = p.C + p.D * J; S = p.Varinov - J(:, 1:nx) * Vx * J(:, 1:nx)';
  ahead = A * disclyap_fast(A, p.B * S * p.B', 1e-16) * C' + p.B * S * p.D';
  for lag = 1:lags, lagged(:, :, lag) = C * ahead; ahead = A * ahead; end
end
"""

_REFERENCE = """
declared = rows(M_.endo_names(1:M_.orig_endo_nbr));
pruned = pruned_state_space_system(M_, options_, oo_.dr, declared, {lags}, 0, 0);
out = struct('mean', text(pruned.E_y), 'variance', text(pruned.Var_y), 'lagged', text(pruned.Var_yi));
for name = {{{rules}}}, out.(name{{1}}) = text(oo_.dr.(name{{1}})(declared, :)); end
out.recentred = text(recentred(M_, pruned, {lags}));
out.states = text(oo_.dr.order_var(M_.nstatic + (1:M_.nspred)));
"""

# The quickest θ counts, since the first one fills Dynare's caches.
_TIMED = """
thetas = [{thetas}]; observed = rows({{{variables}}}); moments = []; seconds = [];
options_.steadystate.nocheck = true;
columns = cellfun(@(name) find(strcmp(M_.param_names, name)), {{{parameters}}});
for row = 1:size(thetas, 1)
  start = cputime();
  M_.params(columns) = thetas(row, :);
  [dr, info, M_, oo_] = resol(0, M_, options_, oo_);
  if info(1), error('no solution: code %d', info(1)); end
  pruned = pruned_state_space_system(M_, options_, dr, observed, 1, 0, 0);
  variance = diag(pruned.Var_y);
  moments(row, :) = [pruned.E_y; sqrt(variance); diag(pruned.Var_yi) ./ variance];
  seconds(row) = cputime() - start;
end
out = struct('moments', text(moments), 'seconds', text(min(seconds)));
"""


def reference(path: Path, order: int) -> dict[str, Any]:
    """The declared variables' rules, `mean`, `variance` and `lagged` [variables, variables, LAGS].

    `recentred` is `lagged` with the terms that Dynare omits at third order.
    `states` gives the variable, counted from one, in each column of `ghx`.
    """
    return _run(
        path.read_text(encoding="utf-8"), order, _REFERENCE.format(lags=LAGS, rules=_quoted(_RULES[order]))
    )


def timed(text: str, order: int, thetas: pd.DataFrame, variables: Sequence[str], limit: float = 600) -> Timed:
    """The variables' means, standard deviations and autocorrelations [θ, 3 × variables], and a θ's time.

    It raises `subprocess.TimeoutExpired` after `limit` seconds.
    """
    rows = ";".join(" ".join(f"{value:.17g}" for value in row) for row in thetas.to_numpy())
    script = _TIMED.format(thetas=rows, variables=_quoted(variables), parameters=_quoted(list(thetas)))
    with patch.dict(os.environ, OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1"):
        found = _run(text, order, script, limit)
    return Timed(found["seconds"].item(), found["moments"])


def _run(text: str, order: int, script: str, limit: float = 600) -> dict[str, Any]:
    command = f"stoch_simul(order={order}, pruning, irf=0, nomoments, noprint);"
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        model = re.sub(r"stoch_simul[^;]*;", command, text)
        (folder / "model.mod").write_text(model, encoding="utf-8")
        (folder / "recentred.m").write_text(_RECENTRED, encoding="utf-8")
        log = run_octave(_SETUP + script + _SAVE, folder, limit)
        if not (folder / "numbers.json").exists():
            raise BenchmarkError(f"Dynare did not solve the model at order {order}:\n{log[-1500:]}")
        texts = json.loads((folder / "numbers.json").read_text(encoding="utf-8"))
    arrays = {}
    for name, array in texts.items():
        axes, *numbers = map(float, array.split())
        arrays[name] = np.reshape(numbers[int(axes) :], [int(size) for size in numbers[: int(axes)]])
    return arrays


def _quoted(names: Sequence[str]) -> str:
    return ", ".join(f"'{name}'" for name in names)


def at_the_examples_estimate() -> dict[str, dict[str, float]]:
    """Our estimate for examples/risk/premium.toml, and Dynare's value of each target there."""
    job = ROOT / "examples/risk/premium.toml"
    estimates = dsgefit.estimate(job).parameters["estimate"]
    text = job.with_suffix(".mod").read_text(encoding="utf-8")
    text = re.sub(r"stderr [\d.]+", f"stderr {estimates['stderr(e)']:.17g}", text)
    found = timed(text, 2, estimates.drop("stderr(e)").to_frame().T, ["premium", "rf", "g"])
    means, stds, autocorrelations = found.moments.reshape(3, 3) * [[100], [100], [1]]
    names = "mean(premium)", "mean(rf)", "mean(g)", "std(premium)", "std(g)", "autocorr(g,1)"
    values = *means, stds[0], stds[2], autocorrelations[2]
    return {"parameters": estimates.to_dict(), "moments": dict(zip(names, values, strict=True))}


def _store(name: str, numbers: Mapping[str, Any]) -> None:
    lines = ",\n".join(f' "{key}": {json.dumps(values)}' for key, values in numbers.items())
    (REFERENCES / f"{name}.json").write_text(f"{{\n{lines}\n}}\n", encoding="utf-8")


def main() -> None:
    for path in [*sorted((REFERENCES.parent / "models").glob("*.mod")), *ROOT.glob("examples/risk/*.mod")]:
        for order in _RULES:
            arrays = reference(path, order)
            _store(f"{path.stem}_order_{order}", {name: array.tolist() for name, array in arrays.items()})
    _store("premium_estimate", at_the_examples_estimate())


if __name__ == "__main__":
    main()
