"""Worker processes on this machine, mostly through real commands."""

import json
import os
import signal
import subprocess
import sys
import time

import pytest

from data_pipeline.errors import DsgefitError
from dsgefit.atlas.run import atlas
from dsgefit.options.groups import Machine
from dsgefit.workers.machine import map_tasks

psutil = pytest.importorskip("psutil", reason="it comes with the cluster extra")
posix = pytest.mark.skipif(os.name != "posix", reason="sends a signal to a process group")

QUICK = {"starts": 8, "bootstrap": 0, "interval": "wald"}
OWN_MODULE = "raise SystemExit('The user\\'s estimation.py was run.')\n"


def wait_for(condition):
    deadline = time.monotonic() + 180
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.fixture
def start(tmp_path):
    """Runs Python in a folder that holds a user's own estimation.py."""
    (tmp_path / "estimation.py").write_text(OWN_MODULE, encoding="utf-8")
    started = []

    def run(*arguments):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8"}
        command = [sys.executable, *arguments]
        # A test run that was started in the background ignores Ctrl-C, and a child would inherit that.
        before = signal.signal(signal.SIGINT, signal.default_int_handler)
        started.append(subprocess.Popen(command, cwd=tmp_path, start_new_session=True, **pipes))
        signal.signal(signal.SIGINT, before)
        return started[-1]

    yield run
    for process in started:
        process.kill()


def test_tasks_run_in_other_processes_with_one_thread_and_a_dead_one_is_explained():
    def describe(number):
        return number, os.getpid(), os.environ["OPENBLAS_NUM_THREADS"]

    numbers, processes, threads = zip(
        *map_tasks(describe, [(n,) for n in range(6)], Machine(jobs=2)), strict=True
    )
    assert numbers == tuple(range(6)) and os.getpid() not in processes and set(threads) == {"1"}
    with pytest.raises(DsgefitError, match="worker process was stopped"):
        map_tasks(os._exit, [(1,), (1,)], Machine(jobs=2))


def test_workers_start_from_an_unguarded_script_beside_the_users_own_module(start, tmp_path):
    script = (
        f"from dsgefit.atlas.run import atlas\nprint(atlas(['ARG', 'CAN'], jobs=2, **{QUICK!r}).to_json())\n"
    )
    (tmp_path / "paper.py").write_text(script, encoding="utf-8")
    printed, errors = start("paper.py").communicate(timeout=300)
    assert printed, errors
    assert json.loads(printed) == atlas(["ARG", "CAN"], jobs=1, **QUICK).to_dict()


@posix
def test_ctrl_c_stops_the_atlas_and_keeps_what_is_done(start, tmp_path):
    codes = ["ARG", "BEL", "BRA", "CAN", "CHL", "COL", "ESP", "MEX", "PER", "USA"]
    flags = [word for name, value in QUICK.items() for word in (f"--{name}", str(value))]
    run = start("-m", "dsgefit", "atlas", *codes, *flags, "--jobs", "2", "--out", "out")
    wait_for(lambda: run.poll() is not None or any(tmp_path.glob("out/checkpoints/*.checkpoint")))
    assert run.poll() is None, run.stderr.read()
    children = psutil.Process(run.pid).children(recursive=True)
    os.killpg(run.pid, signal.SIGINT)
    _, errors = run.communicate(timeout=60)
    assert run.returncode == 130 and errors.strip().endswith("Interrupted.") and "Traceback" not in errors
    wait_for(lambda: not any(map(is_alive, children)))

    done = [path.stem for path in tmp_path.glob("out/checkpoints/*.checkpoint")]
    assert 0 < len(done) < len(codes)
    totals = []
    atlas(
        done, checkpoints=tmp_path / "out/checkpoints", progress=lambda *bar: totals.append(bar[2]), **QUICK
    )
    assert totals == [0]


@posix
def test_ctrl_c_stops_calibrate_and_leaves_the_last_result(start, tmp_path):
    (tmp_path / "result.json").write_text("the last run", encoding="utf-8")
    run = start("-m", "dsgefit", "calibrate", "ARG", "--starts", "100000", "--jobs", "2", "--out", ".")
    wait_for(lambda: run.poll() is not None or psutil.Process(run.pid).cpu_times().user > 3)
    os.killpg(run.pid, signal.SIGINT)
    _, errors = run.communicate(timeout=60)
    assert run.returncode == 130 and errors.strip().endswith("Interrupted.") and "Traceback" not in errors
    assert (tmp_path / "result.json").read_text(encoding="utf-8") == "the last run"


@posix
def test_workers_do_not_outlive_a_killed_run(start, tmp_path):
    script = (
        "import pathlib, time\n"
        "from dsgefit.options.groups import Machine\n"
        "from dsgefit.workers.machine import map_tasks\n"
        "work = lambda n: (pathlib.Path(f'{n}.busy').touch(), time.sleep(600))\n"
        "map_tasks(work, [(1,), (2,)], Machine(jobs=2))"
    )
    run = start("-c", script)
    wait_for(lambda: run.poll() is not None or len(list(tmp_path.glob("*.busy"))) == 2)
    children = psutil.Process(run.pid).children(recursive=True)
    assert len(children) >= 2
    run.kill()
    wait_for(lambda: not any(map(is_alive, children)))
