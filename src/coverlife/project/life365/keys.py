"""Translates Life-365's fields into the keys of a project: those of the base, and those of each alternative.

Whatever is assumed or left behind is noted, as is any difference from the results that Life-365 stored.
"""

import math
import re
from dataclasses import dataclass

from coverlife.advice import advise, remedy
from coverlife.errors import quoted
from coverlife.inputs.case import Case
from coverlife.inputs.common import DENSITY, DESIGN_LIFE
from coverlife.inputs.notation import Value, format_number, parse_value
from coverlife.inputs.units import CHLORIDE, MONTHS, convert_chloride
from coverlife.mechanisms.chloride.inputs import PRESETS
from coverlife.project.life365.saved_file import Fields

Keys = dict[str, str]
_CHLORIDE_UNITS = {"% wt. conc.": "% concrete", "kg/cub. m.": "kg/m3", "lb/cub. yd.": "lb/yd3"}
_SCATTER_FIELDS = {
    "diffusion": "coVd28",
    "ageing": "coVm",
    "surface": "covCs",
    "critical": "covCt",
    "cover": "covCover",
}
_SHAPES = {
    "slabs and walls (1-D)": ("slab", "member.thickness"),
    "square column/beams (2-D)": ("rectangle", "member.width"),
    "circular columns (2-D)": ("circle", "member.diameter"),
}
_HOTTEST_MONTH = 40  # °C; hardly a place on Earth has a monthly mean above it, or a summer below 40 °F
_US_DENSITY = "3949 lb/yd3"  # Life-365's own constant, 0.3 % under its 2350 kg/m3
# Each with our name for it and the field that holds its price.
_STEELS = {
    "Black Steel": ("black", "blackSteel"),
    "Epoxy Coated": ("epoxy-coated", "epoxySteel"),
    "316 Stainless": ("stainless", "stainlessSteel"),
}
_BARRIERS = {"<none>": ("", ""), "Membrane": ("membrane", "membrane"), "Sealer": ("sealer", "sealant")}
_INHIBITORS = {"ca nitrite": "calcium-nitrite", "a&e": "amines-esters"}
_ADDITIONS = {
    "concrete.fly_ash": "percentClassFFlyAsh",
    "concrete.slag": "percentSlag",
    "concrete.silica_fume": "percentSilicaFume",
}
_STORED_AS = {
    "concrete.diffusion": "dRef",
    "concrete.ageing": "m",
    "concrete.ageing_stops": "hydration",
    "steel.critical_chloride": "ct",
    "propagation.period": "propagationInYears",
}
_ROUNDING = 0.005


@dataclass(frozen=True)
class UnitSet:
    dimension: str
    length: str = "m"
    area: str = "m2"
    volume: str = "m3"
    mass: str = "kg"
    liquid: str = "L"


US_UNITS = UnitSet("in", "ft", "ft2", "yd3", "lb", "gal")
_UNIT_SETS = {"SI metric": UnitSet("mm"), "Centimeter metric": UnitSet("cm"), "US units": US_UNITS}


@dataclass(frozen=True)
class Scatter:
    """Coefficients of variation. The defaults are Life-365's."""

    diffusion: float = 0.25
    ageing: float = 0.25
    surface: float = 0.3
    critical: float = 0.2
    cover: float = 0.08


@dataclass(frozen=True)
class Conventions:
    """The settings that say how to read the rest of the file: its units, scatter and prices."""

    units: UnitSet
    chloride: str
    scatter: Scatter
    prices: Fields

    def price(self, key: str, name: str, per: str) -> Keys:
        if self.prices.has(name):
            return {key: amount(self.prices.number(name), f"/{per}")}
        self.prices.note(f"The file has no costs.{name}, so {key} takes its default.")
        return {}


def conventions_of(project: Fields) -> Conventions:
    return Conventions(
        project.choice("baseUnits", _UNIT_SETS),
        project.choice("concentrationUnits", _CHLORIDE_UNITS),
        _scatter(project.child("uncertainty")),
        project.child("costs"),
    )


def _scatter(uncertainty: Fields) -> Scatter:
    # Without scatter, every probability would be 0 or 1, and the life at a 10 % risk far too long.
    if not uncertainty.flag("useUncertainty"):
        uncertainty.note(
            "Uncertainty was switched off, so Life-365's default scatter is assumed. "
            'The figure to compare with Life-365 is the "deterministic" one, which scatter does not change.'
        )
        return Scatter()
    if uncertainty.flag("useDefaults"):
        return Scatter()
    return Scatter(**{name: uncertainty.fraction(field) for name, field in _SCATTER_FIELDS.items()})


