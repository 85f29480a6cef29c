"""Time dsgefit beside its peers, and print a Markdown table: `make bench`, on an idle machine.

A missed target is reported in the table. The exit status is 1 if a run fails or the numbers disagree.
"""

import argparse
import platform
import sys
import textwrap
from collections.abc import Sequence
from contextlib import suppress
from importlib import metadata

from joblib import cpu_count
from llvmlite.binding import get_host_cpu_name

from benchmarks import country_models, higher_orders, in_process, matching, processes, steady_states
from benchmarks.commands import PROCESS_REPEATS
from benchmarks.table import HEADER, REPEATS, TOLERANCE, BenchmarkError, Unavailable

GROUPS = {
    "batch": in_process.batch_rows,
    "single": in_process.single_rows,
    "large": in_process.large_rows,
    "matching": matching.matching_rows,
    "steady-states": steady_states.steady_state_rows,
    "orders": higher_orders.moment_rows,
    "orders-estimate": higher_orders.estimate_rows,
    "orders-memory": higher_orders.memory_rows,
    "country-models": country_models.model_rows,
    "calibrate": processes.calibration_rows,
    "memory": processes.memory_rows,
    "atlas": processes.atlas_rows,
    "scaling": processes.scaling_rows,
    "help": processes.help_rows,
    "compile": processes.compilation_rows,
    "learning": in_process.learning_rows,
}

_NOTES = (
    "The batched figures are compared with peers that have no batch mode: they take one θ at a time.",
    "Dynare ran under Octave. It may be faster under MATLAB.",
    f"Times per θ are on one thread, the best of {REPEATS} after a warm-up, and the ratio is to the fastest "
    f"peer named. All take the same file and the same varied θ, and their moments must agree to "
    f"{TOLERANCE:.0e}. dsgefit is called through `Model.moments`, with its frames made beforehand. "
    "dsgelab's steady states are worked out before the clock starts.",
    f"Commands are timed as whole processes, the best of {PROCESS_REPEATS} after a warm-up; the "
    "atlas, the tenfold rows, the first run and Dynare's diagonal fit are timed "
    "once. dsgefit may use every core. Dynare's fit is one search from the file's values (`mode_compute=13`) "
    "with no bootstrap, under identity or diagonal weights; the ratio is to the quicker.",
)


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.speed", description=__doc__)
    parser.add_argument("--only", nargs="+", action="extend", choices=GROUPS, help="run only these rows")
    chosen, status = parser.parse_args(arguments).only or GROUPS, 0
    print(HEADER, flush=True)
    for name in (name for name in GROUPS if name in chosen):
        try:
            for row in GROUPS[name]():
                print(row.markdown(), flush=True)
        except BenchmarkError as error:
            print(f"| {name} | | | | | FAILED |", flush=True)
            print(f"Error: {error}", file=sys.stderr)
            status = 1
    for paragraph in (_machine(), *_NOTES):
        print(f"\n{textwrap.fill(paragraph, 110)}")
    return status


def _machine() -> str:
    versions = [f"Python {platform.python_version()}"]
    versions += [
        f"{name} {metadata.version(name)}" for name in ("dsgefit", "numpy", "scipy", "numba", "pandas")
    ]
    for peer in in_process.PEERS.values():
        with suppress(Unavailable):
            versions.append(peer.version())
    hardware = f"{cpu_count()} cores, {platform.machine()} ({get_host_cpu_name()}), {platform.system()}"
    return f"Hardware: {hardware}. Versions: {', '.join(versions)}."


if __name__ == "__main__":
    sys.exit(main())
