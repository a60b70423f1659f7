"""A network's long runs, as a stream of reports. A run lasts only as long as its request: to stop it is to hang up."""

import asyncio
import threading
from collections.abc import AsyncIterator, Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

from fastapi import Request
from fastapi.responses import StreamingResponse

from coverlife.errors import InputError, refuse
from coverlife.portfolio.execution import Workers
from coverlife.web.portfolio_messages import Report
from coverlife.web.portfolio_table import problem_of

_SECONDS_BETWEEN_REPORTS = 0.25
_cores = threading.Lock()


class Lines(StreamingResponse):
    media_type = "application/x-ndjson"


@contextmanager
def every_core(workers: Workers) -> Iterator[None]:
    """A run takes every core, so runs take turns."""
    while not _cores.acquire(timeout=_SECONDS_BETWEEN_REPORTS):
        workers.check_cancelled()
    try:
        yield
    finally:
        _cores.release()


async def reports(request: Request, job: Callable[[Workers], Report]) -> AsyncIterator[str]:
    """Run the job, with a line for its progress four times a second, and last a line for its result or error."""
    done, cancelled = 0.0, threading.Event()

    def check_cancelled() -> None:
        if cancelled.is_set():
            raise refuse("The run was stopped.")

    def progress(share: float) -> None:
        nonlocal done
        done = share
        check_cancelled()

    def ended_by(error: InputError) -> str:
        return _line(Report(share=done, problems=list(map(problem_of, error.problems))))

    def last_line() -> str:
        try:
            return _line(job(Workers(progress=progress, check_cancelled=check_cancelled)))
        except InputError as error:
            return ended_by(error)

    # It has a thread of its own. Otherwise, runs that wait their turn would use up the threads that answer the form.
    thread = ThreadPoolExecutor(1)
    running = asyncio.wrap_future(thread.submit(last_line))
    try:
        while not running.done():
            if await request.is_disconnected():
                return
            if request.app.state.is_stopping():
                yield ended_by(
                    refuse(
                        "The server was stopped during the run.", "Start coverlife serve, and run it again."
                    )
                )
                return
            yield _line(Report(share=done))
            await asyncio.wait([running], timeout=_SECONDS_BETWEEN_REPORTS)
        yield running.result()
    finally:
        cancelled.set()
        thread.shutdown(wait=False)


def _line(report: Report) -> str:
    return f"{report.model_dump_json()}\n"
