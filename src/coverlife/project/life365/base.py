"""What all alternatives of a Life-365 project share: the member, its exposure and the economics."""

import math

from coverlife.advice import advise, remedy
from coverlife.inputs.common import DESIGN_LIFE
from coverlife.inputs.units import MONTHS
from coverlife.project.life365.conventions import US_UNITS, Conventions, Keys, Scatter
from coverlife.project.life365.fields import Fields, amount, percent, scattered

_SHAPES = {
    "slabs and walls (1-D)": ("slab", "member.thickness"),
    "square column/beams (2-D)": ("rectangle", "member.width"),
    "circular columns (2-D)": ("circle", "member.diameter"),
}
_HOTTEST_MONTH = 40  # °C; hardly a place on Earth has a monthly mean above it, or a summer below 40 °F
_US_DENSITY = "3949 lb/yd3"  # Life-365's own constant, 0.3 % under its 2350 kg/m3


def base_keys(project: Fields, conventions: Conventions) -> Keys:
    shape, size_key = project.choice("typeOfStructure", _SHAPES)
    dimensions = project.child("structureDimensions")
    period = project.number("studyPeriod")
    design_life = amount(min(period, DESIGN_LIFE.range.high), "years")
    project.note(
        f"Life-365 has no design life or accepted risk. Assumed: {design_life}, from the study period, "
        "and the default targets. Put in your own."
    )
    extent = conventions.units.area if shape == "slab" else conventions.units.length
    density = {"concrete.density": _US_DENSITY} if conventions.chloride == "lb/yd3" else {}
    return {
        "model": "life365",
        "design_life": design_life,
        "member.shape": shape,
        **_member(dimensions, size_key, conventions),
        **_preset_scatter(conventions.scatter),
        **density,
        **_exposure(project, conventions),
        "propagation.model": "fixed",
        "cost.quantity": amount(dimensions.number("area"), extent),
        "cost.study_period": amount(period, "years"),
        **_economics(project, conventions),
    }


def _member(dimensions: Fields, size_key: str, conventions: Conventions) -> Keys:
    unit = conventions.units.dimension
    size, overall = dimensions.number("trueThickness"), dimensions.stored("overallThickness")
    if overall and not math.isclose(size, overall, rel_tol=1e-3):
        dimensions.note(
            f"The file holds two sizes, trueThickness {size:g} and overallThickness {overall:g}. The first is "
            f"used. Check {size_key} and member.cover: Life-365 can leave them wrongly scaled."
        )
    return {
        size_key: amount(size, unit),
        "member.cover": scattered(dimensions.number("clearCover"), conventions.scatter.cover, unit),
    }


def _preset_scatter(scatter: Scatter) -> Keys:
    """The presets give the ageing a fixed sd, and the other two Life-365's default scatter."""
    keys = {"concrete.ageing.cov": amount(scatter.ageing)}
    if scatter.diffusion != Scatter.diffusion:
        keys["concrete.diffusion.cov"] = amount(scatter.diffusion)
    if scatter.critical != Scatter.critical:
        keys["steel.critical_chloride.cov"] = amount(scatter.critical)
    return keys


def _exposure(project: Fields, conventions: Conventions) -> Keys:
    exposure = project.child("exposureConditions")
    surface = exposure.number("maxSurfaceConcentration")
    keys = {
        "exposure.surface_chloride": scattered(surface, conventions.scatter.surface, conventions.chloride),
        "exposure.build_up": amount(exposure.number("timeToBuildUp"), "years"),
        "exposure.temperature": _temperatures(project.child("temperatureHistory"), conventions),
    }
    if (age := exposure.number("ageAtFirstExposure", 28)) != 28:
        keys["exposure.first_exposure_age"] = amount(age, "days")
        exposure.note(f"ageAtFirstExposure, {age:g}, is read as days.")
    if month := exposure.number("monthOfFirstExposure", 0):
        if 0 < month < 12:
            name = MONTHS[int(month)]
            keys["exposure.first_exposure_month"] = name
            exposure.note(f"monthOfFirstExposure, {month:g}, is read as {name}, counting January as 0.")
        else:
            exposure.fault("monthOfFirstExposure", f"{month:g} is not a month from 0 to 11.")
    _note_profiles(project, exposure, surface)
    return keys


def _note_profiles(project: Fields, exposure: Fields, surface: float) -> None:
    profiles = exposure.children("c1556Sets")
    if profiles:
        exposure.note(
            advise(
                "The ASTM C1556 profiles are not carried over. The surface content is the one stored for the "
                "exposure, and no diffusion coefficient is taken from them. To fit a profile, use ",
                remedy("fit", "coverlife fit"),
                ".",
            )
        )
    from_profile = any(math.isclose(surface, p.stored("maxSurfaceConcentration")) for p in profiles)
    if from_profile and project.child("exposureLocale").flag("useThis"):
        exposure.note(
            f"The project asks for its location's exposure, but the stored surface content, {surface:.4g}, is "
            "that of a C1556 profile. Check exposure.surface_chloride, build_up and temperature."
        )


def _temperatures(history: Fields, conventions: Conventions) -> str:
    entries = history.children("temp")
    if len(entries) != 12:
        history.fault("temp", f"There are {len(entries)} temperatures, not one for each month.")
        return ""
    months = [entry.number("calendarMonth", position) for position, entry in enumerate(entries)]
    if sorted(int(month - min(months)) for month in months) != list(range(12)):
        history.fault("temp", "The twelve temperatures are not a month apart.")
    values = [entry.number("temperature") for entry in entries]
    if conventions.units is US_UNITS and max(values) > _HOTTEST_MONTH:
        history.note(
            f"The temperatures are read as °C, as Life-365 stores them, but they reach {max(values):g}. "
            "If they are °F, change degC to degF in exposure.temperature."
        )
    in_order = (amount(round(value, 6)) for _, value in sorted(zip(months, values, strict=True)))
    return f"[{', '.join(in_order)}] degC"


def _economics(project: Fields, conventions: Conventions) -> Keys:
    prices, units = conventions.prices, conventions.units
    if not prices.flag("useFixedRepairInterval", True):
        prices.note("useFixedRepairInterval is off. Here repairs always recur at cost.repair_interval.")
    return {
        "cost.inflation": percent(project.fraction("inflationRate")),
        "cost.discount_rate": percent(project.fraction("realDiscountRate")),
        **conventions.price("cost.concrete_price", "baseMixCost", units.volume),
        **conventions.price("cost.repair_price", "repairCost", units.area),
        "cost.repair_share": percent(prices.fraction("areaToRepair", may_be_whole=True)),
        "cost.repair_interval": amount(prices.number("repairInterval"), "years"),
    }
