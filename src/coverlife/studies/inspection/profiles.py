"""The clock, the surface content and perhaps the ageing, from chloride profiles."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from coverlife.errors import refuse
from coverlife.inputs.case import Case, Resolved
from coverlife.inputs.notation import Value
from coverlife.inputs.units import CHLORIDE, convert_chloride
from coverlife.laboratory import (
    Reading,
    ReadOptions,
    Selection,
    read_profiles,
    select_points,
)
from coverlife.laboratory.fits import health
from coverlife.laboratory.fits.solver import Points
from coverlife.probability.distributions import Distribution
from coverlife.project.schema import INPUTS
from coverlife.studies.inspection.core_fit import Core, fit_ageing, fit_cores
from coverlife.studies.inspection.findings import (
    AGEING,
    DIFFUSION,
    SURFACE,
    CoreResult,
    Findings,
    listed,
)
from coverlife.studies.inspection.predictive import NO_SCATTER, doubts_about_count, predictive
from coverlife.studies.model import Model
from coverlife.tables.read import TableFile

_STRONGEST_CORRELATION = 0.98
_PROFILE_OPTIONS = (
    "sheet",
    "decimal",
    "core_column",
    "age_column",
    "depth_unit",
    "chloride_unit",
    "age_unit",
)


def from_profiles(case: Case, data: bytes, keep_ageing: bool) -> Findings:
    selections, reading = _selections(case, data)
    # The two that are fitted need not be written, and their values here do not matter.
    stand_ins = {key: Resolved(INPUTS[key], Value(1.0), "default") for key in (DIFFUSION, SURFACE)}
    model = Model(replace(case, inputs={**case.inputs, **stand_ins}))
    results = _fitted(model, [_unfitted(case, selection) for selection in selections], case.number(AGEING))
    inputs, warnings = {}, [*_pooled(selections), *reading.warnings]
    usable = [Core(core.depths, core.contents, core.age) for core in results if core.status == "ok"]
    if ageing := None if keep_ageing else fit_ageing(model, usable):
        mean, sd = ageing
        distribution = Distribution("normal", mean, sd, limits=(0, 1)) if sd > NO_SCATTER else None
        value = Value(mean, "", "normal", sd=sd) if distribution else Value(mean)
        inputs[AGEING] = Resolved(
            INPUTS[AGEING], value, "fitted", "cores of several ages", distribution=distribution
        )
        results = _fitted(model, results, mean)
    sound = [core for core in results if core.status == "ok"]
    unsound = "; ".join(f"{c.name} ({c.status})" for c in results if c.status not in ("ok", "excluded"))
    if not sound:
        raise refuse(
            f"No core can be fitted: {unsound[:300] or 'all are excluded'}.",
            "Look at them with coverlife fit.",
        )
    if unsound:
        warnings.append(
            f"Cores left out: {unsound[:300]}. If chloride lies deep in them, the result is too hopeful."
        )
    logs = np.log(np.array([(core.diffusion, core.surface_chloride) for core in sound], dtype=float)).T
    inputs[DIFFUSION] = predictive(
        case, DIFFUSION, logs[0].tolist(), "core", 2 if ageing and len(sound) > 2 else 1
    )
    inputs[SURFACE] = predictive(case, SURFACE, logs[1].tolist(), "core")
    rank = 0.0
    if len(sound) > 2 and inputs[DIFFUSION].distribution and inputs[SURFACE].distribution:
        pearson = float(np.clip(np.corrcoef(logs)[0, 1], -_STRONGEST_CORRELATION, _STRONGEST_CORRELATION))
        rank = 6 / math.pi * math.asin(pearson / 2)
    warnings += doubts_about_count(inputs[DIFFUSION], len(sound), "cores") + _doubts(
        case, sound, bool(ageing) or keep_ageing
    )
    return Findings(inputs, reading, tuple(warnings), tuple(results), rank=rank)


def _pooled(selections: Sequence[Selection]) -> Iterator[str]:
    """Columns of names that divide the cores into groups of three or so, such as the bridge or the zone."""
    profiles = [each.profile for each in selections if not each.excluded]
    for heading in profiles[0].attributes if profiles else ():
        names = list(dict.fromkeys(profile.attributes.get(heading, "") for profile in profiles))
        if 1 < len(names) <= len(profiles) / 3 and all(name[:1].isalpha() for name in names):
            yield (
                f'The cores are pooled across {len(names)} values of "{heading}". If those differ in concrete or '
                f'exposure, choose one: inspection.where = "{heading}={names[0]}".'
            )


def _selections(case: Case, data: bytes) -> tuple[tuple[Selection, ...], Reading]:
    named: dict[str, Any] = {name: case.word(f"inspection.{name}") or None for name in _PROFILE_OPTIONS}
    named |= {name: listed(case, name) for name in ("depth_column", "chloride_column", "where")}
    options = ReadOptions(below_limit=case.word("inspection.below_limit") or "half", **named)
    found = read_profiles(TableFile(data, case.word("inspection.profiles")), options)
    zone = case.number("exposure.convection_depth")
    skip = case.word("inspection.skip") or (0 if zone else 1)
    return select_points(
        found.profiles, skip=skip, exclude=listed(case, "exclude"), from_depth=zone
    ), found.reading


def _unfitted(case: Case, selection: Selection) -> CoreResult:
    profile = selection.profile
    binder = case.number("concrete.binder_content") if "concrete.binder_content" in case else None
    unit = CHLORIDE.unit(case.chloride_unit)
    factor = (
        convert_chloride(profile.unit, unit, binder, case.number("concrete.density")) if profile.depths else 1
    )
    age = case.number("inspection.age") if profile.age is None else profile.age
    if selection.excluded:
        status = "excluded"
    elif len(set(selection.depths)) < 3 or not age:
        status = "too few points" if age else "never exposed"
    else:
        finding = health.shapeless(Points(selection.depths, selection.contents, None))
        status = finding.name if finding else "ok"
    return CoreResult(
        profile.name, age, selection.depths, tuple(c * factor for c in selection.contents), status
    )


def _fitted(model: Model, cores: Sequence[CoreResult], ageing: float) -> list[CoreResult]:
    results = list(cores)
    rows = [row for row, core in enumerate(cores) if core.status == "ok"]
    if not rows:
        return results
    fits = fit_cores(
        model, [Core(cores[row].depths, cores[row].contents, cores[row].age) for row in rows], ageing
    )
    for row, log_diffusion, surface, at_limit, curve in zip(
        rows, fits.log_diffusion, fits.surface.tolist(), fits.at_limit, fits.curves, strict=True
    ):
        contents = np.array(cores[row].contents)
        r_squared = 1 - ((contents - curve) ** 2).mean() / contents.var()
        if (
            at_limit
            or surface <= model.means["concrete.initial_chloride"]
            or r_squared < health.LEAST_R_SQUARED
        ):
            results[row] = replace(cores[row], status="at limit" if at_limit else "poor fit")
        else:
            results[row] = replace(
                cores[row],
                diffusion=math.exp(log_diffusion),
                surface_chloride=surface,
                fitted=tuple(curve.tolist()),
            )
    return results


def _doubts(case: Case, cores: Sequence[CoreResult], ageing_is_settled: bool) -> list[str]:
    ages, age, doubts = {core.age for core in cores}, case.number("inspection.age"), []
    if abs(max(ages) - age) > 0.05 * age:
        doubts.append(
            f"The latest cores are from {max(ages):.3g} years, but inspection.age is {age:.3g} years."
        )
    if len(ages) > 1 and not ageing_is_settled:
        doubts.append("The cores' ages do not determine the ageing exponent, so it stays as written.")
    background = float(
        np.median([(core.contents[-1] - core.fitted[-1]) / max(core.contents) for core in cores])
    )
    if case.inputs["concrete.initial_chloride"].origin == "default" and background > 0.02:
        doubts.append("The deepest slices hold more chloride than the fits. Give concrete.initial_chloride.")
    return doubts
