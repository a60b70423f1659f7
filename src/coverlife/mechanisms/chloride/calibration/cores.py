"""The calibration from chloride profiles: D0 and Cs, and perhaps the ageing and the initial chloride."""

import math
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from statistics import fmean, median, stdev

import numpy as np

from coverlife.advice import advise, entry, remedy
from coverlife.errors import InputError, listed, quoted, refuse
from coverlife.fitting import diagnostics
from coverlife.fitting.predictive import MeasuredInput, counted
from coverlife.fitting.profiles import Points, Selection, select_points
from coverlife.inputs import common
from coverlife.inputs.case import Case, Resolved
from coverlife.inputs.declaration import Input
from coverlife.inputs.notation import Value
from coverlife.inputs.units import CHLORIDE, convert_chloride
from coverlife.measurements import Profile, Reading, ReadOptions, read_profiles
from coverlife.measurements.profiles.cracks import Cracks, read_cracks
from coverlife.mechanisms.chloride import inputs
from coverlife.mechanisms.chloride.calibration.ageing import AgeingEstimate, ageing_notices, fit_ageing
from coverlife.mechanisms.chloride.calibration.core_fit import SLICE_ERROR, Core, ModelProfiles, fit_cores
from coverlife.mechanisms.chloride.calibration.populations import (
    CRACKED,
    SOUND,
    CoreInputs,
    CoreSample,
    Specimen,
)
from coverlife.mechanisms.chloride.calibration.results import CoreCalibration, CoreResult
from coverlife.mechanisms.chloride.inputs import AGEING, INITIAL, PROFILE_OPTIONS
from coverlife.mechanisms.inspection_files import InspectedFile, InspectionTable, option_list
from coverlife.notices import Notice, caution, grave, note
from coverlife.probability.distributions import Distribution
from coverlife.tables.read import TableFile

MAX_CORES = 2000
_POOR_FIT = 2 * SLICE_ERROR
_CLEAN = 2  # a core within so many times the fit's floor of the initial chloride shows no ingress
# Each of these only scales the diffusion coefficient, so the fitted D0 makes up for any change in it.
_ABSORBED = (
    *(inputs.TEMPERATURE, inputs.CLIMATE, inputs.SLOPE, inputs.ENERGY, inputs.REFERENCE_TEMPERATURE),
    *(inputs.REFERENCE_AGE, inputs.TRANSFER, inputs.DIFFUSION_FACTOR),
)
# Of a background, as multiples of the fit's floor. A smaller excess over the initial chloride does not move the
# fit, and a higher level may as well have come through cracks.
_MIN_EXCESS, _MAX_BACKGROUND = 0.3, 3.0
_DETERMINED = ("ok", "poor fit")


@dataclass(frozen=True)
class _Profiles:
    """The profiles of one file, with the points to fit and which cores are cracked."""

    selections: tuple[Selection, ...]
    cracks: Cracks


def _read(file: TableFile, options: ReadOptions, case: Case) -> tuple[_Profiles, Reading]:
    found = read_profiles(file, options)
    zone, exclude = case.number(inputs.CONVECTION), option_list(case, PROFILE_OPTIONS["exclude"])
    skip = case.word(PROFILE_OPTIONS["skip"]) or (0 if zone else 1)
    selections = select_points(found.profiles, skip=skip, exclude=exclude, from_depth=zone)
    used = [selection.profile for selection in selections if not selection.excluded]
    cracks = read_cracks(used, case.word(PROFILE_OPTIONS["cracked_column"])) if used else Cracks()
    reading = found.reading.with_columns("cracks", cracks.columns)
    return _Profiles(selections, cracks), reading


PROFILE_TABLE = InspectionTable(inputs.PROFILES, PROFILE_OPTIONS, _read, (inputs.CONVECTION,))


def from_profiles(
    case: Case, found: Sequence[InspectedFile[_Profiles]], kept: frozenset[Input]
) -> CoreCalibration:
    """Fit the cores of all the files together. The inputs in `kept` are set for this run, and so are not measured.

    The result still lacks the predictive distributions of D0 and Cs, which the caller adds.
    """
    cores = _joined(case, found)
    floor = ModelProfiles(case, case.number(AGEING)).floor
    initial, notices = _background_chloride(case, cores, floor, INITIAL in kept)
    if initial:
        case = case.with_inputs(initial)
    cores, sample, estimate = _fit(case, cores, with_ageing=AGEING not in kept)
    ageing = estimate.as_input() if estimate and estimate.is_usable and AGEING not in kept else None
    notices += [*_grouping_notices(found), *_fit_notices(cores)]
    notices += _age_notices(case, cores)
    if not ageing and AGEING not in kept:
        notices += ageing_notices(estimate)
    return CoreCalibration(
        table=inputs.PROFILES,
        inputs=tuple(filter(None, (initial, ageing))),
        notices=tuple(notices),
        absorbed=_ABSORBED,
        settled=("city-temperatures-run-cold", "exposure-preset-regional"),
        noun="core",
        cores=tuple(cores),
        unit=case.chloride_unit,
        pair=CoreInputs.of(case),
        evidence=sample,
        ageing=estimate,
    )


