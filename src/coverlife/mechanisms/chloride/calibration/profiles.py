"""The clock, the surface content and perhaps the ageing, from chloride profiles."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from coverlife.errors import refuse
from coverlife.inputs import common
from coverlife.inputs.case import Case
from coverlife.inputs.declaration import Input
from coverlife.inputs.units import CHLORIDE, convert_chloride
from coverlife.laboratory import Reading, Selection, read_profiles, select_points
from coverlife.laboratory.cracks import Cracks, read_cracks
from coverlife.laboratory.fits import health
from coverlife.laboratory.fits.solver import Points
from coverlife.mechanisms.chloride import inputs
from coverlife.mechanisms.chloride.calibration import doubts
from coverlife.mechanisms.chloride.calibration.ageing import fit_ageing
from coverlife.mechanisms.chloride.calibration.background import background
from coverlife.mechanisms.chloride.calibration.core_fit import SLICE_ERROR, Core, fit_cores
from coverlife.mechanisms.chloride.calibration.curves import Curves
from coverlife.mechanisms.chloride.calibration.evidence import CRACKED, SOUND, Evidence, Specimen
from coverlife.mechanisms.chloride.calibration.findings import CoreResult, Cores
from coverlife.mechanisms.chloride.calibration.prediction import Pair
from coverlife.mechanisms.chloride.inputs import AGEING, INITIAL, PROFILE_OPTIONS
from coverlife.mechanisms.findings import listed, read_options
from coverlife.tables.read import TableFile

MOST_CORES = 2000
_POOR_FIT = 2 * SLICE_ERROR
_CLEAN = 2  # floors above the initial chloride
# Each only scales the clock, whose reading the cores fix.
_ABSORBED = (
    *(inputs.TEMPERATURE, inputs.CLIMATE, inputs.SLOPE, inputs.ENERGY, inputs.REFERENCE_TEMPERATURE),
    *(inputs.REFERENCE_AGE, inputs.TRANSFER, inputs.DIFFUSION_FACTOR),
)


def from_profiles(case: Case, file: TableFile, kept: frozenset[Input]) -> Cores:
    """The inputs in `kept` are set for this run. The coefficient and the surface content are still to be added."""
    selections, reading = _selections(case, file)
    profiles = [each.profile for each in selections if not each.excluded]
    if len(profiles) > MOST_CORES:
        cause = f"The table has {len(profiles):,} cores, and the limit for one member is {MOST_CORES:,}."
        raise refuse(cause, f"Choose one member's with {PROFILE_OPTIONS['where']}.")
    cracks = read_cracks(profiles, case.word(PROFILE_OPTIONS["cracked_column"])) if profiles else Cracks()
    cores = [_unfitted(case, each, each.profile.name in cracks.cracked) for each in selections]
    curves = Curves(case, case.number(AGEING))
    initial, notices = background(case, cores, curves.floor, INITIAL in kept)
    if initial:
        case = replace(case, inputs={**case.inputs, INITIAL.key: initial})
        curves = Curves(case, case.number(AGEING))
    specimens = _specimens(curves, cores)
    determined, ageing = [each for each in specimens if each.is_determined], None
    if determined and AGEING not in kept:
        ageing = fit_ageing(case, [each.fit.core for each in determined], [each.kind for each in determined])
    if ageing:
        curves = Curves(case, ageing.mean)
        specimens = _specimens(curves, cores)
    evidence, by_name = Evidence(specimens), {each.name: each for each in specimens}
    cores = [_fitted(curves, c, by_name[c.name], evidence) if c.name in by_name else c for c in cores]
    if not evidence.logs:
        raise doubts.nothing_to_fit(cores)
    notices += [*cracks.notices, *doubts.about_pooling(profiles, cracks), *doubts.about_fits(cores)]
    notices += doubts.about_ages(case, cores, bool(ageing) or AGEING in kept)
    return Cores(
        table=inputs.PROFILES,
        reading=reading.with_columns("cracks", cracks.columns),
        inputs=tuple(filter(None, (initial, ageing))),
        notices=tuple(notices),
        absorbed=_ABSORBED,
        noun="core",
        cores=tuple(cores),
        unit=case.chloride_unit,
        pair=Pair.of(case),
        evidence=evidence,
    )


def _selections(case: Case, file: TableFile) -> tuple[tuple[Selection, ...], Reading]:
    found = read_profiles(file, read_options(case, PROFILE_OPTIONS))
    zone, exclude = case.number(inputs.CONVECTION), listed(case, PROFILE_OPTIONS["exclude"])
    skip = case.word(PROFILE_OPTIONS["skip"]) or (0 if zone else 1)
    return select_points(found.profiles, skip=skip, exclude=exclude, from_depth=zone), found.reading


def _unfitted(case: Case, selection: Selection, cracked: bool) -> CoreResult:
    profile = selection.profile
    binder = case.number(common.BINDER_CONTENT) if common.BINDER_CONTENT in case else None
    unit = CHLORIDE.unit(case.chloride_unit)
    factor = (
        convert_chloride(profile.unit, unit, binder, case.number(common.DENSITY)) if profile.depths else 1
    )
    age = case.number(common.AGE) if profile.age is None else profile.age
    if selection.excluded:
        status = "excluded"
    elif not age:
        status = "never exposed"
    elif len(set(selection.depths)) < 2:
        status = "too few points"
    else:
        status = "ok"
    contents = tuple(content * factor for content in selection.contents)
    return CoreResult(profile.name, age, selection.depths, contents, status, cracked=cracked)


def _specimens(curves: Curves, cores: Sequence[CoreResult]) -> list[Specimen]:
    usable = [core for core in cores if core.status == "ok"]
    fits = (
        fit_cores(curves, [Core(core.depths, core.contents, core.age) for core in usable]) if usable else []
    )
    found = []
    for core, fit in zip(usable, fits, strict=True):
        is_clean = not fit.is_determined and max(core.contents) < curves.initial + _CLEAN * curves.floor
        found.append(Specimen(core.name, CRACKED if core.cracked else SOUND, fit, is_clean))
    return found


def _fitted(curves: Curves, core: CoreResult, specimen: Specimen, evidence: Evidence) -> CoreResult:
    core = replace(core, status=_status(specimen))
    if specimen not in evidence.logs:
        return core
    diffusion, surface = map(math.exp, evidence.logs[specimen])
    core = replace(core, diffusion=diffusion, surface_chloride=surface)
    if specimen.is_clean:
        return core
    depths = np.array(core.depths)
    base, shape = curves.terms(np.full(depths.shape, diffusion), depths, np.full(depths.shape, core.age))
    low, high = (math.exp(end) if math.isfinite(end) else None for end in specimen.fit.interval)
    return replace(core, fitted=tuple((base + surface * shape).tolist()), diffusion_range=(low, high))


def _status(specimen: Specimen) -> str:
    fit = specimen.fit
    if specimen.is_clean:
        return "clean"
    if specimen.is_determined:
        return "poor fit" if fit.error > _POOR_FIT else "ok"
    if shapeless := health.shapeless(Points(fit.core.depths, fit.core.contents, None)):
        return shapeless.name
    return "steep" if fit.is_steep else "loosely fixed"
