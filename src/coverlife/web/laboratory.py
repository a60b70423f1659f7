"""A laboratory's table in the page: its fits, its points to tick, and the edits that put it to use."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from coverlife.account.blocks import Block, Sentence
from coverlife.advice import Option, remedy, worded
from coverlife.errors import InputError, did_you_mean, quoted, refuse
from coverlife.inputs.common import AGE, COVER_OPTIONS, COVER_SURVEY, DECIMAL
from coverlife.inputs.notation import format_number
from coverlife.inputs.units import LENGTH, UnitSystem
from coverlife.laboratory.covers import survey_sheets
from coverlife.studies.fit.results import FitResult, ProfileFit, age_text
from coverlife.studies.fit.study import fit_data
from coverlife.tables.read import TableFile
from coverlife.views import present
from coverlife.web.advice import beyond_the_page, in_box
from coverlife.web.messages import Core, Edit, FitRequest, FitView, Offer, OutlineRequest, Pickers, Point
from coverlife.web.panels import shown
from coverlife.web.pickers import outline_of, picker_for
from coverlife.web.specimens import tests_view

_MOST_CORES = 200
# The options that a project can hold too, each under [inspection] by the same name.
_PROFILE_OPTIONS = (
    *("skip", "where", "sheet", "core_column", "depth_column", "chloride_column", "age_column"),
    *("depth_unit", "chloride_unit", "chloride_as", "age_unit", "below_limit"),
)
_COVER_OPTIONS = ("cover_column", "cover_unit", "cover_counts", "cover_rows")
_DEPTH_OPTIONS = ("carbonation_column", "carbonation_unit", "carbonation_counts", "carbonation_rows")
_OPTIONS = ("age", "initial", "decimal", *_PROFILE_OPTIONS, *_COVER_OPTIONS, *_DEPTH_OPTIONS)
_LISTS = (
    "where",
    "core_column",
    "depth_column",
    "chloride_column",
    "cover_column",
    "cover_counts",
    "cover_rows",
    "carbonation_column",
    "carbonation_counts",
    "carbonation_rows",
)
_BOXES = {"age": "Age of exposure", "initial": "Initial chloride", "skip": "Points to skip"}


def fit_view(request: FitRequest) -> FitView:
    options: dict[str, Any] = {}
    for name, text in request.options.items():
        if name not in _OPTIONS:
            hint = did_you_mean(name, _OPTIONS) or f"Use {', '.join(_OPTIONS)}."
            raise refuse(f"{quoted(name)} is not an option.", hint, "options")
        options[name] = [part.strip() for part in text.split(";") if part.strip()] if name in _LISTS else text
    try:
        result = fit_data(request.data, request.name, exclude=request.exclude, **options)
    except InputError as error:
        if tests := tests_view(request):
            return tests
        raise error.worded(_as_kept_box) from None
    view = shown(result, _blocks(result, request.units), present.charts(result, request.units), _as_box)
    offer, survey = _offers(request, result)
    return FitView(
        cores=[_core(fit, request.units) for fit in result.profiles[:_MOST_CORES]],
        offer=offer,
        survey=survey,
        **view,
    )


def _offers(request: FitRequest, result: FitResult) -> tuple[Offer, Offer | None]:
    """That of the table itself, and that of any covers which it holds besides."""
    if result.carbonation:
        covers = _covers_offer(request) if result.covers else None
        if covers and covers.edits:
            covers = Offer(reason="Use its covers too, in place of the project's.", edits=covers.edits)
        return _depths_offer(request, result), covers
    if result.covers:
        return _covers_offer(request), _tests_offer(request)
    return _profiles_offer(request, result), _survey_offer(request)


def option_pickers(request: OutlineRequest) -> Pickers:
    outline = outline_of(request.data, request.name, request.sheet)
    return Pickers(options={name: picker for name in _OPTIONS if (picker := picker_for(name, outline))})


def _as_box(wanted: Option) -> str:
    """An option as the page has it: a box or a list."""
    if wanted.name not in _OPTIONS:
        return beyond_the_page(wanted)
    box = f"“{_BOXES.get(wanted.name) or wanted.name.replace('_', ' ').capitalize()}”"
    return f"{box} (pick several)" if wanted.several and not wanted.values else in_box(wanted, box)


def _as_kept_box(wanted: Option) -> str:
    """The same words, with the option still behind them, so that the page can unfold its box."""
    return remedy("box", _as_box(wanted), wanted.name)


def _boxed(text: str) -> str:
    return worded(text, _as_box)


def _blocks(result: FitResult, units: UnitSystem) -> Iterator[Block]:
    """Without the lines to paste into a file, for which the page has a button."""
    texts = [each.lines(units) for each in result.summaries] + [each.lines(units) for each in result.covers]
    texts += [each.project_text for each in result.carbonation]
    pasted = {line for text in texts for line in text.splitlines()}
    for block in present.blocks(result, units):
        if not isinstance(block, Sentence):
            yield replace(block, rows=tuple(tuple(map(_boxed, row)) for row in block.rows))
        elif block.text not in pasted and not block.text.startswith("# "):
            yield replace(block, text=_boxed(block.text))


def _core(fit: ProfileFit, units: UnitSystem) -> Core:
    length, profile = LENGTH.shown(units), fit.profile
    points = [
        Point(
            id=f"cell {cell}",
            label=f"{format_number(length.from_fixed(depth), 3)} {length.label}: {format_number(content, 4)}",
            left_out=reason,
        )
        for cell, depth, content, reason in zip(
            profile.cells, profile.depths, profile.contents, fit.left_out, strict=True
        )
    ]
    return Core(name=fit.name, status=fit.status, points=points)


def _edits(values: dict[str, str | None]) -> list[Edit]:
    """What is not given is removed, so that nothing meant for an earlier table acts on this one."""
    return [
        Edit(action="set" if text else "remove", key=key, value=text or "") for key, text in values.items()
    ]


def _if_given(request: FitRequest, **keys: str) -> dict[str, str | None]:
    return {key: request.options[name] for name, key in keys.items() if name in request.options}


def _profiles_offer(request: FitRequest, result: FitResult) -> Offer:
    by_name = {fit.name: fit.profile for fit in result.profiles}
    excluded: list[str] = []
    for entry in request.exclude:  # a semicolon separates the entries, so such a core is named by its cells
        is_awkward = ";" in entry and entry in by_name
        excluded += [f"cell {cell}" for cell in by_name[entry].cells] if is_awkward else [entry]
    values = {f"inspection.{name}": request.options.get(name) for name in _PROFILE_OPTIONS}
    values |= {
        AGE.key: age_text(max(profile.age or 0 for profile in by_name.values())),
        "inspection.profiles": request.name,
        "inspection.skip": request.options.get("skip", "1"),
        "inspection.exclude": "; ".join(excluded),
    }
    values |= _if_given(request, age=AGE.key, initial="concrete.initial_chloride", decimal=DECIMAL.key)
    reason = (
        "The ticked points are fitted again through the project's own model and initial chloride, "
        "and replace its diffusion coefficient and surface chloride."
    )
    return Offer(reason=reason, edits=_edits(values))


def _covers_offer(request: FitRequest) -> Offer:
    if request.exclude or "where" in request.options:
        reason = "A project takes every reading in a survey. Delete the others from the table itself."
        return Offer(reason=reason, edits=[])
    values = {f"inspection.{name}": request.options.get(name) for name in _COVER_OPTIONS}
    values |= {COVER_SURVEY.key: request.name, COVER_OPTIONS["sheet"].key: request.options.get("sheet")}
    values |= _if_given(request, age=AGE.key, decimal=DECIMAL.key)
    return Offer(reason="The readings replace the project's cover.", edits=_edits(values))


def _tests_offer(request: FitRequest) -> Offer | None:
    """The diffusion tests of a workbook whose covers are on show."""
    tests = tests_view(request.model_copy(update={"options": _if_given(request, decimal="decimal")}))
    if tests is None:
        return None
    return Offer(reason=f"Use its diffusion tests too. {tests.offer.reason}", edits=tests.offer.edits)


def _depths_offer(request: FitRequest, result: FitResult) -> Offer:
    if request.exclude:
        return Offer(reason="A project takes every depth. Delete the others from the table itself.", edits=[])
    values = {f"inspection.{name}": request.options.get(name) for name in _DEPTH_OPTIONS}
    values |= {f"inspection.carbonation_{name}": request.options.get(name) for name in ("sheet", "where")}
    values["inspection.carbonation"] = request.name
    if age := result.carbonation[0].age:
        values[AGE.key] = age_text(age)
    values |= _if_given(request, decimal=DECIMAL.key)
    reason = (
        "Where the model is carbonation, the depths give the rate. They replace the concrete, its curing and "
        "the humidity."
    )
    return Offer(reason=reason, edits=_edits(values))


def _survey_offer(request: FitRequest) -> Offer | None:
    """The covers of a workbook whose cores are on show, which would otherwise pass unseen."""
    sheets = survey_sheets(TableFile(request.data, request.name))
    if not sheets:
        return None
    reason = f"This workbook also holds covers, in {' and '.join(map(quoted, sheets))}"
    by_hand = Offer(
        reason=f"{reason}. To use them, name a “Sheet” under “If the table is unclear”.", edits=[]
    )
    if len(sheets) > 1:
        return by_hand
    options = {"sheet": sheets[0]} | _if_given(request, decimal="decimal")
    try:
        result = fit_data(request.data, request.name, covers=True, **options)
    except InputError:
        return by_hand
    (fit,), unit = result.covers, LENGTH.shown(request.units)
    cover = fit.cover.converted(1 / unit.factor, 0, unit.label).text(3)
    edits = _covers_offer(request.model_copy(update={"options": options, "exclude": []})).edits
    return Offer(reason=f"{reason}: {len(fit.readings)} readings, {cover}. Use them too.", edits=edits)
