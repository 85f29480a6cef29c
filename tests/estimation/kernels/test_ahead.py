"""The second process of a first run compiles just what the first will ask for."""

import os

import pytest

import dsgefit
from estimation.kernels import ahead


def test_a_calibration_needs_the_listed_signatures_and_no_others():
    dsgefit.calibrate("ARG", starts=16, bootstrap=20)
    for kernel, signature in ahead.kernels():
        assert kernel.signatures == [signature], kernel


def test_the_helper_fills_the_cache_beside_a_script_called_estimation(tmp_path, monkeypatch):
    (tmp_path / "estimation.py").write_text("raise SystemExit(3)", encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("DSGEFIT_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0, 1}, raising=False)
    assert ahead.start_helper.__wrapped__().wait(timeout=200) == 0
    stored = sorted(file.name.split("-")[0] for file in tmp_path.rglob("*.nbc"))
    assert stored == sorted(path.split(".")[1] for path in ahead.SIGNATURES)


def test_one_core_gets_no_helper(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0}, raising=False)
    monkeypatch.setattr(ahead.subprocess, "Popen", lambda *_, **__: pytest.fail("a helper was started"))
    assert ahead.start_helper.__wrapped__() is None
