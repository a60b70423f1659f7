"""Workers on this machine.

They are plain child interpreters on every system. `multiprocessing` would run the caller's script again in each
of them unless it has a main guard, and would leave them behind when the parent is killed.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

from coverlife.advice import option
from coverlife.errors import refuse
from coverlife.studies.batch.dispatch import Collect
from coverlife.studies.batch.work import Job, Outcome, Task

_ATTEMPTS = 3
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")

Process = subprocess.Popen[bytes]


class Processes:
    """A thread for each worker starts it, feeds it, and replaces it if it dies."""

    def __init__(self, job: Job, count: int) -> None:
        self._job, self._count = job, count
        self._threads = ThreadPoolExecutor(count)
        self._workers: dict[int, Process] = {}  # by thread
        self._lock, self._is_closed = threading.Lock(), False

    def capacity(self) -> int:
        return 2 * self._count

    def start(self, task: Task, when_done: Callable[[Collect], None]) -> None:
        self._threads.submit(self._run, task).add_done_callback(lambda future: when_done(future.result))

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
            for worker in self._workers.values():
                worker.kill()
        self._threads.shutdown(cancel_futures=True)
        for worker in self._workers.values():
            _dismiss(worker)

    def _run(self, task: Task) -> Outcome:
        thread, reason = threading.get_ident(), ""
        for _ in range(_ATTEMPTS):
            try:
                with self._lock:
                    if self._is_closed:
                        break
                    if is_new := thread not in self._workers:
                        self._workers[thread] = _new_worker()
                return _exchange(self._workers[thread], [self._job, task] if is_new else [task])
            except (OSError, EOFError, pickle.UnpicklingError) as error:
                with self._lock:
                    worker = self._workers.pop(thread, None)
                reason = f"exit status {_dismiss(worker)}" if worker else str(error)
        raise refuse(
            f"A worker process stopped {_ATTEMPTS} times on the same members ({reason}).",
            "Memory may be short. Run again with fewer workers; with 1, no process is started.",
            option("workers"),
        )


def _new_worker() -> Process:
    # The worker must import the same coverlife as this process, however that was found.
    environment = os.environ | _ONE_THREAD | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))}
    # Outside the terminal's group, Ctrl-C reaches only the parent, which then stops its workers.
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "coverlife.studies.batch.worker"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=environment,
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )


def _exchange(worker: Process, messages: list[Job | Task]) -> Outcome:
    assert worker.stdin and worker.stdout
    for message in messages:
        pickle.dump(message, worker.stdin)
    worker.stdin.flush()
    outcome: Outcome = pickle.load(worker.stdout)
    return outcome


def _dismiss(worker: Process) -> int:
    worker.kill()
    for pipe in filter(None, (worker.stdin, worker.stdout)):
        with suppress(OSError):
            pipe.close()
    return worker.wait()