def _fit(
    case: Case, cores: Sequence[CoreResult], with_ageing: bool
) -> tuple[list[CoreResult], CoreSample, AgeingEstimate | None]:
    """The cores with their figures, the sample that they make, and what they show of the ageing exponent."""
    model = ModelProfiles(case, case.number(AGEING))
    specimens = _specimens(model, cores)
    ageing = fit_ageing(case, [specimen for specimen in specimens if specimen.is_determined])
    if with_ageing and ageing and ageing.is_usable:
        model = ModelProfiles(case, ageing.exponent)
        specimens = _specimens(model, cores)
    sample, by_name = CoreSample(specimens), {specimen.name: specimen for specimen in specimens}
    fitted = [
        _fitted(model, core, by_name[core.name], sample) if core.name in by_name else core for core in cores
    ]
    if not sample.logs:
        raise _nothing_to_fit(fitted)
    return fitted, sample, ageing


def _joined(case: Case, found: Sequence[InspectedFile[_Profiles]]) -> list[CoreResult]:
    """The cores of all the files. Where two files use one name, the age or else the file tells the cores apart."""
    cores = [_unfitted(case, file, selection) for file in found for selection in file.measurements.selections]
    if (count := sum(core.status != "excluded" for core in cores)) > MAX_CORES:
        cause = f"There are {count:,} cores, and the limit for one member is {MAX_CORES:,}."
        raise refuse(cause, f"Choose one member's with {PROFILE_OPTIONS['where']}.")
    details: tuple[Callable[[int, CoreResult], str], ...] = (
        lambda number, core: f"{core.age:.3g} years",
        lambda number, core: core.file,
        lambda number, core: f"number {number}",
    )
    for detail in details:
        numbered = list(enumerate(cores, 1))
        variants = Counter(name for name, _ in {(core.name, detail(n, core)) for n, core in numbered})
        cores = [
            replace(core, name=f"{core.name} ({detail(n, core)})") if variants[core.name] > 1 else core
            for n, core in numbered
        ]
    _check_no_core_twice(cores)
    return cores


def _check_no_core_twice(cores: Sequence[CoreResult]) -> None:
    """Refuse a core that stands in two files, as when a laboratory's later table repeats its earlier one."""
    first: dict[object, CoreResult] = {}
    for core in cores:
        earlier = first.setdefault((core.depths, core.contents), core)
        if earlier.file != core.file and len(set(core.contents)) > 2:
            raise refuse(
                f"{quoted(core.name)} has the very same values as {quoted(earlier.name)}, and would count twice.",
                f'Leave it out with exclude = "..." in the entry for {quoted(core.file, 200)}, or list only that file.',
            )


def _unfitted(case: Case, file: InspectedFile[_Profiles], selection: Selection) -> CoreResult:
    """The core's points in the case's chloride unit, and whether there are enough of them to fit."""
    profile = selection.profile
    binder = case.number(common.BINDER_CONTENT) if common.BINDER_CONTENT in case else None
    unit = CHLORIDE.unit(case.chloride_unit)
    factor = (
        convert_chloride(profile.unit, unit, binder, case.number(common.DENSITY)) if profile.depths else 1
    )
    age = (profile.age or case.number(common.AGE)) if selection.excluded else file.age_of(profile.age, case)
    if selection.excluded:
        status = "excluded"
    elif not age:
        status = "never exposed"
    elif len(set(selection.depths)) < 2:
        status = "too few points"
    else:
        status = "ok"
    contents = tuple(content * factor for content in selection.contents)
    cracked = profile.name in file.measurements.cracks.cracked
    return CoreResult(profile.name, age, selection.depths, contents, status, cracked=cracked, file=file.name)


