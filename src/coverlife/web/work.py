"""Bounds the work that a request may ask for, and stops work that nobody is waiting for."""

import asyncio
import threading
import time
from collections.abc import Callable
from contextlib import nullcontext
from typing import TypeVar

from starlette.concurrency import run_in_threadpool
from starlette.requests import Request

from coverlife.errors import refuse
from coverlife.inputs import common
from coverlife.probability.events import Progress
from coverlife.project.project import Project, labels_of
from coverlife.studies.methods import sample_count
from coverlife.studies.model import Model
from coverlife.studies.preparation import prepared_cases

T = TypeVar("T")

MAX_ALTERNATIVES = 20
MAX_SAMPLES = 2**23  # over all alternatives
MAX_SECONDS = 120
MAX_REPORT_SECONDS = 900  # it holds every study, and is asked for once, with a button to stop it

_USE_COMMAND = "save the project and use the command line, which has no such limit."
_MAX_TICKET_LENGTH = 100
_progress_by_ticket: dict[str, float] = {}  # for the requests being worked on
_job_slots = threading.BoundedSemaphore(3)


def check_alternatives(project: Project) -> None:
    if len(labels_of(project)) > MAX_ALTERNATIVES:
        cause = f"The page compares at most {MAX_ALTERNATIVES} alternatives."
        if project.zones:
            cause += " Each counts once in every zone."
        raise refuse(
            cause,
            "Remove some, or save the project and use the command line, which takes more.",
            "alternative",
        )


def check_size(project: Project) -> None:
    """Refuse more alternatives or samples than the page takes."""
    check_alternatives(project)
    found = prepared_cases(project)
    total = sum(sample_count(Model(prepared.case)) or 0 for prepared in found)
    if total > MAX_SAMPLES:
        on_grid = any(prepared.case.word(common.METHOD) == "grid" for prepared in found)
        raise refuse(
            f"That is {total:,} samples in all, and the page takes at most {MAX_SAMPLES:,}.",
            f"{'Choose another method' if on_grid else 'Take fewer'}, or {_USE_COMMAND}",
            (common.METHOD if on_grid else common.SAMPLES).key,
        )


def progress_of(ticket: str) -> float | None:
    """The share that is done of the request with this header Coverlife-Ticket, or None if it is not being worked on."""
    return _progress_by_ticket.get(ticket)


async def run_cancellable(
    request: Request, job: Callable[[Progress], T], *, queued: bool = True, is_report: bool = False
) -> T:
    """Run a job in a thread. It is ended at its next report of progress if time is up or the client has gone.

    A `queued` job waits until fewer than three are running. A report is given more time than other jobs.
    """
    seconds = MAX_REPORT_SECONDS if is_report else MAX_SECONDS
    remedy = "Choose fewer sections for the report" if is_report else "Take fewer samples"
    deadline = time.monotonic() + seconds
    disconnection = asyncio.ensure_future(request.receive())  # after the body, only a disconnection can come
    ticket = request.headers.get("coverlife-ticket", "")[:_MAX_TICKET_LENGTH]

    def progress(share: float) -> None:
        if ticket in _progress_by_ticket:
            _progress_by_ticket[ticket] = float(share)
        if disconnection.done():
            raise refuse("The request was withdrawn.")
        if time.monotonic() > deadline:
            raise refuse(f"This takes over {seconds} seconds.", f"{remedy}, or {_USE_COMMAND}")

    def run_in_turn() -> T:
        with _job_slots if queued else nullcontext():
            progress(0)
            return job(progress)

    if ticket:
        _progress_by_ticket[ticket] = 0.0
    try:
        return await run_in_threadpool(run_in_turn)
    finally:
        disconnection.cancel()
        _progress_by_ticket.pop(ticket, None)
