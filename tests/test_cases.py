"""Whole commands on small inputs, against values that were computed without dsgefit.

Each folder under `cases/` holds the input files and a `case.toml`: `about` says where the right values come
from, `command` is what the user types, `[right]` maps a path in the JSON to its value or range, and
`warning` is a pattern that standard error must match.
"""

import json
import math
import re
import shlex
import tomllib
from pathlib import Path

import pytest

from dsgefit.cli.main import main

CASES = sorted(path.parent for path in (Path(__file__).parent / "cases").rglob("case.toml"))


def at(document, path):
    for key in path.split(" > "):
        document = (
            {row["name"]: row for row in document}[key] if isinstance(document, list) else document[key]
        )
    return document


@pytest.mark.parametrize("folder", CASES, ids=lambda folder: folder.name)
def test_case(folder, tmp_path, monkeypatch, capsys):
    case = tomllib.loads((folder / "case.toml").read_text(encoding="utf-8"))
    monkeypatch.chdir(folder)
    status = main([*shlex.split(case["command"]), "--json", "--no-report", "--out", str(tmp_path)])
    printed = capsys.readouterr()
    assert status == 0, printed.err
    result = json.loads(printed.out)
    assert "uncoded" not in result["warning_codes"]
    assert "warning" in case or case["right"]
    if "warning" in case:
        assert re.search(case["warning"], printed.err, re.IGNORECASE)
    for path, right in case.get("right", {}).items():
        if isinstance(right, dict):
            assert right.get("above", -math.inf) <= at(result, path) <= right.get("below", math.inf), path
        else:
            assert at(result, path) == pytest.approx(right, rel=case.get("tolerance", 1e-3)), path
