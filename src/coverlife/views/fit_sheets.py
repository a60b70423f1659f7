"""Fitted profiles and covers as spreadsheets."""

from collections.abc import Iterator

from coverlife.inputs.units import DIFFUSIVITY, LENGTH, Unit, UnitSystem
from coverlife.studies.fit.results import FitResult, Interval
from coverlife.tables.write import Field, Sheet
from coverlife.views.fit_depths import depth_sheets

_AS_WRITTEN = Unit("")


def sheets(result: FitResult, units: UnitSystem) -> list[Sheet]:
    length = LENGTH.shown(units)
    if result.covers or result.carbonation:
        depths = depth_sheets(result.carbonation, units) if result.carbonation else []
        covers = _covers(result, length) if result.covers else []
        return [*covers, *depths, _reading(result)]
    ageing = [_ageing(result)] if result.ageing else []
    profiles = _profiles(result, DIFFUSIVITY.shown(units))
    return [profiles, _points(result, length), _summaries(result), *ageing, _reading(result)]


def _shown(number: float | None, unit: Unit) -> float | None:
    return None if number is None else unit.from_fixed(number)


def _estimate(number: float | None, interval: Interval | None, unit: Unit = _AS_WRITTEN) -> list[Field]:
    return [_shown(each, unit) for each in (number, *(interval or (None, None)))]


def _estimate_columns(name: str, unit: str = "") -> list[str]:
    return [f"{name}{end}{f' [{unit}]' if unit else ''}" for end in ("", "_low", "_high")]


def _profiles(result: FitResult, unit: Unit) -> Sheet:
    carried = list(dict.fromkeys(name for fit in result.profiles for name in fit.profile.attributes))
    own = [
        *("name", "status", "group", "age [years]", "chloride_unit"),
        *_estimate_columns("surface_chloride"),
        *_estimate_columns("diffusion", unit.label),
        *_estimate_columns("initial_chloride"),
        *("points_used", "r_squared", "rms_residual", "warnings"),
    ]
    rows = (
        [
            *(fit.name, fit.status, fit.profile.group, fit.profile.age, fit.profile.unit.label),
            *_estimate(fit.surface_chloride, fit.surface_chloride_interval),
            *_estimate(fit.diffusion, fit.diffusion_interval, unit),
            *_estimate(fit.initial_chloride, fit.initial_chloride_interval),
            *(fit.left_out.count(""), fit.r_squared, fit.rms_residual, " ".join(fit.warnings)),
            *(fit.profile.attributes.get(name) for name in carried),
        ]
        for fit in result.profiles
    )
    return Sheet("Profiles", own + [f"{name} (table)" if name in own else name for name in carried], rows)


def _points(result: FitResult, length: Unit) -> Sheet:
    figures = ("chloride", "fitted", "residual", "used", "left_out")
    rows = (
        [fit.name, point["cell"], length.from_fixed(point["depth"]), fit.profile.unit.label]
        + [point[name] for name in figures]
        for fit in result.profiles
        for point in fit.points()
    )
    return Sheet("Points", ("name", "cell", f"depth [{length.label}]", "chloride_unit", *figures), rows)


def _summaries(result: FitResult) -> Sheet:
    columns = (
        "group",
        "reference_age [years]",
        "profiles",
        "surface_chloride",
        "diffusion",
        "initial_chloride",
    )
    rows: list[list[Field]] = [
        [
            *(each.group, each.age, len(each.profiles)),
            *(value.text(3) for value in (each.surface_chloride, each.diffusion, each.initial_chloride)),
            *(", ".join(each.left_out), each.project_text),
        ]
        for each in result.summaries
    ]
    return Sheet("Summary", (*columns, "left_out", "project_text"), rows)


def _ageing(result: FitResult) -> Sheet:
    rows = (
        [each.group, each.status, len(each.profiles), *_estimate(each.exponent, each.interval)]
        for each in result.ageing
    )
    return Sheet("Ageing", ("group", "status", "profiles", *_estimate_columns("exponent")), rows)


def _covers(result: FitResult, length: Unit) -> Iterator[Sheet]:
    others = [f"{name} [{length.label}]" for name in ("sd", "minimum", "fifth_percentile")]
    yield Sheet(
        "Covers",
        ("group", "cover", "readings", *_estimate_columns("mean", length.label), *others),
        (
            [
                *(each.group, each.cover.text(3), len(each.readings)),
                *_estimate(each.cover.mean, each.mean_interval, length),
                *(
                    _shown(size, length)
                    for size in (each.cover.sd, min(each.readings), each.fifth_percentile)
                ),
            ]
            for each in result.covers
        ),
    )
    rows = (
        (each.group, cell, length.from_fixed(cover))
        for each in result.covers
        for cell, cover in zip(each.cells, each.readings, strict=True)
    )
    yield Sheet("Readings", ("group", "cell", f"cover [{length.label}]"), rows)


def _reading(result: FitResult) -> Sheet:
    reading = result.reading
    rows = [("file", reading.file), ("method", result.method), *reading.columns]
    rows += [("note", note) for note in reading.notes]
    rows += [("warning", message) for message in result.messages]
    rows += [("left out", f"{where}: {reason}") for where, reason in reading.left_out]
    return Sheet("How it was read", ("what", "detail"), rows)