def _specimens(model: ModelProfiles, cores: Sequence[CoreResult]) -> list[Specimen]:
    usable = [core for core in cores if core.status == "ok"]
    fits = fit_cores(model, [Core(core.depths, core.contents, core.age) for core in usable]) if usable else []
    found = []
    for core, fit in zip(usable, fits, strict=True):
        is_clean = not fit.is_determined and max(core.contents) < model.initial + _CLEAN * model.floor
        found.append(Specimen(core.name, CRACKED if core.cracked else SOUND, fit, is_clean))
    return found


def _fitted(model: ModelProfiles, core: CoreResult, specimen: Specimen, sample: CoreSample) -> CoreResult:
    core = replace(core, status=_status(specimen))
    if specimen not in sample.logs:
        return core
    diffusion, surface = map(math.exp, sample.logs[specimen])
    core = replace(core, diffusion=diffusion, surface_chloride=surface)
    if specimen.is_clean:
        return core
    depths = np.array(core.depths)
    base, shape = model.terms(np.full(depths.shape, diffusion), depths, np.full(depths.shape, core.age))
    low, high = (math.exp(end) if math.isfinite(end) else None for end in specimen.fit.interval)
    return replace(core, fitted=tuple((base + surface * shape).tolist()), diffusion_range=(low, high))


def _status(specimen: Specimen) -> str:
    fit = specimen.fit
    if specimen.is_clean:
        return "clean"
    if specimen.is_determined:
        return "poor fit" if fit.error > _POOR_FIT else "ok"
    if shapeless := diagnostics.diagnose_trend(Points(fit.core.depths, fit.core.contents, None)):
        return shapeless.name
    return "steep" if fit.is_steep else "loosely fixed"


def _background_chloride(
    case: Case, cores: Sequence[CoreResult], floor: float, is_set: bool
) -> tuple[Resolved | None, list[Notice]]:
    """The initial chloride as measured, where the deepest slices level off above what the project gives.

    The fit follows the deep slices, so chloride that was cast in would otherwise pass for fast ingress. A value
    that `is_set` for this run stands.
    """
    sound = [core for core in cores if core.status == "ok" and not core.cracked]
    levels = [core.contents[-1] for core in sound if _levels_off(core)]
    if not levels or 3 * len(levels) < len(sound):
        return None, list(_missing_initial_notices(case, sound, floor))
    level = min(median(levels), median(core.contents[-1] for core in sound))
    if level < case.number(INITIAL) + _MIN_EXCESS * floor:
        return None, []
    found = (
        f"The deepest slices level off at about {level:.2g} {case.chloride_unit}, above the {INITIAL.noun}."
    )
    if is_set or level > _MAX_BACKGROUND * floor or len(levels) < 2:
        text = advise(
            f"{found} The fit takes that for chloride from outside. If it was cast in, enter it as ",
            INITIAL.as_option,
            ".",
        )
        return None, [grave(text, INITIAL, code="background-chloride-not-used")]
    source = f"the deepest slices of {counted(len(levels), 'core')}"
    # Lognormal, since Student's tails from a few cores would put the background above the critical content.
    target, cov = MeasuredInput.of(case, INITIAL), max(stdev(levels) / fmean(levels), SLICE_ERROR)
    value = Value(level, target.unit.label, "lognormal", cov=cov)
    distribution = Distribution("lognormal", level, value.deviation, limits=target.limits)
    measured = Resolved(INITIAL, value, "fitted", source, unit=target.unit, distribution=distribution)
    return measured, [
        caution(
            f"{found} That level is taken to have been cast in, and is used instead.",
            INITIAL,
            code="background-chloride-used",
            level="basis",
        )
    ]


def _missing_initial_notices(case: Case, sound: Sequence[CoreResult], floor: float) -> Iterator[Notice]:
    """Warn if no initial chloride is given although even the cleanest slice holds some.

    Cores that stop before they level off cannot tell a background from the foot of the curve.
    """
    least = min((min(core.contents) for core in sound), default=0.0)
    if case[INITIAL].origin == "default" and _MIN_EXCESS * floor <= least <= _MAX_BACKGROUND * floor:
        yield caution(
            advise(
                f"The {INITIAL.noun} is taken as zero, yet every slice holds at least {least:.2g} "
                f"{case.chloride_unit}. If that was cast in, the fit is unconservative: enter it as ",
                INITIAL.as_option,
                ".",
            ),
            INITIAL,
            code="initial-chloride-not-given",
        )


