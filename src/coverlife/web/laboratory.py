"""The Laboratory tab's routes: a table's sheet with its reading marked on it, its fit, and its use in the project."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from fastapi import APIRouter, Request

from coverlife.advice import advise, option, worded
from coverlife.document.parts import Block, Sentence, table_of
from coverlife.errors import InputError, refuse
from coverlife.inputs.common import COVER_SURVEY
from coverlife.inputs.declaration import Input
from coverlife.inputs.notation import format_number, significant
from coverlife.inputs.reader_options import ReadOptions
from coverlife.inputs.units import DAYS_PER_YEAR, DIFFUSIVITY, LENGTH, TEMPERATURE, UnitSystem
from coverlife.measurements import CoverSurvey, ProfileSet
from coverlife.measurements.diffusion import DiffusionTest
from coverlife.mechanisms.inspection_files import split_entries
from coverlife.notices import Notice
from coverlife.studies.fit.results import FitResult, ProfileFit, age_text
from coverlife.studies.fit.study import fit_measurements
from coverlife.tables.read import TableFile
from coverlife.views import present, readable, vega
from coverlife.web import work
from coverlife.web.inspection_tables import FILE_WHERE, NONE, ProjectTable
from coverlife.web.messages import Core, Point, Table
from coverlife.web.sheet_answers import as_words, columns_asked_about, question_of, remark_of, settings_for
from coverlife.web.sheet_changes import changed_filters, changed_options
from coverlife.web.sheet_marks import as_sentence, cells_of, mark_elements, marks_of, role_choice
from coverlife.web.sheet_messages import (
    Beside,
    Cells,
    CellsRequest,
    Changed,
    ChangeRequest,
    Filter,
    Mark,
    Piece,
    Remark,
    SheetMarks,
    SheetRequest,
    SheetView,
    Use,
    Used,
    UseRequest,
)
from coverlife.web.table_readers import (
    DEPTHS,
    PROFILES,
    TESTS,
    Attempt,
    Measurements,
    TestSet,
    book_of,
    summary_of,
    table_called,
)
from coverlife.web.table_use import OpenTable

EFFECTS = {
    PROFILES: "The cores are fitted again through the project's own model and initial chloride, "
    "and replace its diffusion coefficient and surface chloride content.",
    COVER_SURVEY: "The readings replace the project's cover.",
    DEPTHS: "Where the model is carbonation, the depths give the rate. They replace the concrete, its curing and "
    "the humidity.",
    TESTS: "The tests replace the project's diffusion coefficient.",
}
_CHIEF_ROLES = {PROFILES: "chloride", COVER_SURVEY: "cover", DEPTHS: "carbonation", TESTS: "diffusion"}
_UNKNOWN = (
    "No chloride profiles, covers, depths of carbonation or diffusion tests were recognised. "
    "Click the column that holds the measurements, and say what they are."
)
_MOST_LISTED = 200  # cores or tests
_MOST_ROWS_READ_TWICE = 5000

routes = APIRouter(prefix="/sheet", generate_unique_id_function=lambda route: route.name)


@routes.post("/cells")
async def sheet_cells(body: CellsRequest, request: Request) -> Cells:
    """The cells of every sheet of a table, as text."""
    return await work.run_cancellable(request, lambda _: cells_of(book_of(TableFile(body.data, body.name))))


@routes.post("/reading")
async def sheet_reading(body: SheetRequest, request: Request) -> SheetView:
    """How the project would read a table: the marks on its cells, any question, and the fit."""
    return await work.run_cancellable(request, lambda _: view_of(body))


@routes.post("/change")
async def sheet_change(body: ChangeRequest, request: Request) -> Changed:
    """The table's options after one correction of its reading."""
    return await work.run_cancellable(request, lambda _: changed(body))


@routes.post("/use")
async def sheet_use(body: UseRequest, request: Request) -> Used:
    """The edits that write the table and its whole reading into the project."""
    return await work.run_cancellable(request, lambda _: used(body))


def used(request: UseRequest) -> Used:
    kinds = list(dict.fromkeys(map(table_called, (request.holds, *request.besides))))
    return OpenTable(request).use(kinds, request.replaces)


def changed(request: ChangeRequest) -> Changed:
    opened = OpenTable(request)
    file = opened.as_kind(table_called(request.holds))
    if request.change.subject == "filter":
        options, where = changed_filters(file, opened.where, request.change)
        return Changed(options=options, where=where)
    options = changed_options(file.options, opened.read(file).reading, request.change)
    return Changed(options=options, where=opened.where)


