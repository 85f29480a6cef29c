"""Run an unchanged model file in Dynare, under Octave, and compare its numbers with ours.

`python -m benchmarks.dynare FILE...` prints the largest difference for each file.
"""

import json
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from data_pipeline.errors import DsgefitError, ModelError
from estimation.solver.load import load
from estimation.solver.qz import solve_qz
from estimation.status import Status

HORIZON = 12
TOLERANCE = 1e-6

# This takes the place of Dynare's stoch_simul. It calls the real one at first order, for every variable and
# with a steady state exact enough to compare, saves the numbers and ends the run.
_STAND_IN = f"""
function [info, oo_, options_, M_] = stoch_simul(M_, options_, oo_, listed)
  options_.order = 1; options_.irf = {HORIZON}; options_.periods = 0; options_.irf_shocks = [];
  options_.nograph = true; options_.noprint = true; options_.nomoments = true; options_.TeX = false;
  options_.solve_tolf = 1e-12; options_.solve_tolx = 1e-14;
  [info, oo_, options_, M_] = real_stoch_simul(M_, options_, oo_, {{}});
  if ~isfield(oo_, 'irfs'), oo_.irfs = struct(); end
  if info(1), error('Dynare found no solution: code %d', info(1)); end
  out = struct('version', dynare_version(), 'steady_state', struct(), 'irf', struct());
  for i = 1:M_.orig_endo_nbr
    name = M_.endo_names{{i}};
    out.steady_state.(name) = sprintf('%.12g', oo_.dr.ys(i));
    for j = 1:M_.exo_nbr
      key = [name '_' M_.exo_names{{j}}];
      if isfield(oo_.irfs, key), out.irf.(M_.exo_names{{j}}).(name) = sprintf('%.10g ', oo_.irfs.(key)); end
    end
  end
  file = fopen('numbers.json', 'w'); fputs(file, jsonencode(out)); fclose(file);
  exit(0);
end
"""
# A project's own calls of a solver are made exact enough to compare, and given the arguments of MATLAB's.
_SOLVERS = {
    "fsolve.txt": """
function [x, f, flag, out] = fsolve(fun, x, options, varargin)
  exact = optimset('TolFun', 1e-14, 'TolX', 1e-14, 'MaxIter', 2000, 'MaxFunEvals', 1e5);
  [x, f, flag, out] = real_fsolve(@(x) feval(fun, x, varargin{:}), x, exact);
  if max(abs(f(:))) < 1e-8, flag = 1; end
end
""",
    "csolve.txt": """
function [x, code] = csolve(fun, x, slopes, tolerance, passes, varargin)
  [x, code] = real_csolve(fun, x, slopes, tolerance, passes, varargin{:});
  if code == 0, x = real_csolve(fun, x, slopes, 1e-13, 20, varargin{:}); end
end
""",
    "optimoptions.m": "function options = optimoptions(varargin)\n  options = struct();\nend\n",
}
# Dynare 5 does not run a steady-state file in the form of Dynare 4, so this calls it as Dynare 4 did.
_OLD_FORM = re.compile(r"^\s*function\s*\[\s*\w+[\s,]+\w+\s*\]\s*=\s*\w+_steadystate\b", re.MULTILINE)
_ADAPTER = """
function [ys, params, check] = {name}(ys, exo, model, options)
  global M_
  kept = M_; M_.params = model.params;
  for field = {{'param_names', 'endo_names', 'exo_names'}}, M_.(field{{1}}) = char(M_.(field{{1}})); end
  [ys, check] = old_form(ys, exo);
  params = M_.params; M_ = kept; ys = ys(:);
end
"""
_DRIVER = """
addpath(fileparts(which('dynare'))); try, dynare; end; dynare_config();
copyfile(which('stoch_simul'), 'real_stoch_simul.m'); movefile('stand_in.txt', 'stoch_simul.m'); rehash();
clear stoch_simul; copyfile([fileparts(which('fsolve')) '/private/*.m'], '.');
for solver = {{'fsolve', 'csolve'}}
  copyfile(which(solver{{1}}), ['real_' solver{{1}} '.m']);
  movefile([solver{{1}} '.txt'], [solver{{1}} '.m']);
end
rehash(); clear fsolve csolve; dynare {arguments} noclearall nolog
stoch_simul(M_, options_, oo_, {{}});
"""


def run_octave(script: str, folder: Path, seconds: float = 300) -> str:
    """What Octave prints when it runs a script in a folder, followed by its errors."""
    command = ["octave", "--no-gui", "--no-window-system", "--quiet", "--eval", script]
    done = subprocess.run(
        command, cwd=folder, capture_output=True, encoding="utf-8", errors="replace", timeout=seconds
    )
    return done.stdout + "".join(line for line in done.stderr.splitlines(True) if line.startswith("error"))


