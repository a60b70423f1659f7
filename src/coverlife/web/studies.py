"""Each study, run and made ready for the page. Tables, charts and wording come from the views."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from itertools import cycle
from typing import Any, Literal

from coverlife.advice import Wording
from coverlife.document import parts
from coverlife.errors import InputError, refuse
from coverlife.inputs.files import Files
from coverlife.mechanisms.protocol import Repair
from coverlife.mechanisms.registry import mechanism_of
from coverlife.notices import as_json, texts
from coverlife.probability.events import Progress
from coverlife.project.project import Project, among, cases, labels_of, only, parse, parse_leniently
from coverlife.project.schema import MODEL
from coverlife.studies.alternative import Alternative
from coverlife.studies.carbonation import carbonation
from coverlife.studies.chloride import chloride
from coverlife.studies.design import design
from coverlife.studies.limit_state import LimitState
from coverlife.studies.repair_dates import Plan
from coverlife.studies.result import Result
from coverlife.studies.sensitivity import sensitivity
from coverlife.studies.sweep import sweep
from coverlife.views import decision, present, readable, run_charts, vega, wording
from coverlife.views.cost import cost_charts
from coverlife.views.inspection import cross_validation_charts
from coverlife.views.plan import without_dates
from coverlife.web import member, proposals, work
from coverlife.web.applying import Applier
from coverlife.web.messages import (
    Card,
    Figure,
    MemberRequest,
    ProjectText,
    StudyRequest,
    Table,
    Verdict,
    View,
)
from coverlife.web.remedies import as_control
from coverlife.web.run_cache import cached_plan, cached_run, cached_specification

Study = Literal[
    "run", "cost", "design", "sensitivity", "models", "chloride", "carbonation", "specify", "plan", "repairs"
]
_DRAWN: dict[str, Callable[[Project, Progress], decision.Decided]] = {
    "run": cached_run,
    "specify": cached_specification,
    "plan": lambda project, progress: without_dates(cached_plan(project, progress)),
}
_RELEASED_VERDICTS = {True: "meets", False: "misses", None: "not judged"}


def project_of(sent: ProjectText) -> Project:
    """The project that a request brings. It is refused if it has faults, or is too much work for the page."""
    files = Files(None, sent.files)
    project, problems = parse_leniently(sent.text, files)
    work.check_alternatives(project)
    if problems:
        parse(sent.text, files)  # raises them, with those that only resolving finds
    work.check_size(project)
    return project


def shown(
    result: Result,
    answer: Iterable[parts.Block],
    charts: Mapping[str, parts.Chart],
    words: Wording = as_control,
    basis: Iterable[parts.Block] = (),
) -> dict[str, Any]:
    """The fields that every `View` has. The first chart is the answer's picture."""
    names = present.names(result)
    notices = [
        replace(notice, text=readable.sentence(notice.text, words, names)) for notice in result.notices
    ]
    answer = list(answer)
    return {
        "result": result.to_dict(),
        "blocks": _sendable([*answer, *basis]),
        "answered": len(answer),
        "charts": {name: vega.themed(chart) for name, chart in charts.items()},
        "cautions": texts(notice for notice in notices if notice.severity == "grave"),
        **as_json(notices),
    }


def _sendable(blocks: Iterable[parts.Block]) -> list[Table | parts.Sentence]:
    return [Table.of(block) if isinstance(block, parts.Table) else block for block in blocks]


def view_of(study: Study, request: StudyRequest, progress: Progress) -> View:
    return _STUDIES[study](_studied(request), request, progress)


def drawing_of(request: MemberRequest, progress: Progress) -> member.Drawing:
    """The drawing of the alternative that is asked for, or else of the first in the ranking."""
    result = _DRAWN[request.study](_studied(request), progress)
    return member.drawing(decision.ranked(result)[0], request.units)


def _studied(request: StudyRequest) -> Project:
    project, index = project_of(request.project), request.alternative
    if index is None:
        return project
    if index >= len(labels_of(project)):
        raise refuse(f"There is no alternative number {index + 1}.", "Choose another.", "alternative")
    return only(project, index)


def _view(
    result: Result, request: StudyRequest, charts: Callable[[], Mapping[str, parts.Chart]] | None = None
) -> View:
    """A result in its three levels, with its main chart first. `charts` gives others than the result's own."""
    units, drawn, basis = request.units, {}, []
    if request.basis:
        drawn = dict(charts() if charts else present.charts(result, units))
        basis = present.basis(result, units)
    if picture := present.main_chart(result, units):
        name = next((name for name, chart in drawn.items() if chart == picture), "picture")
        drawn = {name: picture, **drawn}
    return View(**shown(result, present.answer(result, units), drawn, basis=basis))


def _run(project: Project, request: StudyRequest, progress: Progress) -> View:
    result = cached_run(project, progress)
    leading = decision.leading(result)

    def charts() -> dict[str, parts.Chart]:
        """Without the mechanism's own picture, which costs more than the run and is under the Member tab."""
        curves = run_charts.curve_charts(leading)
        return curves | cross_validation_charts(leading, request.units) | cost_charts(result)

    view = _view(result, request, charts)
    if request.basis:
        colours = dict(zip(leading, cycle(vega.COLOURS)))
        view.cards = [_card(run, colours.get(run, "transparent")) for run in result.alternatives]
    return view