def view_of(request: SheetRequest) -> SheetView:
    opened = OpenTable(request)
    if not opened.kinds:
        return _unknown(opened)
    table, *other_kinds = opened.kinds
    file = opened.as_kind(table)
    found = opened.read(file)
    others = {other: opened.read(opened.as_kind(other)) for other in other_kinds}
    # The same numbers cannot be of two kinds, so a kind that the user has corrected is not offered besides.
    others = {other: attempt for other, attempt in others.items() if not attempt.columns & found.columns}
    view = SheetView(
        holds=table.key,
        options=dict(file.options),
        where=opened.where,
        sheets=[],
        roles=[role_choice(role, table) for role in (found.reading.roles if found.reading else ())],
        filters=list(_filters(opened, file, found)),
        settings=list(settings_for(table, file.options)),
        questions=[],
        besides=[_beside(opened, other, attempt, request.units) for other, attempt in others.items()],
    )
    question, fits = found.question, list[ProfileFit]()
    if found.measurements:
        view.summary = readable.typeset(summary_of(found.measurements, request.units))
        try:
            fits = _add_result(view, opened, file, found.measurements, request.units)
        except InputError as error:
            question = error
            view.notices = _remarks(found.measurements.reading.notices, file)
    view.questions = (
        [question_of(problem, table, file.options) for problem in question.problems] if question else []
    )
    view.sheets = _sheets(opened, file, replace(found, question=question), others, fits)
    if isinstance(found.measurements, CoverSurvey) and found.reading and not opened.structure_age:
        mark_elements(view.sheets, found.reading, len(found.measurements.covers))
    return view


def _unknown(opened: OpenTable) -> SheetView:
    """The sheets with nothing used, on which a click can say both what the table holds and where."""
    found = opened.read(opened.as_kind(PROFILES))
    if found.question and not (found.reading and any(sheet.table.rows for sheet in found.reading.sheets)):
        questions = [question_of(problem, None, {}) for problem in found.question.problems]
    else:
        questions = [Remark(text=_UNKNOWN, pieces=[Piece(text=_UNKNOWN)])]
    sheets = marks_of(found.reading, proposed=None, others={}, by_cell={}, asked={}) if found.reading else []
    for sheet in sheets:
        sheet.mark = Mark(fate="left out", used=False, reason="")
    roles = [role_choice(role, table) for table, role in _CHIEF_ROLES.items()]
    return SheetView(
        holds="", options={}, where=opened.where, sheets=sheets, roles=roles, questions=questions
    )


def _sheets(
    opened: OpenTable,
    file: ProjectTable,
    found: Attempt,
    others: Mapping[Input, Attempt],
    fits: Sequence[ProfileFit],
) -> list[SheetMarks]:
    if found.reading is None:
        return []
    proposed = None
    is_small = sum(len(sheet.table.rows) for sheet in found.reading.sheets) <= _MOST_ROWS_READ_TWICE
    if "layout" in file.options and is_small:
        proposed = opened.read(replace(file, options={**file.options, "layout": ""})).reading
    problems = found.question.problems if found.question else ()
    by_cell = {
        cell: Mark(
            fate="left out", used=False, reason=as_sentence(f"is left out of the fit: {reason}"), fixed=True
        )
        for fit in fits
        for cell, reason in zip(fit.profile.cells, fit.left_out, strict=True)
        if reason
    }
    by_cell |= {
        problem.where.removeprefix("cell "): Mark(fate="doubted", used=True, reason=problem.cause)
        for problem in problems
    }
    return marks_of(
        found.reading,
        proposed=proposed,
        others={table.label: other.reading for table, other in others.items() if other.reading},
        by_cell=by_cell,
        asked=columns_asked_about(problems, found.reading, file.options),
    )


def _filters(opened: OpenTable, file: ProjectTable, found: Attempt) -> Iterator[Filter]:
    own = [
        condition for name in ("where", FILE_WHERE) for condition in split_entries(file.options.get(name, ""))
    ]
    shared = [condition for condition in split_entries(opened.where) if condition != NONE]
    inherited = opened.inspection.conditions(file, opened.where)[1]
    applied = found.reading.conditions if found.reading else []
    for condition in dict.fromkeys((*shared, *own, *(other for other in inherited if other in applied))):
        applies = condition in applied
        if condition in shared:
            yield Filter(condition=condition, scope="every table", applies=applies)
        else:
            scope = "this table" if condition in own else "another table"
            yield Filter.model_validate({"condition": condition, "scope": scope, "applies": applies})


def _beside(opened: OpenTable, table: Input, found: Attempt, units: UnitSystem) -> Beside:
    if found.measurements is None or opened.must_be_dated(opened.as_kind(table)):
        return Beside(
            holds=table.key, label=table.label, summary="there is a question to answer", is_ready=False
        )
    summary = readable.typeset(summary_of(found.measurements, units))
    if any(notice.severity == "grave" for notice in found.measurements.reading.notices):
        summary += "; its reading needs a check"
    return Beside(holds=table.key, label=table.label, summary=summary, is_ready=True)


def _remarks(notices: Sequence[Notice], file: ProjectTable) -> list[Remark]:
    return [
        remark_of(notice.text, file.table, file.options).model_copy(
            update={"code": notice.code, "severity": notice.severity, "level": notice.level}
        )
        for notice in notices
    ]


