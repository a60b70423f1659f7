"""Runs tasks on a dask.distributed cluster, whose scheduler gives a lost worker's tasks to another.

Every machine must have this computer's versions of Dask and coverlife, and that is checked before it is sent any
work. Dask itself only warns; a scheduler of another version then fails the client, and such a worker dies of its
first task.
"""

import asyncio
import logging
import math
import pickle
import pkgutil
import time
import warnings
from collections.abc import Callable, Collection, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

from coverlife._version import __version__
from coverlife.advice import option
from coverlife.errors import InputError, Problems, quoted, refuse
from coverlife.portfolio.calculation import Task
from coverlife.probability.threads import one_thread

_SECONDS_TO_CONNECT = 10
_SECONDS_TO_ANSWER = 60  # a scheduler may itself wait 30 for a worker that has died
_SECONDS_WITHOUT_WORKERS = 300  # time for a queue or a cloud to start some
_SECONDS_BETWEEN_COUNTS = 2
_CLIENT_LOGS = ("distributed.client", "distributed.batched")
_RESUME = "A run with an output file resumes where it stopped."
_SCHEDULER = option("scheduler")
_DASK_PACKAGES = ("distributed", "dask")
_MAX_MACHINES_NAMED = 3  # a cluster's workers are mostly alike
# A function of the standard library, which even a machine without coverlife can run.
_ASK_FOR_VERSION = (pkgutil.resolve_name, "coverlife:__version__")


class DaskPool:
    """A `WorkerPool` on the cluster whose scheduler is at `address`."""

    def __init__(self, job: object, address: str) -> None:
        self._address = address
        self._pickled_job = pickle.dumps(job)
        self._job: Any = None
        self._running: set[Any] = set()  # Dask drops a task whose future is not held
        self._checked: set[str] = set()
        self._threads = 0
        self._counted_at = -math.inf
        self._had_workers_at = time.monotonic()
        with ExitStack() as stack:
            self._client = stack.enter_context(_connected(address))
            with self._explaining_errors():
                _check_scheduler_version(self._client)
            self._connection = stack.pop_all()

    def capacity(self) -> int:
        """Twice the cluster's threads, which are counted anew as workers come and go."""
        if time.monotonic() - self._counted_at > _SECONDS_BETWEEN_COUNTS:
            self._count_workers()
        return 2 * self._threads

    def _count_workers(self) -> None:
        with self._explaining_errors():
            threads = self._client.nthreads(callback_timeout=_SECONDS_TO_ANSWER)
            if newcomers := threads.keys() - self._checked:
                _check_dask_versions(self._address, _SECONDS_TO_CONNECT, _SECONDS_TO_ANSWER)
                _check_worker_versions(self._client, newcomers)
                self._checked |= newcomers
        self._threads = sum(threads.values())
        self._counted_at = time.monotonic()
        if self._threads:
            self._had_workers_at = self._counted_at
        elif self._counted_at - self._had_workers_at > _SECONDS_WITHOUT_WORKERS:
            raise refuse(
                f"The scheduler has had no workers for {_SECONDS_WITHOUT_WORKERS} seconds.",
                'Start some with "dask worker", and run the same command again. If they start and then end, '
                "read their logs, and check that they have this computer's version of Dask.",
                _SCHEDULER,
            )

    def start(self, task: Task, when_done: Callable[[Callable[[], Any]], None]) -> None:
        with self._explaining_errors():
            # The job is sent only now. Earlier, it could reach a worker whose version had not been checked.
            if self._job is None:
                # As a task's result it is made anew if its worker dies; scattered data would be lost.
                self._job = self._client.submit(bytes, self._pickled_job, pure=False)
            future = self._client.submit(run_pickled, __version__, self._job, pickle.dumps(task), pure=False)
        self._running.add(future)

        def fetch_result() -> Any:
            self._running.discard(future)
            with self._explaining_errors():
                return pickle.loads(future.result(timeout=_SECONDS_TO_ANSWER))

        future.add_done_callback(lambda _: when_done(fetch_result))

    def close(self) -> None:
        self._connection.close()

    @contextmanager
    def _explaining_errors(self) -> Iterator[None]:
        """Turn whatever Dask raises into a message that says how to go on."""
        try:
            yield
        except InputError:
            raise
        except Exception as error:  # Dask has no one class for a lost scheduler or worker
            if self._client.status != "running" or not self._scheduler_answers():
                cause = f"The connection to the scheduler at {quoted(self._address)} was lost."
                fix = f"Start it and its workers again, and run the same command. {_RESUME}"
            else:
                cause = f"The cluster failed ({type(error).__name__}: {quoted(error, 200)})."
                fix = f"Check the logs of its workers, and run the same command again. {_RESUME}"
            raise refuse(cause, fix, _SCHEDULER) from error

    def _scheduler_answers(self) -> bool:
        try:
            self._client.nthreads(callback_timeout=_SECONDS_TO_CONNECT)
        except Exception:
            return False
        return True


