"""The routes `/fit` and `/pickers`, by which a program fits a table without sending a project."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict

from fastapi import APIRouter, Request

from coverlife.advice import Option, advise, option, options_in, remedy
from coverlife.errors import InputError, refuse
from coverlife.inputs.common import AGE, COVER_SURVEY, DECIMAL, WHERE
from coverlife.inputs.declaration import Input
from coverlife.inputs.reader_options import READER_OPTIONS
from coverlife.measurements.headings import is_known_heading
from coverlife.notices import as_json
from coverlife.project.schema import INPUTS
from coverlife.studies.fit.results import FitResult, age_text
from coverlife.studies.fit.study import fit_data
from coverlife.tables.read import TableFile, read_tables
from coverlife.tables.table import Table
from coverlife.views import present
from coverlife.web import work
from coverlife.web.inspection_tables import (
    FILE_WHERE,
    NONE,
    EnteredInspection,
    ProjectTable,
    own_keys,
    reader_keys,
)
from coverlife.web.laboratory import EFFECTS, blocks_of, cores_of, listing_of
from coverlife.web.messages import (
    Choice,
    FitRequest,
    FitView,
    Holding,
    Offer,
    OutlineRequest,
    Picker,
    Pickers,
)
from coverlife.web.remedies import beyond_the_page, in_box
from coverlife.web.sheet_answers import known_options
from coverlife.web.sheet_marks import labels_in
from coverlife.web.studies import shown
from coverlife.web.table_readers import (
    DEPTHS,
    PROFILES,
    TESTS,
    TestSet,
    check_options,
    kinds_in,
    read_as,
    reader_arguments,
    summary_of,
    table_called,
)

_COLUMN_OPTIONS = {PROFILES: "chloride_column", DEPTHS: "carbonation_column", COVER_SURVEY: "cover_column"}
_NAMES = {"age": "Age of exposure", "initial": "Initial chloride", "skip": "Points to skip"}
_NOT_TAKEN = ("exclude", "cracked_column", FILE_WHERE)  # one is sent apart, and the others need a project
_MOST_COLUMNS = 500

routes = APIRouter(generate_unique_id_function=lambda route: route.name)


@routes.post("/fit")
async def fit(body: FitRequest, request: Request) -> FitView:
    """Fit the chloride profiles, or the covers and depths of carbonation, in a table."""
    return await work.run_cancellable(request, lambda _: fit_view(body))


@routes.post("/pickers")
async def pickers(body: OutlineRequest, request: Request) -> Pickers:
    """The sheets, columns and units that can be picked for a table, by the option of `/fit` that takes them."""
    return await work.run_cancellable(request, lambda _: _pickers(body))


def _options_of(table: Input) -> list[str]:
    names = dict.fromkeys([*known_options(table), "where", *([] if table == TESTS else ["age"])])
    return [name for name in names if name not in _NOT_TAKEN]


def _all_options() -> list[str]:
    return list(dict.fromkeys(name for table in reader_keys() for name in _options_of(table)))


def _by_name(wanted: Option) -> str:
    """An option in words, with its name kept for the problem's `options`."""
    if wanted.name not in _all_options():
        return beyond_the_page(wanted)
    name = _NAMES.get(wanted.name) or wanted.name.replace("_", " ").capitalize()
    return remedy("box", in_box(wanted, f"“{name}”"), wanted.name)


def fit_view(request: FitRequest) -> FitView:
    check_options(request.options, _all_options())
    file = TableFile(request.data, request.name)
    wanted = table_called(request.holds) if request.holds else None
    if wanted == TESTS:
        return _tests_view(request, file)
    try:
        result, remark = _fitted(request)
        table = DEPTHS if result.carbonation else COVER_SURVEY if result.covers else PROFILES
        if wanted and wanted != table:
            cause = f"It reads as “{table.label}”, and not as “{wanted.label}”."
            raise refuse(cause, advise("Pick its ", option(_COLUMN_OPTIONS[wanted]), "."))
    except InputError as error:
        if not wanted and TESTS in kinds_in(file):
            return _tests_view(request, file)
        raise error.worded(_by_name) from None
    charts = present.charts(result, request.units)
    return FitView(
        holds=table.key,
        cores=cores_of(result, request.units),
        offer=_offer(request, table, result, remark),
        survey=_offer_besides(request, table, file),
        **shown(result, blocks_of(result, request.units), charts, _by_name),
    )


def _fitted(request: FitRequest) -> tuple[FitResult, str]:
    """The fit, with a remark if it took the project's age, as it does only where the table gives none."""
    options = reader_arguments(request.options) | {
        "initial": request.options.get("initial"),
        "skip": request.options.get("skip"),
        "exclude": request.exclude,
        "covers": request.holds == COVER_SURVEY.key,
    }
    try:
        return fit_data(request.data, request.name, **options), ""
    except InputError as error:
        advised = {wanted.name for wanted in options_in(error.problems[0].fix)}
        if "age" not in advised or "age" in options or not request.project_age:
            raise
    remark = f"The table gives no age, so the project's {request.project_age} is taken. "
    return fit_data(request.data, request.name, age=request.project_age, **options), remark