def base_keys(project: Fields, conventions: Conventions) -> Keys:
    """What all alternatives share: the member, its exposure and the economics."""
    shape, size_key = project.choice("typeOfStructure", _SHAPES)
    dimensions = project.child("structureDimensions")
    period = project.number("studyPeriod")
    design_life = amount(min(period, DESIGN_LIFE.range.high), "years")
    project.note(
        f"Life-365 has no design life or target. The study period, {design_life}, is taken as the design life, "
        "with the default targets. Enter your own."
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
    """The `.cov` keys for values that presets supply, wherever the file's scatter differs from the preset's."""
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
            "that of a C1556 profile. Check exposure.surface_chloride, exposure.build_up and exposure.temperature."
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


@dataclass(frozen=True)
class Alternative:
    name: str
    keys: Keys
    fields: Fields
    is_custom: bool


def alternative_of(name: str, fields: Fields, conventions: Conventions) -> Alternative:
    """One alternative's mix, steel, inhibitor and barrier, and their prices."""
    mix = fields.child("concreteMixDesign")
    is_custom = mix.flag("isUserDefineable")
    steel, price_field = mix.child("rebarType").choice("type", _STEELS)
    keys = _custom_mix(mix, conventions) if is_custom else _standard_mix(mix)
    # A custom mix gives all else that the type supplies, so it would be reported as ignored.
    if not (is_custom and conventions.prices.has(price_field)):
        keys["steel.type"] = steel
    if is_custom and steel != "black":
        mix.note(
            f"The mix is a custom one, so its values stand as entered and its {steel} steel sets only the price."
        )
    keys |= _inhibitor(mix, conventions, steel, is_custom)
    keys |= _barrier(mix.child("detailedBarrier"), conventions)
    keys["cost.steel_ratio"] = percent(mix.child("rebarType").fraction("percentOfTotal"))
    keys |= conventions.price("cost.steel_price", price_field, conventions.units.mass)
    keys |= _own_price(fields, conventions, "steel.inhibitor" in keys)
    return Alternative(name, keys, fields, is_custom)


def _standard_mix(mix: Fields) -> Keys:
    """The keys of a mix's recipe alone: the stored coefficients are results, and can be stale."""
    shares = {key: mix.fraction(name, 0) for key, name in _ADDITIONS.items()}
    keys = {"concrete.water_binder": amount(mix.number("waterCementRatio"))}
    return keys | {key: percent(share) for key, share in shares.items() if share}


def _custom_mix(mix: Fields, conventions: Conventions) -> Keys:
    scatter, diffusion = conventions.scatter, mix.number("dRef")
    if conventions.units is US_UNITS:
        mix.note(f"The custom D28, {diffusion:.4g}, is read as m2/s, although Life-365 labels it in2/s.")
    return {
        "concrete.diffusion": scattered(diffusion, scatter.diffusion, "m2/s"),
        "concrete.ageing": scattered(mix.number("m"), scatter.ageing),
        "concrete.ageing_stops": amount(mix.number("hydration"), "years"),
        "steel.critical_chloride": scattered(mix.number("ct"), scatter.critical, conventions.chloride),
        "propagation.period": amount(mix.number("propagationInYears"), "years"),
    }


def _inhibitor(mix: Fields, conventions: Conventions, steel: str, is_custom: bool) -> Keys:
    written = mix.text("inhibitor")
    if written.strip("<>").casefold() in ("", "none"):
        return {}
    found = re.fullmatch(r"(ca nitrite|a&e) ?- ?(\d+(?:\.\d+)?) ?l/cub\.? ?m(?:et)?\.?", written.casefold())
    if found is None:
        mix.fault(
            "inhibitor", f'{quoted(written)} is not an inhibitor such as "Ca Nitrite - 10 L/cub. met.".'
        )
        return {}
    inhibitor, dose = _INHIBITORS[found[1]], float(found[2])
    keys = {"steel.inhibitor": inhibitor, "steel.inhibitor_dose": amount(dose, "L/m3")}
    (preset,) = PRESETS.chosen("steel.inhibitor", inhibitor, "life365")
    if is_custom:
        keys |= {key: "1" for key in preset.values if key.endswith("_factor")}
        mix.note(
            "The mix is a custom one, so its values stand as entered and its inhibitor adds only to the cost."
        )
    elif preset.table and steel != "stainless" and dose < preset.table["at"][0]:
        keys["steel.critical_chloride"] = _threshold_without_inhibitor(conventions)
        mix.note(
            f"No threshold is known here for {dose:g} L/m3 of calcium nitrite; the table starts at "
            f"{preset.table['at'][0]:g}. The dose is paid for but given no effect, so the life may be shorter "
            "than Life-365's. Enter a measured steel.critical_chloride."
        )
    return keys | conventions.price("cost.inhibitor_price", "inhibitor", conventions.units.liquid)


def _threshold_without_inhibitor(conventions: Conventions) -> str:
    """The critical chloride content of black steel, which epoxy-coated steel shares."""
    black = PRESETS.chosen("steel.type", "black", "life365")[0]
    threshold = parse_value(black.values["steel.critical_chloride"])
    return scattered(threshold.mean, conventions.scatter.critical, threshold.unit)


def _barrier(barrier: Fields, conventions: Conventions) -> Keys:
    kind, price_field = barrier.choice("barrierName", _BARRIERS, _BARRIERS["<none>"])
    if not kind:
        return {}
    keys = {"barrier.type": kind}
    if barrier.flag("useDefault", True):
        names = ("initialEfficiency", "ageAtFailure", "reapplyTime")
        if left := [f"{name} {barrier.stored(name):g}" for name in names if barrier.stored(name)]:
            barrier.note(f"The {kind} is set to its defaults, so these are not used: {', '.join(left)}.")
    else:
        efficiency = barrier.number("initialEfficiency")
        if 0 < efficiency <= 1:
            barrier.note(
                f"The {kind}'s efficiency, {efficiency:g}, may be a fraction or a percentage. "
                f"It is read as {percent(efficiency)}: check barrier.efficiency."
            )
        if efficiency > 1:
            efficiency /= 100
        keys["barrier.efficiency"] = percent(efficiency)
        keys["barrier.life"] = amount(barrier.number("ageAtFailure"), "years")
        keys["barrier.reapplications"] = amount(barrier.number("reapplyTime", 0))
    return keys | conventions.price("cost.barrier_price", price_field, conventions.units.area)


def _own_price(alternative: Fields, conventions: Conventions, has_inhibitor: bool) -> Keys:
    if not alternative.flag("userDefinedMixCost"):
        return {}
    if not (price := alternative.number("userMixCost", 0)):
        alternative.note("The mix is marked as having its own price, but that is 0. The base price is used.")
        return {}
    keys = {"cost.concrete_price": amount(price, f"/{conventions.units.volume}")}
    if has_inhibitor:
        keys["cost.inhibitor_price"] = amount(0, f"/{conventions.units.liquid}")
        alternative.note("The mix's own price includes its inhibitor, so cost.inhibitor_price is 0.")
    return keys


def note_differences(alternative: Alternative, case: Case, conventions: Conventions) -> None:
    """Note where the imported recipe gives other values than Life-365 stored.

    The cause may be a stale result, a value typed over the recipe's, or a preset of ours that differs.
    """
    mix = alternative.fields.child("concreteMixDesign")
    differences = []
    for key, name in _STORED_AS.items():
        stored, ours = mix.stored(name), case.inputs[key].reading
        assert isinstance(ours, Value)
        agreeing = [ours.mean]
        if name == "ct":  # Life-365 does not always convert it when the project's unit changes
            units = CHLORIDE.unit(ours.unit), CHLORIDE.unit(conventions.chloride)
            agreeing.append(ours.mean * convert_chloride(*units, None, case.number(DENSITY, 1)))
        if stored and not any(math.isclose(stored, value, rel_tol=_ROUNDING) for value in agreeing):
            differences.append(f"{key} is {Value(ours.mean, ours.unit).text(4)} here and {stored:.4g} there")
    if differences:
        mix.note(
            f"The mix gives values that differ from those that Life-365 stored: {'; '.join(differences)}. "
            "Stored values can be out of date. If they are meant, enter them in this alternative."
        )


def stored_results(alternative: Alternative) -> str:
    """A comment with Life-365's own result, to compare a run with. It is empty if none was stored."""
    mix = alternative.fields.child("concreteMixDesign")
    if not (years := mix.stored("initiationInYears")):
        return ""
    return f"Life-365 stored {years:.4g} years to initiation, which may predate its last edit."


def amount(number: float, unit: str = "") -> str:
    """A number with its unit. Ten digits keep a converted price to the cent, and drop rounding noise."""
    return f"{format_number(number, 10)} {unit}".strip()


def percent(fraction: float) -> str:
    return amount(100 * fraction, "%")


def scattered(mean: float, cov: float, unit: str = "") -> str:
    call = f"constant({amount(mean)})"
    if cov and mean > 0:
        call = f"normal({amount(mean)}, cov={amount(cov)})"
    return f"{call} {unit}".strip()
