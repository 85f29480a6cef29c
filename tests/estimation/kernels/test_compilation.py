"""Kernels compile and run whatever has become of the cache, or of Numba's internals."""

import logging
import shutil
import sys
import tracemalloc

import numpy as np
import pytest

import estimation.kernels
from estimation.cache import read_entry, write_entry
from estimation.kernels import pipeline, storage
from estimation.kernels.jit import kernel, subroutine


@subroutine
def _square(x):
    return x * x


def energy(values):
    total = 0.0
    for value in values:
        total += _square(value)
    return total


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("DSGEFIT_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def compiles(cache, caplog):
    """Run the kernel as a new process would, and say whether that had to compile it."""

    def run():
        storage._announce.cache_clear()
        caplog.clear()
        with caplog.at_level(logging.INFO, "dsgefit"):
            assert kernel(energy)(np.array([3.0, 4.0])) == 25
        return "Compiling" in caplog.text

    return run


def test_a_damaged_or_unwritable_cache_costs_only_time(cache, compiles):
    assert compiles() and not compiles()
    (file,) = cache.rglob("*.nbc")
    whole = file.read_bytes()
    for damaged in (whole[:200] + bytes(4096) + whole[4296:], whole[:-3], b""):
        file.write_bytes(damaged)
        assert compiles()
    assert not compiles()
    # A file in the folder's place stops every write, even by the superuser.
    shutil.rmtree(cache)
    cache.touch()
    assert compiles()


def test_an_entry_cannot_pass_for_another(cache):
    write_entry(cache / "first", b"code")
    shutil.copy(cache / "first", cache / "second")
    assert (read_entry(cache / "first"), read_entry(cache / "second")) == (b"code", None)


def test_kernels_run_uncached_if_the_internals_cannot_be_imported(cache, compiles, monkeypatch):
    for name in ("pipeline", "storage"):
        monkeypatch.delattr(estimation.kernels, name)
        monkeypatch.setitem(sys.modules, f"estimation.kernels.{name}", None)
    compiles()
    assert not cache.exists()


def test_kernels_compile_in_the_usual_way_if_the_quick_one_breaks(compiles, monkeypatch):
    monkeypatch.setattr(pipeline, "llvm", None)
    assert compiles() and not compiles()


def test_a_subroutine_frees_the_arrays_that_it_makes(cache):
    @subroutine
    def make(size):
        return np.empty(size)

    @subroutine
    def use(size):
        array = make(size)
        array[0] = 1.0
        return array[0]

    run = kernel(lambda size: use(size))
    run(1)
    tracemalloc.start()
    assert run(10**6) == 1
    kept, most = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert kept < 10**5 and most >= 8 * 10**6