def _plan(project: Project, request: StudyRequest, progress: Progress) -> View:
    result = cached_plan(project, progress)
    view = _view(result, request)
    view.proposals = list(proposals.from_plans(result, Applier(request)))
    return view


def _specify(project: Project, request: StudyRequest, progress: Progress) -> View:
    result = cached_specification(project, progress, request.solve)
    view = _view(result, request)
    view.proposals = proposals.from_specification(result, Applier(request))
    view.clause = _sendable(present.clause(result, request.units))
    return view


def _design(project: Project, request: StudyRequest, progress: Progress) -> View:
    result = design(
        project, request.solve, limit_state=request.limit_state, chart=request.chart, progress=progress
    )
    view = _view(result, request)
    view.proposals = list(proposals.from_design(result, Applier(request)))
    return view


def _models(project: Project, request: StudyRequest, progress: Progress) -> View:
    """A model that lacks an input is left out, with the reason, so that the others can still be compared."""
    usable, remarks = [], []
    mechanisms = [mechanism_of(case.model) for case in cases(project)]
    compared = max(mechanisms, key=lambda mechanism: len(mechanism.models))
    project = among(project, [index for index, mechanism in enumerate(mechanisms) if mechanism is compared])
    models = list(compared.models)
    for model in models:
        try:
            work.check_size(project.set({MODEL.key: model}))
            usable.append(wording.MODEL_TITLES[model])
        except InputError as error:
            text = f"{wording.MODEL_TITLES[model]} is left out. {error.problems[0].worded(as_control)}"
            remarks.append(parts.Sentence(readable.sentence(text), "unsure"))
    view = _view(sweep(project, {MODEL.key: usable or models}, progress=progress), request)
    view.blocks[view.answered : view.answered] = remarks
    view.answered += len(remarks)
    return view


# The page uses nothing from here to `_STUDIES`. It is for programs that were written against a release.


def _repairs(project: Project, request: StudyRequest, progress: Progress) -> View:
    """The run at the dates as entered, and the years in which each repair passes."""
    result, deadlines = cached_run(project, progress), []
    view = _view(
        result, request, lambda: {"timeline": run_charts.curve_charts(result.alternatives)["probability"]}
    )
    if request.search:
        planned = cached_plan(project, progress)
        view.proposals = list(proposals.from_plans(planned, Applier(request)))
        for entered, plan in zip(result.alternatives, planned.plans, strict=True):
            deadlines += [_deadline(entered, repair, plan) for repair in entered.repairs]
    view.result["deadlines"] = deadlines
    return view


def _deadline(entered: Alternative, repair: Repair, plan: Plan) -> dict[str, Any]:
    delay = repair.dates[0] - min(other.dates[0] for other in entered.repairs)
    windows = [[first + delay, last + delay] for first, last in plan.windows]
    today = entered.case.today
    return {
        "alternative": entered.name,
        "repair": repair.name,
        "dates": list(repair.dates),
        "searched": [today, max(math.ceil(entered.design_life) - 1, today)],
        "windows": windows,
        "last_year": windows[-1][1] if windows else None,
        "passed_from": None,
    }


def _card(run: Alternative, colour: str) -> Card:
    figures = [Figure(label="Expected cost", value=wording.expected_cost(run, [run]))] if run.cost else []
    verdicts = [_card_verdict(run, state) for state in run.limit_states]
    return Card(name=run.label, colour=colour, verdicts=verdicts, figures=figures)


def _card_verdict(run: Alternative, state: LimitState) -> Verdict:
    life = math.nan if state.service_life is None else min(state.service_life, run.horizon)
    figures = {
        "Probability": wording.highest_probability(state),
        "Accepted probability": wording.target(state),
        "Remaining life, years": wording.remaining_life(run, state),
    }
    return Verdict(
        title=wording.LIMIT_STATE_TITLES[state.name],
        goal="" if state.target is None else f"at most {wording.target(state)}",
        verdict=_RELEASED_VERDICTS[state.meets_target],
        tone=wording.verdict(state).tone,
        service_life=wording.service_life(run, state),
        counted="years from first exposure",
        share_of_design_life=None if math.isnan(life) else life / run.design_life,
        figures=[Figure(label=label, value=value) for label, value in figures.items() if value],
    )


_STUDIES: dict[Study, Callable[[Project, StudyRequest, Progress], View]] = {
    "run": _run,
    "cost": _run,
    "design": _design,
    "specify": _specify,
    "plan": _plan,
    "repairs": _repairs,
    "models": _models,
    "sensitivity": lambda project, request, progress: _view(sensitivity(project, progress=progress), request),
    "chloride": lambda project, request, _: _view(chloride(project, age=request.age), request),
    "carbonation": lambda project, request, _: _view(carbonation(project, age=request.age), request),
}
