"""The routes of a network. A run lasts only as long as its request: to cancel it is to hang up."""

import base64
from collections.abc import Callable
from typing import TypeVar

from fastapi import APIRouter, Request

from coverlife.errors import InputError
from coverlife.portfolio.batch import run_register
from coverlife.portfolio.calculation import Job
from coverlife.portfolio.execution import Workers
from coverlife.project.project import Project, among, layers_of, today_of
from coverlife.project.templates import example_notices
from coverlife.web import programme, work
from coverlife.web.messages import Opened
from coverlife.web.portfolio_base import base_of, described
from coverlife.web.portfolio_member import opened_member
from coverlife.web.portfolio_messages import (
    Asked,
    Base,
    BaseRequest,
    Columns,
    ColumnsRequest,
    MeaningsRequest,
    MemberRequest,
    ProgrammeRequest,
    Report,
    RunRequest,
    ValueRequest,
)
from coverlife.web.portfolio_ranking import ranked_view
from coverlife.web.portfolio_runs import Lines, every_core, reports
from coverlife.web.portfolio_table import columns_of, open_portfolio, register_of, word_option
from coverlife.web.portfolio_words import ask_meanings, ask_value

T = TypeVar("T")

routes = APIRouter(prefix="/portfolio")


@routes.post("/columns")
async def portfolio_columns(body: ColumnsRequest, request: Request) -> Columns:
    """How each column of a register is read, and what else it could be."""
    return await _answered(request, lambda: columns_of(body))


@routes.post("/base")
async def portfolio_base(body: BaseRequest, request: Request) -> Base:
    """What a base project enters for all members, and its treatments."""
    return await _answered(request, lambda: described(base_of(body.project), body.units))


@routes.post("/meanings")
async def portfolio_meanings(body: MeaningsRequest, request: Request) -> Asked:
    """The questions for a column's words, and the base with their lookup once all are answered."""
    return await _answered(request, lambda: ask_meanings(base_of(body.project), body))


@routes.post("/value")
async def portfolio_value(body: ValueRequest, request: Request) -> Asked:
    """The question for a value that members lack, and the base with that value once it is given."""

    def job() -> Asked:
        base = base_of(body.project)
        return ask_value(base, register_of(base, body.table) if body.table else None, body)

    return await _answered(request, job)


@routes.post("/run", response_class=Lines, responses={200: {"model": Report}})
async def portfolio_run(body: RunRequest, request: Request) -> Lines:
    """Run coverlife batch. The reply is a line of JSON for each report of progress, and last the ranking."""
    base, register = await _answered(request, lambda: open_portfolio(body))
    base = _untreated(base) if body.untreated and today_of(base) else base

    def rank(workers: Workers) -> Report:
        with every_core(workers):
            result = run_register(base, Job.of(base, register), register, workers)
        ranked = ranked_view(result, register, list(example_notices(base)), workers.check_cancelled)
        return Report(share=1, ranked=ranked)

    return Lines(reports(request, rank))


@routes.post("/programme", response_class=Lines, responses={200: {"model": Report}})
async def portfolio_programme(body: ProgrammeRequest, request: Request) -> Lines:
    """Run coverlife programme. The reply is a line of JSON for each report of progress, and last the programme."""

    def job(workers: Workers) -> Report:
        result = programme.programme_of(body, workers)
        return Report(share=1, programme=programme.view_of(result, body.units))

    return Lines(reports(request, job))


@routes.post("/programme/{format}", response_class=Lines, responses={200: {"model": Report}})
async def portfolio_programme_file(
    format: programme.Format, body: ProgrammeRequest, request: Request
) -> Lines:
    """The same, with the programme's PDF or workbook in the last line."""

    def job(workers: Workers) -> Report:
        content = programme.file_of(programme.programme_of(body, workers), format, body.units)
        return Report(share=1, file=base64.b64encode(content).decode())

    return Lines(reports(request, job))


@routes.post("/member")
async def portfolio_member(body: MemberRequest, request: Request) -> Opened:
    """One member as a project, which gives its row's figures. `notes` say where its values come from."""
    return await _answered(
        request, lambda: opened_member(*open_portfolio(body), body.member, body.table.name)
    )


async def _answered(request: Request, job: Callable[[], T]) -> T:
    """Do a quick job. The remedies in its errors name the controls of the page, and not flags."""
    try:
        return await work.run_cancellable(request, lambda _: job(), queued=False)
    except InputError as error:
        raise error.worded(word_option) from None


def _untreated(base: Project) -> Project:
    """The base without its treatments. If every alternative has one, that is the base alone."""
    return among(base, [index for index, layer in enumerate(layers_of(base)[1:]) if not layer.repair_tables])
