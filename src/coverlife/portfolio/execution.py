"""Runs a job's tasks in this process, in worker processes or on a Dask cluster."""

import math
import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, nullcontext, suppress
from dataclasses import dataclass, replace
from typing import Any, Generic, Protocol, TypeVar

from coverlife.advice import advise, option
from coverlife.errors import quoted, refuse
from coverlife.portfolio.calculation import Task
from coverlife.portfolio.journal import Journal
from coverlife.probability.events import Progress
from coverlife.probability.threads import cores, one_thread
from coverlife.project.project import Project

_MAX_WORKERS = 1024
_MIN_RUNS_FOR_PROCESSES = 100  # fewer are done before the workers would have loaded SciPy
_SECONDS_PER_TASK = 0.5  # long beside the cost of sending a task, and short beside what a kill may lose
_MAX_MEMBERS_PER_TASK = 100
_SECONDS_BETWEEN_CHECKS = 0.25  # Windows notices Ctrl-C only between waits
_ATTEMPTS = 3
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")

CancelCheck = Callable[[], None]  # called often during a run; it cancels the run by raising an error
Process = subprocess.Popen[bytes]


class Timed(Protocol):
    """The result of a task: that of the members from position `start` to before `stop`."""

    @property
    def start(self) -> int: ...

    @property
    def stop(self) -> int: ...

    @property
    def seconds(self) -> float: ...


TaskResult = TypeVar("TaskResult", bound=Timed, covariant=True)
# A pool calls this when a task ends, with a function that gives the task's result or raises its error.
WhenDone = Callable[[Callable[[], TaskResult]], None]


class Job(Protocol[TaskResult]):
    """What all members share, for a ranking or for a programme. It is sent once to each worker."""

    @property
    def project(self) -> Project: ...

    def run(self, task: Task, progress: Progress | None = None) -> TaskResult: ...


class WorkerPool(Protocol[TaskResult]):
    def capacity(self) -> int:
        """How many tasks to keep under way."""

    def start(self, task: Task, when_done: WhenDone[TaskResult]) -> None:
        """Begin a task. `when_done` may be called from any thread."""

    def close(self) -> None:
        """Stop whatever is still under way."""


@dataclass(frozen=True)
class Workers:
    """Where members are run: in `count` processes, by default one a core, or on a Dask `scheduler`'s cluster.

    An error from `progress` or `check_cancelled` stops the run and its workers.
    """

    count: int | None = None
    scheduler: str | None = None
    progress: Progress | None = None
    check_cancelled: CancelCheck = lambda: None

    def __post_init__(self) -> None:
        count, scheduler = self.count, self.scheduler
        if count is not None and not (isinstance(count, int) and 1 <= count <= _MAX_WORKERS):
            fix = f"Give a whole number from 1 to {_MAX_WORKERS}, or leave it out to use every core."
            raise refuse(f"{quoted(count)} is not a number of workers.", fix, option("workers"))
        if scheduler is not None and not scheduler.strip():
            raise refuse("The address is empty.", "Give one, such as tcp://host:8786.", option("scheduler"))
        if scheduler is not None and count is not None:
            fix = advise("Give ", option("workers"), " or ", option("scheduler"), ", not both.")
            raise refuse("A cluster has its own workers.", fix, option("workers"))

    def between(self, start: float, end: float) -> "Workers":
        """The same workers, for the part of a run that takes its progress from `start` to `end`."""
        report = self.progress
        return replace(self, progress=report and (lambda share: report(start * (1 - share) + end * share)))

    def run(
        self,
        job: Job[TaskResult],
        is_done: bytes,
        task_for: Callable[[range], Task],
        keep: Callable[[TaskResult], None],
        journal: Journal | None,
    ) -> None:
        """Run the members whose byte in `is_done` is 0, and `keep` each task's result as it comes."""
        report, members, done = self.progress or (lambda share: None), is_done.count(0), 0
        report(0.0 if members else 1.0)
        if members:
            with closing(self._pool(job, members)) as pool:
                for finished in _results(pool, is_done, task_for, self.check_cancelled):
                    if journal:
                        journal.add(finished)
                    keep(finished)
                    done += finished.stop - finished.start
                    report(done / members)

    def _pool(self, job: Job[TaskResult], members: int) -> WorkerPool[TaskResult]:
        if self.scheduler is not None:
            from coverlife.portfolio.cluster import DaskPool

            return DaskPool(job, self.scheduler.strip())
        if self.count is None and members * len(job.project.alternatives) < _MIN_RUNS_FOR_PROCESSES:
            return InProcess(job, self.check_cancelled, on_one_core=False)
        count = min(self.count or cores(), members)
        return (
            ProcessPool(job, count) if count > 1 else InProcess(job, self.check_cancelled, on_one_core=True)
        )