def run_pickled(version: str, job: bytes, task: bytes) -> bytes:
    """Runs on a worker. It may have only just joined, so it checks its version before it unpacks anything."""
    if version != __version__:
        raise _version_error("A worker", "coverlife", __version__, version)
    with one_thread():
        return pickle.dumps(pickle.loads(job).run(pickle.loads(task)))


@contextmanager
def _connected(address: str) -> Iterator[Any]:
    try:
        import distributed
    except ImportError:
        raise refuse("Dask is not installed.", 'Run: pip install "coverlife[cluster]"', _SCHEDULER) from None
    dask: Any = distributed
    with _without_client_logs():
        try:
            # A client that is given a malformed address hangs while it is cleared away.
            dask.comm.addressing.get_address_host_port(address)
            _check_dask_versions(address, _SECONDS_TO_CONNECT, _SECONDS_TO_ANSWER)
            with warnings.catch_warnings():
                # What must agree has been compared. The rest, such as pandas, may differ.
                warnings.simplefilter("ignore", dask.versions.VersionMismatchWarning)
                client = dask.Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
        except InputError:
            raise
        except Exception as error:  # whatever listens there may be no scheduler at all
            reason = quoted(str(error) or type(error).__name__, 200)
            fix = 'Give the address that "dask scheduler" prints, such as tcp://host:8786.'
            raise refuse(f"No scheduler answers at {quoted(address)} ({reason}).", fix, _SCHEDULER) from None
        try:
            yield client
        finally:
            with suppress(OSError):  # closing fails if the scheduler is lost
                client.close()


@contextmanager
def _without_client_logs() -> Iterator[None]:
    """The client logs tracebacks of its own for the errors that are explained here in a sentence."""

    def nothing(record: logging.LogRecord) -> bool:
        return False

    with ExitStack() as stack:
        for logger in map(logging.getLogger, _CLIENT_LOGS):
            logger.addFilter(nothing)
            stack.callback(logger.removeFilter, nothing)
        yield


def _check_dask_versions(address: str, seconds_to_connect: float, seconds_to_answer: float) -> None:
    """Check the scheduler and every worker, without a client, which may fail to start on another version."""
    from distributed.versions import get_versions

    asking = asyncio.wait_for(_ask_for_versions(address, seconds_to_connect), seconds_to_answer)
    with ThreadPoolExecutor(1) as thread:  # a notebook already runs an event loop in this one
        reported = thread.submit(asyncio.run, asking).result()
    ours = get_versions()["packages"]
    problems = Problems()
    for machine, report in reported.items():
        for package in _DASK_PACKAGES:
            found = report["packages"].get(package)
            if found != ours[package]:
                problems.extend(_version_error(machine, package, found, ours[package]).problems)
                break
    Problems(problems[:_MAX_MACHINES_NAMED]).raise_any()


async def _ask_for_versions(address: str, seconds_to_connect: float) -> dict[str, Any]:
    import distributed

    dask: Any = distributed
    security = dask.Security().get_connection_args("client")
    async with dask.rpc(address, timeout=seconds_to_connect, connection_args=security) as scheduler:
        reported = {"The scheduler": await scheduler.versions(packages=[])}
        workers = await scheduler.broadcast(msg={"op": "versions", "packages": []}, on_error="ignore")
    for worker, report in workers.items():
        reported[f"The worker at {worker}"] = report
    return reported


def _check_scheduler_version(client: Any) -> None:
    """The scheduler needs coverlife too, since it unpickles each task's function."""
    try:
        answer = client.run_on_scheduler(*_ASK_FOR_VERSION)
    except ImportError as error:
        answer = error
    _check_coverlife("The scheduler", answer)


def _check_worker_versions(client: Any, workers: Collection[str]) -> None:
    answers = client.run(*_ASK_FOR_VERSION, workers=list(workers), on_error="return")
    for worker, answer in answers.items():
        _check_coverlife(f"The worker at {worker}", answer)


def _check_coverlife(machine: str, answer: object) -> None:
    """`answer` is a version or an ImportError. Any other error is from a worker that has just left, and is ignored."""
    if isinstance(answer, ImportError):
        raise _version_error(machine, "coverlife", None, __version__)
    if isinstance(answer, str) and answer != __version__:
        raise _version_error(machine, "coverlife", answer, __version__)


def _version_error(machine: str, package: str, found: str | None, wanted: str) -> InputError:
    has = f"{package} {found}" if found else f"no {package}"
    fix = "Install the same everywhere, and restart what you changed."
    return refuse(f"{machine} has {has}, and this run uses {wanted}.", fix, _SCHEDULER)