def _tests_view(request: FitRequest, file: TableFile) -> FitView:
    """The view of a table of diffusion tests. Any question about it is left for the project to ask."""
    found, offer = read_as(TESTS, file, request.options), _naming(TESTS, request.name, request.options)
    view: dict[str, object] = {"result": {}, "blocks": [], "charts": {}, "cautions": [], **as_json(())}
    view["answered"] = 0
    if isinstance(tests := found.measurements, TestSet):
        result = {"diffusion_tests": list(map(asdict, tests.tests)), "reading": tests.reading.to_dict()}
        view |= {"result": result, "blocks": [listing_of(tests.tests, request.units)]}
    elif found.question:
        offer.reason = f"This seems to be a table of diffusion tests. {found.question.problems[0].cause}"
    return FitView.model_validate(view | {"holds": TESTS.key, "cores": [], "offer": offer, "survey": None})


def _naming(table: Input, name: str, options: Mapping[str, str]) -> Offer:
    """Make the file the project's only one of its kind. What was meant for an earlier one is removed."""
    inspection = EnteredInspection()
    own = {option: text for option, text in options.items() if option in own_keys(table)}
    edits = inspection.naming(table, [ProjectTable(table, name, own)])
    if table == PROFILES:
        edits.append(inspection.edit(WHERE, options.get("where", "")))
    if options.get("decimal"):
        edits.append(inspection.edit(DECIMAL, options["decimal"]))
    return Offer(reason=EFFECTS[table], edits=edits)


def _offer(request: FitRequest, table: Input, result: FitResult, remark: str) -> Offer:
    if request.exclude and table != PROFILES:
        return Offer(reason="A project leaves out readings by the option layout, not by exclude.", edits=[])
    by_name = {fit.name: fit.profile for fit in result.profiles}
    excluded: list[str] = []
    for entry in request.exclude:  # a semicolon separates the entries, so such a core is named by its cells
        is_awkward = ";" in entry and entry in by_name
        excluded += [f"cell {cell}" for cell in by_name[entry].cells] if is_awkward else [entry]
    offer = _naming(table, request.name, {"skip": "1", "exclude": "; ".join(excluded)} | request.options)
    ages = [profile.age for profile in by_name.values()] + [fit.age for fit in result.carbonation]
    latest = max(filter(None, ages), default=None)
    settings = {
        AGE: request.options.get("age") or (age_text(latest) if latest else None),
        INPUTS["concrete.initial_chloride"]: request.options.get("initial") if by_name else None,
    }
    edits = [EnteredInspection().edit(key, text) for key, text in settings.items() if text]
    return Offer(reason=remark + offer.reason, edits=edits + offer.edits)


def _offer_besides(request: FitRequest, table: Input, file: TableFile) -> Offer | None:
    """The covers or the tests that the file holds too, which would otherwise pass unseen."""
    kinds = kinds_in(file)
    other = TESTS if table == COVER_SURVEY else COVER_SURVEY
    if other not in kinds:
        return None
    shared = request.options if table == DEPTHS else {"decimal": request.options.get("decimal", "")}
    options = kinds[other] | {name: text for name, text in shared.items() if text}
    found, reason = read_as(other, file, options), f"It also holds a {other.label.lower()}"
    if other == TESTS:
        reason = f"It also holds {other.label.lower()}"
    if found.measurements is None:
        return Offer(reason=f"{reason}. To read that, give {other.key} as holds.", edits=[])
    reason += f": {summary_of(found.measurements, request.units)}."
    return Offer(reason=reason, edits=_naming(other, request.name, options).edits)


def _pickers(request: OutlineRequest) -> Pickers:
    tables: Sequence[Table] = ()
    with suppress(InputError):  # `/fit` says why a file cannot be read
        tables = read_tables(TableFile(request.data, request.name), recognise=is_known_heading)
    chosen = [table for table in tables if table.sheet.casefold() == request.sheet.casefold()] or tables
    columns = [(table, column) for table in chosen for column in table.columns[:_MOST_COLUMNS]]
    names = {
        name: name if name == column.heading else str(column)
        for table, column in columns
        for name in [table.name_of(column)]
    }
    conditions = [
        f"{table.name_of(column)}={label}" for table, column in columns for label in labels_in(table, column)
    ]
    picks = {"sheet": [table.sheet for table in tables if table.sheet], "where": conditions}
    return Pickers(
        options=dict(_option_pickers(names, picks)),
        holdings=[
            Holding(key=table.key, label=table.label, options=_options_of(table)) for table in reader_keys()
        ],
    )


def _option_pickers(
    columns: Mapping[str, str], picks: Mapping[str, list[str]]
) -> Iterator[tuple[str, Picker]]:
    for name in _all_options():
        declared = READER_OPTIONS.get(name)
        if declared and declared.metavar == "COLUMN":
            may_be_none = name == "core_column" or name.endswith("_counts")
            labels = {**columns, **({NONE: "There is none"} if may_be_none else {})}
        elif declared and (name in picks or declared.choices):
            labels = {word: word for word in picks.get(name, declared.choices)}
        else:
            continue
        choices = [Choice(value=value, label=label) for value, label in labels.items()]
        yield name, Picker(choices=choices, several=declared.is_list)