def _results(
    pool: WorkerPool[TaskResult],
    is_done: bytes,
    task_for: Callable[[range], Task],
    check_cancelled: CancelCheck,
) -> Iterator[TaskResult]:
    """The results of the members whose byte in `is_done` is 0, in the order in which they finish.

    Only the tasks under way exist at any time. They grow until each takes about half a second.
    """
    finished: queue.SimpleQueue[Callable[[], TaskResult]] = queue.SimpleQueue()
    start, waiting, running, size = 0, is_done.count(0), 0, 1
    while waiting or running:
        capacity = pool.capacity()
        while waiting and running < capacity:
            start = is_done.index(0, start)
            # Tasks shrink towards the end, so that no worker is left to finish alone.
            longest = min(size, math.ceil(waiting / capacity))
            count = len(is_done[start : start + longest].partition(b"\1")[0])
            pool.start(task_for(range(start, start + count)), finished.put)
            start, waiting, running = start + count, waiting - count, running + 1
        try:
            fetch_result = finished.get(timeout=_SECONDS_BETWEEN_CHECKS)
        except queue.Empty:
            check_cancelled()
            continue
        result, running = fetch_result(), running - 1
        members_per_second = (result.stop - result.start) / max(result.seconds, 1e-6)
        size = max(1, min(int(members_per_second * _SECONDS_PER_TASK), 2 * size, _MAX_MEMBERS_PER_TASK))
        yield result


class _Cancelled(BaseException):
    """Carries the error of a `CancelCheck` past `Job.run`, which would record an `Exception` as a member's own."""

    def __init__(self, reason: Exception) -> None:
        self.reason = reason


class InProcess(Generic[TaskResult]):
    """Runs each task at once, in the calling thread."""

    def __init__(self, job: Job[TaskResult], check_cancelled: CancelCheck, *, on_one_core: bool) -> None:
        self._job, self._check_cancelled = job, check_cancelled
        self._limit_threads = one_thread if on_one_core else nullcontext

    def capacity(self) -> int:
        return 1

    def start(self, task: Task, when_done: WhenDone[TaskResult]) -> None:
        try:
            with self._limit_threads():
                result = self._job.run(task, self._on_progress)
        except _Cancelled as cancelled:
            raise cancelled.reason from None
        when_done(lambda: result)

    def _on_progress(self, _share: float) -> None:
        try:
            self._check_cancelled()
        except Exception as error:
            raise _Cancelled(error) from None

    def close(self) -> None:
        """There is nothing to stop, since `start` returns only when its task has ended."""


class ProcessPool(Generic[TaskResult]):
    """Worker processes on this computer. Each has a thread that starts it, feeds it, and replaces it if it dies.

    They are plain child interpreters. `multiprocessing` would run the caller's script again in each of them unless
    it has a main guard, and would leave them behind when the parent is killed.
    """

    def __init__(self, job: Job[TaskResult], count: int) -> None:
        self._job, self._count = job, count
        self._threads = ThreadPoolExecutor(count)
        self._workers: dict[int, Process] = {}  # by thread
        self._lock, self._is_closed = threading.Lock(), False

    def capacity(self) -> int:
        return 2 * self._count

    def start(self, task: Task, when_done: WhenDone[TaskResult]) -> None:
        self._threads.submit(self._run, task).add_done_callback(lambda future: when_done(future.result))

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
            for worker in self._workers.values():
                worker.kill()
        self._threads.shutdown(cancel_futures=True)
        for worker in self._workers.values():
            _stop_worker(worker)

    def _run(self, task: Task) -> TaskResult:
        thread, reason = threading.get_ident(), ""
        for _ in range(_ATTEMPTS):
            try:
                with self._lock:
                    if self._is_closed:
                        break
                    if is_new := thread not in self._workers:
                        self._workers[thread] = _start_worker()
                messages = [self._job, task] if is_new else [task]
                result: TaskResult = _send_and_wait(self._workers[thread], messages)
                return result
            except (OSError, EOFError, pickle.UnpicklingError) as error:
                with self._lock:
                    worker = self._workers.pop(thread, None)
                reason = f"exit status {_stop_worker(worker)}" if worker else str(error)
        raise refuse(
            f"A worker process stopped {_ATTEMPTS} times on the same members ({reason}).",
            "Memory may be short. Run again with fewer workers; with 1, no process is started.",
            option("workers"),
        )


def _start_worker() -> Process:
    # The worker must import the same coverlife as this process, however that was found.
    environment = os.environ | _ONE_THREAD | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))}
    # Outside the terminal's group, Ctrl-C reaches only the parent, which then stops its workers.
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "coverlife.portfolio.worker"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=environment,
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )


def _send_and_wait(worker: Process, messages: Sequence[object]) -> Any:
    assert worker.stdin and worker.stdout
    for message in messages:
        pickle.dump(message, worker.stdin)
    worker.stdin.flush()
    return pickle.load(worker.stdout)


def _stop_worker(worker: Process) -> int:
    """Kill it, close its pipes, and give its exit status."""
    worker.kill()
    for pipe in filter(None, (worker.stdin, worker.stdout)):
        with suppress(OSError):
            pipe.close()
    return worker.wait()
