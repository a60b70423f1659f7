"""Hands out the unfinished members a few at a time, wherever the workers are."""

import queue
from collections.abc import Callable, Iterator
from contextlib import nullcontext
from typing import Protocol

from coverlife.probability.threads import one_thread
from coverlife.studies.batch.work import Job, Outcome, Task, work

_SECONDS_A_TASK = 0.5  # long beside the cost of sending it, short beside what a kill may lose
_MOST_MEMBERS_A_TASK = 100
_POLL = 0.25  # seconds; Windows notices Ctrl-C only between waits

Collect = Callable[[], Outcome]
Pulse = Callable[[], None]  # called while members are under way, so that the caller can stop by raising


class Crew(Protocol):
    def capacity(self) -> int:
        """How many tasks to keep under way."""

    def start(self, task: Task, when_done: Callable[[Collect], None]) -> None:
        """`when_done` may be called from any thread."""

    def close(self) -> None:
        """Stop whatever is still under way."""


class _Stopped(BaseException):
    """Carries the caller's own error out of a run, where it would be taken for that member's fault."""

    def __init__(self, reason: Exception) -> None:
        self.reason = reason


class ThisProcess:
    def __init__(self, job: Job, pulse: Pulse, *, on_one_core: bool) -> None:
        self._pulse = pulse
        self._job, self._threads = job, one_thread if on_one_core else nullcontext

    def capacity(self) -> int:
        return 1

    def start(self, task: Task, when_done: Callable[[Collect], None]) -> None:
        try:
            with self._threads():
                outcome = work(self._job, task, self._within_a_run)
        except _Stopped as stopped:
            raise stopped.reason from None
        when_done(lambda: outcome)

    def _within_a_run(self, _share: float) -> None:
        try:
            self._pulse()
        except Exception as error:
            raise _Stopped(error) from None

    def close(self) -> None:
        """Nothing outlives `start`."""


def outcomes(
    crew: Crew, is_done: bytes, task_for: Callable[[range], Task], pulse: Pulse
) -> Iterator[Outcome]:
    """As they come. Only the tasks under way exist at any time."""
    finished: queue.SimpleQueue[Collect] = queue.SimpleQueue()
    start, waiting, running, size = 0, is_done.count(0), 0, 1
    while waiting or running:
        capacity = crew.capacity()
        while waiting and running < capacity:
            start = is_done.index(0, start)
            # Tasks shrink towards the end, so that no worker is left to finish alone.
            most = min(size, -(-waiting // capacity))
            count = len(is_done[start : start + most].partition(b"\1")[0])
            crew.start(task_for(range(start, start + count)), finished.put)
            start, waiting, running = start + count, waiting - count, running + 1
        try:
            collect = finished.get(timeout=_POLL)
        except queue.Empty:
            pulse()
            continue
        outcome, running = collect(), running - 1
        pace = (outcome.stop - outcome.start) / max(outcome.seconds, 1e-6)
        size = max(1, min(int(pace * _SECONDS_A_TASK), 2 * size, _MOST_MEMBERS_A_TASK))
        yield outcome