def _add_result(
    view: SheetView, opened: OpenTable, file: ProjectTable, measurements: Measurements, units: UnitSystem
) -> list[ProfileFit]:
    """Fit the measurements, and offer them to the project. Gives the fits of any cores."""
    effect, fits = EFFECTS[file.table], list[ProfileFit]()
    if isinstance(measurements, TestSet):
        view.blocks = [listing_of(measurements.tests, units)]
        view.notices = _remarks(measurements.reading.notices, file)
    else:
        given = file.options.get("age")
        age = given and f"{opened.inspection.years(given):.12g} years"
        if opened.lacks_age(file):
            years = _age_taken(opened, file.table, measurements)
            age = age_text(years)
            effect = f"The table gives no age, so the project's {age} is taken. {effect}"
            if isinstance(measurements, ProfileSet):
                profiles = tuple(replace(profile, age=years) for profile in measurements.profiles)
                measurements = replace(measurements, profiles=profiles)
        result = fit_measurements(
            measurements,
            ReadOptions(age=age),
            initial=file.options.get("initial"),
            skip=file.options.get("skip"),
            exclude=split_entries(file.options.get("exclude", "")),
        )
        fits = list(result.profiles)
        view.cores = cores_of(result, units)
        view.notices = _remarks(result.notices, file)
        view.blocks = [
            block if isinstance(block, Sentence) else Table.of(block) for block in blocks_of(result, units)
        ]
        view.charts = {name: vega.themed(chart) for name, chart in present.charts(result, units).items()}
    view.effect, view.uses = effect, _uses(opened, file.table)
    return fits


def _age_taken(opened: OpenTable, table: Input, measurements: Measurements) -> float:
    """The age of a table that gives none, in years. If it cannot be the project's, it is asked for."""
    if age := opened.default_age(table):
        return age
    offers = [*(measurements.offered_ages[:4] if isinstance(measurements, ProfileSet) else ())]
    offers += [age_text(opened.structure_age)] if opened.structure_age else []
    fix = advise("Enter it under ", option("age"), ', such as "18 years"')
    for offer in dict.fromkeys(offers):
        fix = advise(fix, ", or give ", option("age", offer))
    raise refuse("The time of exposure is not given.", advise(fix, "."))


def _uses(opened: OpenTable, table: Input) -> list[Use]:
    others = opened.others(table)
    if opened.entry(table) is not None or not others:
        return [Use(label="Use in the project")]
    replacing = (Use(label=f"Replace {file.name}", replaces=place) for place, file in others.items())
    return [Use(label="Add to the project"), *replacing]


def blocks_of(result: FitResult, units: UnitSystem) -> Iterator[Block]:
    """The fit's answer and its basis, with the page's controls in place of the command's options."""
    for block in (*present.answer(result, units), *present.basis(result, units)):
        if isinstance(block, Sentence):
            yield readable.block(replace(block, text=worded(block.text, as_words)))
        else:
            rows = tuple(tuple(worded(cell, as_words) for cell in row) for row in block.rows)
            yield readable.block(replace(block, rows=rows))


def cores_of(result: FitResult, units: UnitSystem) -> list[Core]:
    """The cores for the page, each with the points that the user can tick."""
    length = LENGTH.shown(units)

    def points(fit: ProfileFit) -> Iterator[Point]:
        profile = fit.profile
        for cell, depth, content, reason in zip(
            profile.cells, profile.depths, profile.contents, fit.left_out, strict=True
        ):
            label = (
                f"{format_number(length.from_fixed(depth), 3)} {length.label}: {format_number(content, 4)}"
            )
            yield Point(id=f"cell {cell}", label=label, left_out=reason)

    return [
        Core(name=fit.name, status=fit.status, points=list(points(fit)))
        for fit in result.profiles[:_MOST_LISTED]
    ]


def listing_of(tests: Sequence[DiffusionTest], units: UnitSystem) -> Table:
    """The table of diffusion tests as they were read, since there is nothing to fit."""
    unit, degrees, listed = DIFFUSIVITY.shown(units), TEMPERATURE.shown(units), tests[:_MOST_LISTED]
    columns = {
        "Cell": [test.cell for test in listed],
        "Age, days": [f"{test.age * DAYS_PER_YEAR:.0f}" if test.age else "" for test in listed],
        readable.typeset(f"Temperature, {degrees.label}"): [
            "" if test.temperature is None else f"{degrees.from_fixed(test.temperature):.3g}"
            for test in listed
        ],
        readable.typeset(f"Coefficient, {unit.label}"): [
            readable.typeset(significant(unit.from_fixed(test.coefficient))) for test in listed
        ],
    }
    title = "Diffusion tests" if len(listed) == len(tests) else f"The first {len(listed)} diffusion tests"
    return Table.of(table_of(title, columns))
