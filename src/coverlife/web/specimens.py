"""A table of diffusion tests in the Laboratory tab. There is nothing to fit, so it shows what was read."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict

from coverlife.account.blocks import table_of
from coverlife.errors import InputError
from coverlife.inputs.common import DECIMAL
from coverlife.inputs.declaration import Input
from coverlife.inputs.notation import significant
from coverlife.inputs.units import CHLORIDE, DIFFUSIVITY, TEMPERATURE, UnitSystem
from coverlife.laboratory import vocabulary as says
from coverlife.laboratory.diffusion import COEFFICIENTS, DiffusionTest, read_diffusion_tests
from coverlife.laboratory.records import ReadOptions
from coverlife.laboratory.sheets import laboratory_tables
from coverlife.laboratory.surveys import Choices
from coverlife.notices import as_json
from coverlife.project.schema import INPUTS
from coverlife.tables.read import TableFile
from coverlife.tables.table import Table as Sheet
from coverlife.web.messages import Edit, FitRequest, FitView, Offer, Table
from coverlife.web.pickers import tables_of_options

_MOST_LISTED = 200
_DAYS = 365.25
_REPLACE = "replace the project's diffusion coefficient"


def _key() -> Input:
    """The input that names the table: it measures a diffusion coefficient, and needs no age."""
    measured = (each for each in INPUTS.values() if each.dimension is DIFFUSIVITY)
    return next(table for each in measured for table in each.measured_by if table.ageless)


def _holds_tests(sheet: Sheet) -> bool:
    """A table of profiles may have a column of fitted coefficients too."""
    labels = [*sheet.titles, *(text for each in sheet.columns for text in (each.heading, each.group))]
    if any(says.unit_in(text, CHLORIDE) for text in labels):
        return False
    return any(
        COEFFICIENTS.titles(text) or says.unit_in(text, DIFFUSIVITY) for text in labels if len(text) > 1
    )


def tests_view(request: FitRequest) -> FitView | None:
    """None unless the file holds such tests. What is unclear in them is settled in the project's form."""
    file, sheets = TableFile(request.data, request.name), []
    options = ReadOptions(sheet=request.options.get("sheet"), decimal=request.options.get("decimal"))
    with suppress(InputError):
        sheets = list(filter(_holds_tests, laboratory_tables(file, options, COEFFICIENTS.heads)))
    if not sheets:
        return None
    try:
        tests, reading = read_diffusion_tests(file, Choices(), options)
    except InputError as error:
        reason = (
            f"This seems to be a table of diffusion tests. {error.problems[0].cause} "
            "Once it is in the project, its columns and units can be picked under Inspection."
        )
        return _view({}, [], Offer(reason=reason, edits=_edits(request)))
    result: dict[str, object] = {"diffusion_tests": list(map(asdict, tests)), "reading": reading.to_dict()}
    reason = (
        f"The {len(tests)} diffusion tests {_REPLACE}." if len(tests) > 1 else f"Its test would {_REPLACE}."
    )
    return _view(result, [_listing(tests, request.units)], Offer(reason=reason, edits=_edits(request)))


def _view(result: dict[str, object], tables: list[Table], offer: Offer) -> FitView:
    """The reader's notices advise on keys of the project, and so come with its results."""
    empty = {"charts": {}, "cautions": [], "cores": [], "survey": None, **as_json(())}
    return FitView.model_validate({"result": result, "blocks": tables, "offer": offer, **empty})


def _edits(request: FitRequest) -> list[Edit]:
    """Nothing that was meant for an earlier table of tests may act on this one."""
    table, edits = _key(), []
    for declared in (each for each, owner in tables_of_options().items() if owner == table):
        sheet = request.options.get("sheet", "") if declared.name.endswith("sheet") else ""
        edits.append(Edit(action="set" if sheet else "remove", key=declared.key, value=sheet))
    if decimal := request.options.get("decimal"):
        edits.append(Edit(action="set", key=DECIMAL.key, value=decimal))
    return [*edits, Edit(action="set", key=table.key, value=request.name)]


def _listing(tests: Sequence[DiffusionTest], units: UnitSystem) -> Table:
    unit, degrees, listed = DIFFUSIVITY.shown(units), TEMPERATURE.shown(units), tests[:_MOST_LISTED]
    columns = {
        "Cell": [test.cell for test in listed],
        "Age, days": [f"{test.age * _DAYS:.0f}" if test.age else "" for test in listed],
        f"Temperature, {degrees.label}": [
            "" if test.temperature is None else f"{degrees.from_fixed(test.temperature):.3g}"
            for test in listed
        ],
        f"Coefficient, {unit.label}": [significant(unit.from_fixed(test.coefficient)) for test in listed],
    }
    title = "Diffusion tests" if len(listed) == len(tests) else f"The first {len(listed)} diffusion tests"
    return Table(**vars(table_of(title, columns)))