def run_dynare(path: Path, defines: Mapping[str, str] | None = None) -> dict[str, Any]:
    """Dynare's `version`, `steady_state` and first-order `irf` at the file's first `stoch_simul`.

    It runs in a copy of the file's folder, with `estimation` and `rplot` switched off.
    """
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(shutil.copytree(path.parent, Path(scratch) / "model"))
        # Dynare refuses a file name that MATLAB could not take for a function's.
        name = (folder / path.name).rename(folder / path.name.replace("-", "_")).name
        (folder / "stand_in.txt").write_text(_STAND_IN, encoding="utf-8")
        for function in ("dynare_estimation", "rplot"):
            idle = f"function out = {function}(varargin)\n  out = [];\nend\n"
            (folder / f"{function}.m").write_text(idle, encoding="utf-8")
        for file, code in _SOLVERS.items():
            (folder / file).write_text(code, encoding="utf-8")
        _adapt_old_form(folder / f"{Path(name).stem}_steadystate.m")
        arguments = " ".join([name, *(f"'-D{key}={value}'" for key, value in (defines or {}).items())])
        log = run_octave(_DRIVER.format(arguments=arguments), folder)
        if not (folder / "numbers.json").exists():
            raise RuntimeError(f"Dynare did not solve {path.name}:\n{log[-1500:]}")
        numbers: dict[str, Any] = json.loads((folder / "numbers.json").read_text(encoding="utf-8"))
    numbers["steady_state"] = {name: float(text) for name, text in numbers["steady_state"].items()}
    for paths in numbers["irf"].values():
        paths.update({name: [float(word) for word in text.split()] for name, text in paths.items()})
    return numbers


def _adapt_old_form(file: Path) -> None:
    if file.exists() and _OLD_FORM.search(file.read_text(encoding="latin-1")):
        file.rename(file.with_name("old_form.m"))
        file.write_text(_ADAPTER.format(name=file.stem), encoding="utf-8")


def our_numbers(path: Path, defines: Mapping[str, str] | None = None) -> dict[str, Any]:
    """The same steady state and responses from dsgefit. Like Dynare, it omits a shock with no variance."""
    model = load(path, defines)
    values, levels, root, status = (part[0] for part in model.linearise(model.defaults[None]))
    if status != Status.OK:
        raise ModelError(f"{path.name} has no steady state: {Status(status).name}")
    solution = solve_qz(*model.matrices(values), model.states, model.forward)
    paths = [solution.Q @ root]
    for _ in range(HORIZON - 1):
        paths.append(solution.F @ paths[-1])
    names, levels, responses = model.variables[: model.declared], levels[: model.declared], np.array(paths)
    responses = responses[:, : model.declared]
    if model.requested.loglinear:
        levels, responses = np.log(levels), responses / levels[:, None]
    irf = {
        shock: dict(zip(names, responses[:, :, j].T.tolist(), strict=True))
        for j, shock in enumerate(model.shocks)
        if root[j].any()
    }
    return {"steady_state": dict(zip(names, levels.tolist(), strict=True)), "irf": irf}


def largest_difference(ours: Mapping[str, Any], theirs: Mapping[str, Any]) -> float:
    """Relative to each steady state, or to the peak of each response.

    What is near zero is measured against a thousandth of a unit, or of that shock's largest response.
    """
    if list(ours["steady_state"]) != list(theirs["steady_state"]) or set(ours["irf"]) != set(theirs["irf"]):
        return np.inf
    gaps = [abs(ours["steady_state"][n] - x) / max(abs(x), 1e-3) for n, x in theirs["steady_state"].items()]
    for shock, paths in theirs["irf"].items():
        expected = np.array(list(paths.values()))
        peaks = np.abs(expected).max(axis=1, keepdims=True)
        found = np.array([ours["irf"][shock][name] for name in paths])
        gaps.append(np.max(np.abs(found - expected) / np.maximum(peaks, 1e-3 * peaks.max() or 1e-3)))
    return float(np.max(gaps))


def main(paths: list[Path]) -> None:
    for path in paths:
        try:
            gap = largest_difference(our_numbers(path), run_dynare(path))
            print(f"{path.name}: {'matches' if gap < TOLERANCE else 'DIFFERS'} ({gap:.1e})", flush=True)
        except (DsgefitError, RuntimeError) as error:
            print(f"{path.name}: not compared. {error}", flush=True)


if __name__ == "__main__":
    main([Path(argument) for argument in sys.argv[1:]])