def _levels_off(core: CoreResult) -> bool:
    """Whether the deepest slices are level. A diffusion curve that is below a fifth of its highest content
    still falls by a third or more over the last fifth of its depth.
    """
    deepest = core.contents[-1]
    above = [
        content for x, content in zip(core.depths, core.contents, strict=True) if x <= 0.8 * core.depths[-1]
    ]
    return bool(above) and deepest < 0.2 * max(core.contents) and above[-1] < 1.3 * deepest


def _with_statuses(cores: Sequence[CoreResult]) -> str:
    return listed([f"{core.name} ({core.status})" for core in cores], 10)


def _nothing_to_fit(cores: Sequence[CoreResult]) -> InputError:
    tried = [core for core in cores if core.status != "excluded"]
    fix: str = advise("Look at them with ", remedy("fit", "coverlife fit"), ".")
    if any(core.status == "clean" for core in tried):
        fix = advise(
            "Without chloride from outside, they show neither the exposure nor the concrete. Check their unit, "
            f'use the surface slices with {PROFILE_OPTIONS["skip"]} = "0", or leave the profiles out.'
        )
    return refuse(f"No core can be fitted: {_with_statuses(tried) or 'all are excluded'}.", fix)


def _fit_notices(cores: Sequence[CoreResult]) -> Iterator[Notice]:
    used = [core for core in cores if core.diffusion is not None]
    if left_out := [c for c in cores if c.diffusion is None and c.status not in ("excluded", "clean")]:
        yield grave(
            f"These cores could not be fitted, and are left out: {_with_statuses(left_out)}. Check that chloride "
            "does not lie deep in them, which would make the result unconservative.",
            code="cores-left-out",
        )
    if poor := [core.name for core in used if core.status == "poor fit"]:
        yield caution(
            advise(
                f"The model fits these cores poorly: {listed(poor)}. They are kept, since such cores are often the "
                "worst. If a slice is mistyped, leave it out with ",
                PROFILE_OPTIONS["exclude"].as_option,
                ".",
            ),
            code="cores-fit-poorly",
        )
    bounded = [core for core in used if core.status not in (*_DETERMINED, "clean")]
    if len(bounded) == len(used):
        yield grave(
            f"No core determines the diffusion coefficient, so any prediction is rough: {_with_statuses(bounded)}. "
            "Slice deeper where the profiles are flat, and finer where they are steep.",
            code="no-core-determines-diffusion",
        )
    elif bounded:
        yield caution(
            f"Some cores only bound the diffusion coefficient: {_with_statuses(bounded)}. Each counts as the value "
            "that the other cores make likely within its bounds.",
            code="cores-only-bound-diffusion",
            level="basis",
        )
    if clean := [core for core in cores if core.status == "clean"]:
        fate = "are left out" if clean[0].diffusion is None else "count as the mildest core that does"
        names = listed([core.name for core in clean])
        yield note(
            f"Cores that show no chloride from outside {fate}, which is conservative: {names}.",
            code="cores-without-ingress",
        )


def _grouping_notices(found: Sequence[InspectedFile[_Profiles]]) -> Iterator[Notice]:
    selections = [selection for file in found for selection in file.measurements.selections]
    for file in found:
        yield from map(file.worded, file.measurements.cracks.notices)
    of_cracks = {heading for file in found for heading in file.measurements.cracks.columns}
    yield from _pooling_notices([s.profile for s in selections if not s.excluded], of_cracks)


def _pooling_notices(profiles: Sequence[Profile], of_cracks: Collection[str]) -> Iterator[Notice]:
    """Warn of a column, such as the bridge, that divides the cores into groups of three or more on average."""
    for heading in profiles[0].attributes:
        names = list(dict.fromkeys(profile.attributes.get(heading, "") for profile in profiles))
        divides = 1 < len(names) <= len(profiles) / 3 and all(name[:1].isalpha() for name in names)
        if divides and heading not in of_cracks:
            yield caution(
                advise(
                    f'The cores are pooled across {len(names)} values of "{heading}". If those differ in concrete or '
                    "exposure, choose one, as with ",
                    entry(PROFILE_OPTIONS["where"], f"{heading}={names[0]}"),
                    ".",
                ),
                code="cores-pooled-across-groups",
            )


def _age_notices(case: Case, cores: Sequence[CoreResult]) -> Iterator[Notice]:
    ages, age = {core.age for core in cores if core.diffusion is not None}, case.number(common.AGE)
    if abs(max(ages) - age) > 0.05 * age:
        text = f"The latest cores were taken at {max(ages):.3g} years, but the inspection at {age:.3g}. Check both."
        yield caution(text, common.AGE, code="core-age-differs")
