"""A Dask cluster as a joblib backend."""

import logging
import re
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from typing import Any

from joblib.parallel import ParallelBackendBase

from data_pipeline.errors import DsgefitError, SettingsError
from dsgefit.workers.fingerprint import code_digest

PATIENCE = 5.0  # seconds, for the scheduler to answer and for a first worker to appear

_ADDRESS = re.compile(r"((tcp|tls)://)?[\w.:\[\]-]+:(\d{1,5})/?")


@contextmanager
def cluster(address: str) -> Iterator[Any]:
    """The backend for the scheduler at `address`, once it is known to have workers that run this code."""
    with _quiet(), _connect(address) as client:
        from distributed import KilledWorker

        _check_workers(client, address)
        finished = threading.Event()
        threading.Thread(target=_watch, args=(client, address, finished), daemon=True).start()
        try:
            yield _Backend(client)
        except KilledWorker as error:
            raise DsgefitError(
                f"Several workers at {address} died on the same task, perhaps for lack of memory. "
                "See their logs, and run again."
            ) from error
        except Exception as error:
            if client.status == "running" and not isinstance(error, CancelledError):
                raise
            raise DsgefitError(f"Lost the Dask scheduler at {address}. Restart it, and run again.") from error
        finally:
            finished.set()


@contextmanager
def _quiet() -> Iterator[None]:
    """Dask's client logs tracebacks about a lost connection, which is reported here in one sentence."""
    logger, nothing = logging.getLogger("distributed.client"), logging.Filter("no logger has this name")
    logger.addFilter(nothing)
    try:
        yield
    finally:
        logger.removeFilter(nothing)


def _connect(address: str) -> Any:
    parts = _ADDRESS.fullmatch(address) if isinstance(address, str) else None
    if not parts or int(parts[3]) > 65535:
        raise SettingsError(f"--scheduler must be an address such as tcp://127.0.0.1:8786, not {address!r}.")
    try:
        from distributed import Client
    except ImportError:
        raise SettingsError(
            "--scheduler needs Dask, which comes with the cluster extra. In dsgefit's folder, run: "
            'pip install ".[cluster]"'
        ) from None
    try:
        return Client(address.rstrip("/"), timeout=PATIENCE, set_as_default=False)
    except (OSError, TypeError) as error:  # TypeError: tls:// without certificates
        raise SettingsError(
            f"No Dask scheduler answered at {address} within {PATIENCE:g} s ({error}). Give the address that "
            "`dask scheduler` prints, or leave out --scheduler to work on this machine."
        ) from None


def _check_workers(client: Any, address: str) -> None:
    deadline = time.monotonic() + PATIENCE
    while not client.nthreads():
        if time.monotonic() > deadline:
            raise SettingsError(
                f"The Dask scheduler at {address} has no workers. Start some with: dask worker {address}"
            )
        time.sleep(0.1)
    for worker, failure in sorted(client.run(_sealed(bool), on_error="return").items()):
        if isinstance(failure, Exception):
            raise SettingsError(_cannot_work(worker, failure))


def _watch(client: Any, address: str, finished: threading.Event) -> None:
    """Without workers a run waits, since a batch queue may bring more, but not in silence."""
    with suppress(Exception):  # the run itself reports a lost scheduler
        while not finished.wait(PATIENCE):
            if not client.nthreads():
                logging.getLogger("dsgefit").warning(
                    f"The Dask scheduler at {address} has lost all its workers. Waiting for more: "
                    "start some, or stop with Ctrl-C."
                )
                return


def _cannot_work(worker: str, failure: Exception) -> str:
    return (
        f"The Dask worker {worker} lacks this version of dsgefit ({failure}). "
        "Install the same code on every worker, and restart them."
    )


def _sealed(call: Callable[[], Any]) -> Callable[[], Any]:
    """`call`, in a form that the scheduler can pass on without dsgefit, and that only this code will run.

    A nested function travels by value. It checks every time, because workers may join during a run.
    """
    from distributed.protocol.pickle import dumps

    payload, digest = dumps(call), code_digest()

    def dsgefit_task() -> Any:
        import pickle

        from dsgefit.workers import fingerprint

        if fingerprint.code_digest() != digest:
            raise ImportError("its code differs")
        return pickle.loads(payload)()

    return dsgefit_task


class _Backend(ParallelBackendBase):  # type: ignore[misc]
    """Every task carries its own inputs, so that the scheduler can give a dead worker's tasks to another.

    joblib's own Dask backend leaves large inputs on one worker, where they die with it.
    """

    supports_retrieve_callback = True

    def __init__(self, client: Any) -> None:
        super().__init__(nesting_level=0)
        self._client = client

    def effective_n_jobs(self, n_jobs: int) -> int:
        # Told of one worker, joblib would do the work here instead.
        return max(2, sum(self._client.nthreads().values()))

    def get_nested_backend(self) -> tuple[str, None]:
        return "threading", None

    def submit(self, func: Callable[[], Any], callback: Callable[[Any], None]) -> Any:
        future = self._client.submit(_sealed(func), pure=False)
        future.add_done_callback(callback)
        return future

    def retrieve_result_callback(self, future: Any) -> Any:
        try:
            return future.result()
        except ImportError as failure:
            raise SettingsError(_cannot_work("that took a task", failure)) from failure
