"""A real Dask scheduler and real worker processes, on the loopback interface."""

import json
import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import closing

import pytest

from data_pipeline.errors import DsgefitError, SettingsError
from dsgefit.atlas.run import atlas
from dsgefit.country.run import calibrate
from dsgefit.options.groups import Machine
from dsgefit.workers import cluster as connection
from dsgefit.workers.machine import map_tasks
from estimation.solver.load import locate
from tests.conftest import ROOT

distributed = pytest.importorskip("distributed", reason="the cluster extra is not installed")

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


class Cluster:
    """Its processes have a folder and a data store of their own. The scheduler cannot import dsgefit."""

    def __init__(self, folder):
        self.folder, self.processes = folder, {}
        (folder / "without").mkdir()
        (folder / "without/dsgefit.py").write_text("raise ImportError('not installed')", encoding="utf-8")
        file = folder / "scheduler.json"
        self._start("scheduler", ["scheduler", "--port", "0", "--scheduler-file", str(file)], False)
        deadline = time.monotonic() + 120
        while not (file.exists() and file.read_bytes().endswith(b"}")):
            if time.monotonic() > deadline:
                self.kill("scheduler")
                pytest.fail("The scheduler did not start.")
            time.sleep(0.05)
        self.address = json.loads(file.read_bytes())["address"]
        self.client = distributed.Client(self.address, set_as_default=False, timeout=60)

    def _start(self, name, arguments, with_dsgefit):
        own = {"DSGEFIT_HOME": str(self.folder / "store"), "OMP_NUM_THREADS": "1"}
        own |= {} if with_dsgefit else {"PYTHONPATH": str(self.folder / "without")}
        with (self.folder / f"{name}.log").open("wb") as log:
            command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
            self.processes[name] = subprocess.Popen(
                command, cwd=self.folder, env=os.environ | own, stderr=log
            )

    def have_workers(self, *names, with_dsgefit=True):
        for name in set(names) - set(self.processes):
            self._start(name, ["worker", self.address, "--no-nanny", "--nthreads", "1"], with_dsgefit)
        self.client.wait_for_workers(len(names), timeout=120)

    def kill(self, name):
        process = self.processes.pop(name)
        process.kill()
        process.wait()

    def close(self):
        self.client.close()
        for name in list(self.processes):
            self.kill(name)


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    with closing(Cluster(tmp_path_factory.mktemp("cluster"))) as cluster:
        yield cluster


@pytest.fixture
def cluster(running, monkeypatch, tmp_path):
    """Two workers, which cannot see the files in this test's folder."""
    running.have_workers("first", "second")
    monkeypatch.setattr(connection, "PATIENCE", 60)
    monkeypatch.chdir(tmp_path)
    shutil.copy(locate("soe"), "mine.mod")
    shutil.copy(ROOT / "examples/own_country.csv", "mine.csv")
    return running


def test_search_bootstrap_and_profiles_give_the_local_numbers(cluster):
    options = {"data": "mine.csv", "model": "mine.mod", "rstar": 0.04, "starts": 8, "bootstrap": 24}
    options |= {"free": ["rho", "eta"], "targets": ["std(y)", "autocorr(y,1)"]}
    with distributed.get_task_stream(cluster.client) as stream:
        remote = calibrate(scheduler=cluster.address, **options)
    assert len(stream.data) >= 4
    assert remote.content["profiles"] and remote.to_dict() == calibrate(**options).to_dict()


def test_the_atlas_survives_a_killed_worker(cluster):
    codes = ["ARG", "BEL", "CAN", "ESP", "MEX"]
    options = {"model": "mine.mod", "starts": 8, "bootstrap": 0, "interval": "wald"}
    pids = cluster.client.run(os.getpid)
    names = {process.pid: name for name, process in cluster.processes.items()}

    def kill_a_busy_worker(label, done, total):
        if done == 1:
            cluster.kill(next(names[pids[at]] for at, tasks in cluster.client.processing().items() if tasks))

    remote = atlas(codes, scheduler=cluster.address, progress=kill_a_busy_worker, **options)
    assert len(cluster.client.nthreads()) == 1
    assert list(remote.content["countries"]) == codes and remote.country("ARG").content["other_alpha"]
    assert remote.to_dict() == atlas(codes, jobs=1, **options).to_dict()
    # The one that is left still does the work.
    assert set(map_tasks(os.getpid, [(), ()], Machine(scheduler=cluster.address))) < set(pids.values())


def test_workers_with_other_code_are_refused(running, monkeypatch):
    if len(running.processes) == 1:
        running.have_workers("first")
    monkeypatch.setattr(connection, "code_digest", lambda: "another version")
    with pytest.raises(SettingsError, match=r"127\.0\.0\.1.*lacks this version.*differs"):
        map_tasks(abs, [(1,)], Machine(scheduler=running.address))


def test_a_cluster_that_cannot_do_the_work(caplog, monkeypatch, tmp_path):
    monkeypatch.setattr(connection, "PATIENCE", 1)
    with closing(Cluster(tmp_path)) as cluster:
        machine = Machine(scheduler=cluster.address)
        with pytest.raises(SettingsError, match=r"has no workers.*dask worker tcp://127"):
            map_tasks(abs, [(1,)], machine)
        cluster.have_workers("bare", with_dsgefit=False)
        with pytest.raises(SettingsError, match=r"lacks this version of dsgefit \(not installed"):
            map_tasks(abs, [(1,)], machine)

        def lose_everything(position, outcome):
            if "good" not in cluster.processes:
                return
            cluster.kill("good")
            deadline = time.monotonic() + 60
            while "lost all its workers" not in caplog.text:
                assert time.monotonic() < deadline
                time.sleep(0.05)
            cluster.client.close()
            cluster.kill("scheduler")

        cluster.have_workers("bare", "good")
        cluster.kill("bare")
        while len(cluster.client.nthreads()) > 1:
            time.sleep(0.05)
        with pytest.raises(DsgefitError, match="Lost the Dask scheduler"):
            map_tasks(time.sleep, [(0.2,)] * 20, machine, keep=lose_everything)


def test_an_unreachable_scheduler(monkeypatch):
    monkeypatch.setattr(connection, "PATIENCE", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(SettingsError, match=f"No Dask scheduler answered at {address}"):
            calibrate("ARG", scheduler=address)


@pytest.mark.parametrize("address", ["", "local", "tcp://127.0.0.1", "tcp://127.0.0.1:99999", 8786])
def test_a_malformed_address(monkeypatch, address):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(SettingsError, match="must be an address"):
        map_tasks(abs, [(1,)], Machine(scheduler=address))


def test_without_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(SettingsError, match=r'pip install "\.\[cluster\]"'):
        map_tasks(abs, [(1,)], Machine(scheduler="tcp://127.0.0.1:8786"))
