"""The routes. The server keeps nothing between requests: each brings the project that it is about."""

import mimetypes
import threading
from dataclasses import asdict
from functools import cache
from pathlib import Path
from typing import Any, Literal

from fastapi import APIRouter, FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from fastapi.staticfiles import StaticFiles

from coverlife import glossary
from coverlife._version import __version__
from coverlife.errors import InputError
from coverlife.inputs.files import Files
from coverlife.inputs.units import UnitSystem
from coverlife.mechanisms.registry import MECHANISMS
from coverlife.probability.events import Progress
from coverlife.project.jobs import JOBS
from coverlife.project.schema import INPUTS
from coverlife.project.templates import TEMPLATES, template
from coverlife.views import engines
from coverlife.views.blank_workbooks import blank_workbook
from coverlife.web import fit_routes, laboratory, member, messages, portfolio, project_files, studies, work
from coverlife.web.additions import Added, AdditionRequest, added
from coverlife.web.edits import edited
from coverlife.web.form import form_of
from coverlife.web.guard import Guard
from coverlife.web.questions import Answers, Questions, questions_for

Format = Literal["zip", "pdf", "html", "xlsx"]

_MEDIA_TYPES = {
    "zip": "application/zip",
    "pdf": "application/pdf",
    "html": "text/html",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
_REFUSALS: dict[int | str, dict[str, Any]] = {
    403: {"model": messages.Refusal, "description": "Another host or origin"},
    413: {"model": messages.Refusal, "description": "Too large"},
    422: {"model": messages.Refusal, "description": "Bad input, or too much work"},
}
_bundling = threading.Lock()

api = APIRouter(prefix="/api", responses=_REFUSALS, generate_unique_id_function=lambda route: route.name)


@api.get("/start")
def start(request: Request) -> messages.Start:
    """The project that the server was started with, and the lists that the page offers."""
    places = [place for mechanism in MECHANISMS for place in mechanism.places()]
    return messages.Start(
        version=__version__,
        id=request.app.state.id,
        project=request.app.state.project,
        is_served=request.app.state.is_served,
        jobs=[messages.Job(name=name, title=job.title, outcome=job.outcome) for name, job in JOBS.items()],
        examples=[messages.Choice(value=name, label=title) for name, title in TEMPLATES.items()],
        cities=[place.name for place in places],
        places=[messages.Choice(value=place.name, label=place.title) for place in places],
        glossary=[messages.Term(**asdict(term)) for term in glossary.terms()],
        labels={key: declared.label for key, declared in INPUTS.items()},
    )


@api.get("/examples/{name}")
def example(name: str) -> messages.Opened:
    """A starter project, as `coverlife new` writes it."""
    return project_files.opened(f"{name}.toml", *template(name))


@api.get("/blank/{kind}", response_class=Response, responses={200: {"content": {_MEDIA_TYPES["xlsx"]: {}}}})
def blank(kind: str, units: UnitSystem = "si") -> Response:
    """A workbook to fill in, as `coverlife blank` writes it: profiles, covers, carbonation, diffusion or members."""
    content = blank_workbook(kind, units)
    headers = {"Content-Disposition": f'attachment; filename="{kind}.xlsx"'}
    return Response(content, media_type=_MEDIA_TYPES["xlsx"], headers=headers)


@api.post("/new/{job}")
def new(job: str, body: Answers) -> Questions:
    """A job's questions, given the answers so far, and the new project once they are all answered."""
    return questions_for(job, body)


@api.post("/open")
async def open_project(body: messages.OpenRequest, request: Request) -> messages.Opened:
    """Read a project from the files sent. A Life-365 project is converted."""
    return await work.run_cancellable(request, lambda _: project_files.open_files(body.files))


@api.post("/edit")
async def edit(body: messages.EditRequest, request: Request) -> messages.Form:
    """Apply edits to a project's text, keeping its comments, and describe its inputs and faults."""
    files = Files(None, body.project.files)

    def job(progress: Progress) -> messages.Form:
        text = edited(body.project.text, body.edits, files, progress, body.units)
        return form_of(text, files, body.alternative, body.units)

    return await work.run_cancellable(request, job, queued=False)  # typing must not wait behind a report


@api.post("/additions")
async def add(body: AdditionRequest, request: Request) -> Added:
    """The questions of a protection, a repair or a design code, and the edits that add it once they are answered."""
    return await work.run_cancellable(request, lambda progress: added(body, progress), queued=False)


@api.get("/progress/{ticket}")
async def progress_of(ticket: str) -> messages.Share:
    """How far the request has come that was sent with this as its header Coverlife-Ticket."""
    return messages.Share(share=work.progress_of(ticket))


@api.post("/studies/{study}")
async def study(study: studies.Study, body: messages.StudyRequest, request: Request) -> messages.View:
    """Run the command of that name. `cost` is a run, `repairs` a run with deadlines, and `models` a sweep."""
    return await work.run_cancellable(request, lambda progress: studies.view_of(study, body, progress))


@api.post("/member")
async def draw_member(body: messages.MemberRequest, request: Request) -> member.Drawing:
    """The member's section, and the depths that the threshold has reached in each year."""
    return await work.run_cancellable(request, lambda progress: studies.drawing_of(body, progress))


@api.post(
    "/export/{format}",
    response_class=Response,
    responses={200: {"content": {media_type: {} for media_type in _MEDIA_TYPES.values()}}},
)
async def export(format: Format, body: messages.ExportRequest, request: Request) -> Response:
    """The project with its tables (zip), or its calculation report."""
    content = await work.run_cancellable(
        request, lambda progress: _exported(format, body, progress), is_report=True
    )
    headers = {"Content-Disposition": f'attachment; filename="coverlife.{format}"'}
    return Response(content, media_type=_MEDIA_TYPES[format], headers=headers)


for routes in (laboratory.routes, fit_routes.routes, portfolio.routes):
    api.include_router(routes)


def _exported(format: Format, body: messages.ExportRequest, progress: Progress) -> bytes:
    if format == "zip":
        return project_files.zipped(body.name, body.project.text, body.project.files)
    from coverlife.views.report import report_bytes

    return report_bytes(
        studies.project_of(body.project),
        f".{format}",
        units=body.units,
        all_alternatives=body.all_alternatives,
        progress=progress,
    )


@cache
def _bundle() -> bytes:
    return engines.chart_library()


def vega_script() -> bytes:
    """The chart library. It takes seconds to assemble, so that is done once."""
    with _bundling:
        return _bundle()


def _problems_of(error: Exception) -> list[messages.Problem]:
    if isinstance(error, InputError):
        return list(map(messages.Problem.of, error.problems))
    if isinstance(error, RequestValidationError):
        return [
            messages.Problem(
                cause=f"{fault['msg']}.",
                fix="See /openapi.json.",
                where=".".join(map(str, fault["loc"]))[:200].encode(errors="replace").decode(),
            )
            for fault in error.errors()[:20]
        ]
    return [messages.Problem(cause="The request cannot be decoded.", fix="Send JSON in UTF-8.", where="body")]


def _refusal(request: Request, error: Exception) -> JSONResponse:
    problems = _problems_of(error)
    # A browser logs every 4xx as an error, though to the page a slip of the user's is an ordinary answer.
    status = 200 if request.headers.get("coverlife-page") else 422
    return JSONResponse(messages.Refusal(problems=problems).model_dump(), status, {"Coverlife-Refused": "1"})


def create_app(project: messages.Opened | None = None, draft_id: str = "example") -> FastAPI:
    """`draft_id` tells the page which of its stored drafts belongs to `project`."""
    app = FastAPI(
        title="coverlife",
        version=__version__,
        summary="The routes behind the page of coverlife serve.",
        docs_url=None,  # both of FastAPI's pages load from a CDN
        redoc_url=None,
    )
    app.state.project, app.state.id = project or example("marine"), draft_id
    app.state.is_served = project is not None
    app.state.is_stopping = lambda: False  # a long reply must end before its server can
    app.add_middleware(Guard)
    for kind in (InputError, RequestValidationError):
        app.add_exception_handler(kind, _refusal)
    app.add_exception_handler(400, _refusal)  # FastAPI's answer to a body that it cannot decode
    app.include_router(api)

    @app.get("/vega.js", include_in_schema=False)
    def vega() -> Response:
        return Response(vega_script(), media_type="text/javascript")

    # Windows' registry can call a script plain text, and a browser then refuses it as a module.
    for media_type, suffix in (("text/javascript", ".js"), ("text/css", ".css"), ("image/svg+xml", ".svg")):
        mimetypes.add_type(media_type, suffix)
    app.mount("/", StaticFiles(directory=Path(__file__).with_name("static"), html=True))
    return app
