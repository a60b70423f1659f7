"""The clock, the surface content and perhaps the ageing, from chloride profiles."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from coverlife.errors import refuse
from coverlife.inputs import common
from coverlife.inputs.case import Case, Resolved
from coverlife.inputs.notation import Value
from coverlife.inputs.units import CHLORIDE, convert_chloride
from coverlife.laboratory import Reading, Selection, read_profiles, select_points
from coverlife.laboratory.fits import health
from coverlife.laboratory.fits.solver import Points
from coverlife.laboratory.predictive import NO_SCATTER, doubts_about_count, predictive
from coverlife.mechanisms.chloride import inputs
from coverlife.mechanisms.chloride.calibration.core_fit import Core, fit_ageing, fit_cores
from coverlife.mechanisms.chloride.calibration.findings import CoreResult, Cores
from coverlife.mechanisms.chloride.inputs import AGEING, DIFFUSION, INITIAL, PROFILE_OPTIONS, SURFACE
from coverlife.mechanisms.chloride.physics.model import ChloridePhysics
from coverlife.mechanisms.findings import listed, read_options
from coverlife.notices import Notice, caution, grave, note
from coverlife.probability.distributions import Distribution
from coverlife.tables.read import TableFile

_STRONGEST_CORRELATION = 0.98
# Each only scales the clock, whose reading the cores fix.
_ABSORBED = (
    *(inputs.TEMPERATURE, inputs.CLIMATE, inputs.SLOPE, inputs.ENERGY, inputs.REFERENCE_TEMPERATURE),
    *(inputs.REFERENCE_AGE, inputs.TRANSFER, inputs.DIFFUSION_FACTOR),
)


def from_profiles(case: Case, file: TableFile, keep_ageing: bool) -> Cores:
    selections, reading = _selections(case, file)
    # The two that are fitted need not be written, and their values here do not matter.
    stand_ins = {each.key: Resolved(each, Value(1.0), "default") for each in (DIFFUSION, SURFACE)}
    physics = ChloridePhysics(replace(case, inputs={**case.inputs, **stand_ins}))
    results = _fitted(physics, [_unfitted(case, selection) for selection in selections], case.number(AGEING))
    fitted, notices = {}, list(_pooled(selections))
    usable = [Core(core.depths, core.contents, core.age) for core in results if core.status == "ok"]
    if ageing := None if keep_ageing else fit_ageing(physics, usable):
        mean, sd = ageing
        distribution = Distribution("normal", mean, sd, limits=(0, 1)) if sd > NO_SCATTER else None
        value = Value(mean, "", "normal", sd=sd) if distribution else Value(mean)
        fitted[AGEING] = Resolved(AGEING, value, "fitted", "cores of several ages", distribution=distribution)
        results = _fitted(physics, results, mean)
    sound = [core for core in results if core.status == "ok"]
    unsound = "; ".join(f"{c.name} ({c.status})" for c in results if c.status not in ("ok", "excluded"))
    if not sound:
        raise refuse(
            f"No core can be fitted: {unsound[:300] or 'all are excluded'}.",
            "Look at them with coverlife fit.",
        )
    if unsound:
        text = f"Cores left out: {unsound[:300]}. If chloride lies deep in them, the result is too hopeful."
        notices.append(grave(text))
    logs = np.log(np.array([(core.diffusion, core.surface_chloride) for core in sound], dtype=float)).T
    fitted[DIFFUSION] = predictive(
        case, DIFFUSION, logs[0].tolist(), "core", 2 if ageing and len(sound) > 2 else 1
    )
    fitted[SURFACE] = predictive(case, SURFACE, logs[1].tolist(), "core")
    ranks = {}
    if len(sound) > 2 and fitted[DIFFUSION].distribution and fitted[SURFACE].distribution:
        pearson = float(np.clip(np.corrcoef(logs)[0, 1], -_STRONGEST_CORRELATION, _STRONGEST_CORRELATION))
        ranks[DIFFUSION.key, SURFACE.key] = 6 / math.pi * math.asin(pearson / 2)
    notices += doubts_about_count(fitted[DIFFUSION], len(sound), "cores")
    notices += _doubts(case, sound, bool(ageing) or keep_ageing)
    return Cores(
        table=inputs.PROFILES,
        reading=reading,
        inputs=tuple(fitted.values()),
        notices=tuple(notices),
        ranks=tuple(ranks.items()),
        absorbed=_ABSORBED,
        cores=tuple(results),
        unit=case.chloride_unit,
    )


def _pooled(selections: Sequence[Selection]) -> Iterator[Notice]:
    """Columns of names that divide the cores into groups of three or so, such as the bridge or the zone."""
    profiles = [each.profile for each in selections if not each.excluded]
    for heading in profiles[0].attributes if profiles else ():
        names = list(dict.fromkeys(profile.attributes.get(heading, "") for profile in profiles))
        if 1 < len(names) <= len(profiles) / 3 and all(name[:1].isalpha() for name in names):
            yield caution(
                f'The cores are pooled across {len(names)} values of "{heading}". If those differ in concrete or '
                f'exposure, choose one: {PROFILE_OPTIONS["where"]} = "{heading}={names[0]}".'
            )


def _selections(case: Case, file: TableFile) -> tuple[tuple[Selection, ...], Reading]:
    found = read_profiles(file, read_options(case, PROFILE_OPTIONS))
    zone, exclude = case.number(inputs.CONVECTION), listed(case, PROFILE_OPTIONS["exclude"])
    skip = case.word(PROFILE_OPTIONS["skip"]) or (0 if zone else 1)
    return select_points(found.profiles, skip=skip, exclude=exclude, from_depth=zone), found.reading


def _unfitted(case: Case, selection: Selection) -> CoreResult:
    profile = selection.profile
    binder = case.number(common.BINDER_CONTENT) if common.BINDER_CONTENT in case else None
    unit = CHLORIDE.unit(case.chloride_unit)
    factor = (
        convert_chloride(profile.unit, unit, binder, case.number(common.DENSITY)) if profile.depths else 1
    )
    age = case.number(common.AGE) if profile.age is None else profile.age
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


def _fitted(physics: ChloridePhysics, cores: Sequence[CoreResult], ageing: float) -> list[CoreResult]:
    results = list(cores)
    rows = [row for row, core in enumerate(cores) if core.status == "ok"]
    if not rows:
        return results
    fits = fit_cores(
        physics, [Core(cores[row].depths, cores[row].contents, cores[row].age) for row in rows], ageing
    )
    for row, log_diffusion, surface, at_limit, curve in zip(
        rows, fits.log_diffusion, fits.surface.tolist(), fits.at_limit, fits.curves, strict=True
    ):
        contents = np.array(cores[row].contents)
        r_squared = 1 - ((contents - curve) ** 2).mean() / contents.var()
        if at_limit or surface <= physics.means[INITIAL] or r_squared < health.LEAST_R_SQUARED:
            results[row] = replace(cores[row], status="at limit" if at_limit else "poor fit")
        else:
            results[row] = replace(
                cores[row],
                diffusion=math.exp(log_diffusion),
                surface_chloride=surface,
                fitted=tuple(curve.tolist()),
            )
    return results


def _doubts(case: Case, cores: Sequence[CoreResult], ageing_is_settled: bool) -> Iterator[Notice]:
    ages, age = {core.age for core in cores}, case.number(common.AGE)
    if abs(max(ages) - age) > 0.05 * age:
        text = f"The latest cores are from {max(ages):.3g} years, but {common.AGE} is {age:.3g} years."
        yield caution(text, common.AGE)
    if len(ages) > 1 and not ageing_is_settled:
        yield note("The cores' ages do not determine the ageing exponent, so it stays as written.", AGEING)
    background = np.median([(core.contents[-1] - core.fitted[-1]) / max(core.contents) for core in cores])
    if case[INITIAL].origin == "default" and background > 0.02:
        yield grave(f"The deepest slices hold more chloride than the fits. Give {INITIAL}.", INITIAL)
