"""Store Dynare's numbers for the test models and the built-in ones: `python -m benchmarks.dynare_references`.

It needs Dynare and Octave. Name some files, without `.mod`, to refresh only theirs.
"""

import json
import sys
from pathlib import Path

from benchmarks.dynare import run_dynare

ROOT = Path(__file__).parents[1]
STORE = ROOT / "tests" / "models" / "dynare"
_FILES = sorted([*(ROOT / "tests" / "models").glob("*.mod"), *(ROOT / "estimation" / "models").glob("*.mod")])

# Each case's file and macro values.
CASES: dict[str, tuple[Path, dict[str, str]]] = {
    **{path.stem: (path, {}) for path in _FILES},
    "macro_regions_strict": (ROOT / "tests" / "models" / "macro_regions.mod", {"rule": '"strict"'}),
}


def main(names: list[str]) -> None:
    STORE.mkdir(exist_ok=True)
    for name in names or CASES:
        numbers = run_dynare(*CASES[name])
        (STORE / f"{name}.json").write_text(
            json.dumps(numbers).replace("], ", "],\n").replace("}, ", "},\n") + "\n", encoding="utf-8"
        )
        print(f"{name}: Dynare {numbers['version']}", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
