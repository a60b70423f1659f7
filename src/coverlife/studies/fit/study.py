"""From a laboratory's table to a `FitResult`."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

from coverlife.advice import advise, joined, option
from coverlife.errors import located, quoted, refuse
from coverlife.fitting.profiles import AUTOMATIC, select_points
from coverlife.inputs.notation import Value, parse_value
from coverlife.inputs.units import CHLORIDE, LENGTH
from coverlife.measurements import (
    CoverSurvey,
    Profile,
    ProfileSet,
    ReadOptions,
    read_measurements,
)
from coverlife.measurements.ages import parse_age
from coverlife.measurements.pairing import correlation_notices
from coverlife.measurements.pipeline import without_effect
from coverlife.measurements.records import DepthSurvey, Reading
from coverlife.studies.fit.profiles import fit_ageing, fit_profiles, omission_notices, summarise
from coverlife.studies.fit.results import FitResult
from coverlife.studies.fit.surveys import fit_covers, fit_depths
from coverlife.tables.read import Source, TableFile

_OF_COVERS = (
    "The covers' distribution has the mean and standard deviation of the readings. "
    "It is normal unless they are clearly skewed."
)
_OF_DEPTHS = (
    "The logarithm of the carbonation depth at a new location follows Student's t. "
    "The median is the geometric mean."
)


def fit(
    table: Source,
    *,
    age: str | None = None,
    initial: str | None = None,
    skip: int | str | None = None,
    convection_depth: str | None = None,
    exclude: Collection[str] = (),
    covers: bool = False,
    **reading: Any,
) -> FitResult:
    """Fit the chloride profiles, or the covers and depths of carbonation, in a CSV, XLSX, XLS or ODS file.

    Args:
        table: The path of the file.
        age: The time of exposure, such as "365 days", if the table does not give it.
        initial: The chloride that the concrete held at first, such as "0.085 % concrete". Fitted if None.
        skip: How many points to leave out at the surface, or "auto" for all above the peak. By default
            one, or none where there is a convection depth.
        convection_depth: Start the curve at this depth, as fib's model does, rather than at the surface.
        exclude: Names of profiles, and cells of single points or covers, to leave out.
        covers: Read the covers, even if the file also holds profiles.
        **reading: The fields of `ReadOptions`, such as `where="bridge=SSK"`, `group` and `depth_unit`.
    """
    options = ReadOptions(age=age, **reading)
    measured = read_measurements(table, options, covers)
    return fit_measurements(measured, options, initial, skip, convection_depth, exclude)


def fit_measurements(
    measured: ProfileSet | CoverSurvey | DepthSurvey,
    options: ReadOptions,
    initial: str | None = None,
    skip: int | str | None = None,
    convection_depth: str | None = None,
    exclude: Collection[str] = (),
) -> FitResult:
    """`fit`, for measurements that have been read with these `options`."""
    if isinstance(measured, ProfileSet):
        return _fit_profiles(measured, initial, skip, convection_depth, exclude)
    of_profiles = {"initial": initial, "skip": skip, "convection_depth": convection_depth}
    if isinstance(measured, DepthSurvey):
        return _with_ignored(_fit_depths(measured, options, exclude), of_profiles, "depths of carbonation")
    return _with_ignored(_fit_survey(measured, exclude), of_profiles | {"age": options.age}, "covers")


def _with_ignored(result: FitResult, options: Mapping[str, object], holds: str) -> FitResult:
    """Add a notice for each of the options that was given, since none concerns this kind of table."""
    given = (name for name, value in options.items() if value is not None)
    notices = (without_effect(name, f"the table is read as {holds}") for name in given)
    return replace(result, own_notices=(*result.own_notices, *notices))


def fit_data(data: bytes | str, name: str = "pasted text", **options: Any) -> FitResult:
    """`fit`, for the content of a file or for text pasted from a spreadsheet."""
    return fit(TableFile(data, name), **options)


def _fit_profiles(
    measured: ProfileSet,
    initial: str | None,
    skip: int | str | None,
    convection_depth: str | None,
    exclude: Collection[str],
) -> FitResult:
    profiles = measured.profiles
    if all(profile.age is None for profile in profiles):
        fix = advise("Give ", option("age"), ', such as "18 years", or add a column "Age [years]".')
        if offers := [option("age", text) for text in measured.offered_ages[:4]]:
            fix = advise(fix, " If a title gives it, that is ", joined(" or ", offers), ".")
        with located(file=measured.reading.file):
            raise refuse(
                "The time of exposure is not given, and there is no diffusion coefficient without it.", fix
            )
    depth = 0.0 if convection_depth is None else _convection_depth(convection_depth)
    if skip is None:
        skip = 0 if depth else 1
    selections = select_points(profiles, skip=skip, exclude=exclude, from_depth=depth)
    fits = fit_profiles(selections, _initials(initial, profiles), depth)
    ageing = fit_ageing(fits)
    method = _describe_method(initial, str(skip).strip().casefold(), convection_depth if depth else None)
    return FitResult(
        measured.reading, method, fits, summarise(fits, ageing), ageing, own_notices=omission_notices(fits)
    )


def _single_value(text: str, example: str) -> Value:
    value = parse_value(text)
    if value.is_random or value.mean < 0:
        raise refuse(f"{quoted(text)} is not one value of zero or more.", f'Write it like "{example}".')
    return value


def _convection_depth(text: str) -> float:
    with located(option("convection_depth")):
        value = _single_value(text, "10 mm")
        return LENGTH.unit(value.unit).to_fixed(value.mean) if value.mean else 0.0


def _initials(text: str | None, profiles: Sequence[Profile]) -> list[float | None]:
    if text is None:
        return [None] * len(profiles)
    with located(option("initial")):
        value = _single_value(text, f"0.05 {profiles[0].unit.label}")
        if value.mean == 0:
            return [0.0] * len(profiles)
        unit = CHLORIDE.unit(value.unit)
        if other := next((p.unit for p in profiles if p.depths and p.unit.basis != unit.basis), None):
            raise refuse(
                f"It is in {unit.label} and the table is in {other.label}; converting would need the mix.",
                f"Give it in {other.label}.",
            )
        return [value.mean * (unit.factor / profile.unit.factor) for profile in profiles]


def _describe_method(initial: str | None, skip: str, convection_depth: str | None) -> str:
    depth = f"(x − {convection_depth})" if convection_depth else "x"
    skipped = {
        "0": "Points above that depth are left out" if convection_depth else "The first point is kept",
        "1": "The first point is left out",
        AUTOMATIC: "Points above the peak are left out",
    }.get(skip, f"The first {skip} points are left out")
    background = "fitted" if initial is None else f"given as {initial}"
    return (
        f"Each profile is fitted by least squares to C = C0 + (Cs − C0) erfc({depth} / 2√(Da t)). "
        f"{skipped}. C0 is {background}."
    )


def _fit_survey(survey: CoverSurvey, exclude: Collection[str]) -> FitResult:
    survey = _covers_without(survey, _excluded(exclude, survey.cells))
    return FitResult(survey.reading, _OF_COVERS, covers=fit_covers(survey))


def _fit_depths(survey: DepthSurvey, options: ReadOptions, exclude: Collection[str]) -> FitResult:
    covers = survey.covers
    unwanted = _excluded(exclude, (*survey.cells, *(covers.cells if covers else ())))
    reading, kept = _kept(survey.reading, unwanted, survey.cells, survey.depths, survey.groups, survey.ages)
    cells, depths, groups, ages = zip(*kept, strict=True)
    age = None if options.age is None else parse_age(options.age)
    survey = DepthSurvey(depths, cells, groups, ages, reading, covers)
    fits = fit_depths(survey, age, options)
    if covers is None:
        return FitResult(reading, _OF_DEPTHS, carbonation=fits)
    covers = _covers_without(covers, unwanted)
    method = f"{_OF_DEPTHS} {_OF_COVERS}"
    correlated = tuple(correlation_notices(survey, covers))
    return FitResult(
        reading.joined(covers.reading),
        method,
        covers=fit_covers(covers),
        carbonation=fits,
        own_notices=correlated,
    )


def _excluded(exclude: Collection[str], cells: Sequence[str]) -> set[str]:
    entries = [exclude] if isinstance(exclude, str) else exclude
    unwanted = {entry.strip().casefold().removeprefix("cell "): entry for entry in entries}
    known = {cell.casefold() for cell in cells}
    if unknown := [entry for cell, entry in unwanted.items() if cell not in known]:
        raise refuse(
            f"{quoted(unknown[0])} is not a reading.", 'Name its cell, such as "B7".', option("exclude")
        )
    return {cell for cell in cells if cell.casefold() in unwanted}


def _kept(
    reading: Reading, unwanted: set[str], cells: Sequence[str], *columns: Sequence[Any]
) -> tuple[Reading, list[tuple[Any, ...]]]:
    """The reading with the `unwanted` cells left out, and each other cell with its entry in every column."""
    kept = [spot for spot in zip(cells, *columns, strict=True) if spot[0] not in unwanted]
    if not kept:
        raise refuse("Every reading is excluded.", "Keep some.", option("exclude"))
    excluded = tuple((cell, "excluded") for cell in dict.fromkeys(cells) if cell in unwanted)
    return replace(reading, left_out=reading.left_out + excluded), kept


def _covers_without(survey: CoverSurvey, unwanted: set[str]) -> CoverSurvey:
    reading, kept = _kept(survey.reading, unwanted, survey.cells, survey.covers, survey.groups)
    cells, covers, groups = zip(*kept, strict=True)
    return CoverSurvey(covers, cells, groups, reading)
