"""Which inputs each model, shape and limit state needs, and the checks that span several of them."""

import inspect
from functools import cache

from coverlife.inputs.case import Resolved
from coverlife.inputs.files import Files
from coverlife.inputs.notation import Value
from coverlife.inputs.reading import Correlations, History, Monthly
from coverlife.inputs.resolver import Offer, Resolver, offers_of
from coverlife.mechanisms.cracking import physics as cracking
from coverlife.probability.joint import correlation_factor
from coverlife.project import climate, mixes, presets
from coverlife.project.schema import INPUTS

SAMPLING_METHODS = ("sobol", "monte-carlo", "importance")
MEASURED_BY = {
    "member.cover": "inspection.covers",
    "concrete.diffusion": "inspection.profiles",
    "exposure.surface_chloride": "inspection.profiles",
}


@cache
def propagation_keys(model: str) -> dict[str, str]:
    """The input behind each argument of a propagation model, which is named after it."""
    tables = ("propagation", "steel", "concrete", "member")
    return {
        name: next(key for table in tables if (key := f"{table}.{name}") in INPUTS)
        for name in inspect.signature(cracking.MODELS[model]).parameters
    }


def require_all(resolver: Resolver, files: Files, *, costed: bool) -> None:
    resolver.need("model")
    model = resolver.word("model") or "fib"
    resolver.use_defaults_of(model)
    resolver.need("design_life")
    resolver.optional("target.initiation")
    _inspection(resolver)
    _member(resolver, costed)
    _surface(resolver, model)
    _concrete(resolver, model)
    _temperature(resolver, model, files)
    _steel(resolver, model)
    _barrier(resolver, model)
    _propagation(resolver, costed)
    if costed:
        _cost(resolver)
    _analysis(resolver)
    _correlations(resolver)
    for key in INPUTS:
        if INPUTS[key].rival > key and key in resolver.written and INPUTS[key].rival in resolver.written:
            resolver.fault(key, f"{INPUTS[key].rival} is given as well.", "Keep one of the two.")


def _unless_measured(
    resolver: Resolver, key: str, otherwise: str = "", unless_failed: tuple[str, ...] = ()
) -> Resolved | None:
    if resolver.is_given(MEASURED_BY.get(key, "")):
        return resolver.optional(key)
    return resolver.need(key, otherwise, unless_failed)


def _member(resolver: Resolver, costed: bool) -> None:
    cover, shape = _unless_measured(resolver, "member.cover"), resolver.word("member.shape")
    sizes, halves = [], 2.0
    if shape == "slab":
        sizes = [resolver.optional("member.thickness")]
        if costed and not sizes[0]:
            resolver.fault(
                "member.thickness", "A slab's cost needs its thickness.", 'Add thickness = "200 mm".'
            )
        faces = resolver.optional("member.exposed_faces") if sizes[0] else None
        halves = faces.mean if faces else 1
    elif shape == "rectangle":
        sizes = [resolver.need("member.width"), resolver.optional("member.depth")]
    elif shape == "circle":
        sizes = [resolver.need("member.diameter")]
    for size in filter(None, sizes):
        if cover and cover.mean * halves >= size.mean:
            resolver.fault(
                "member.cover",
                f"{cover.text()} reaches the {'middle' if halves > 1 else 'far face'} of the member "
                f"({size.declared.key} is {size.text()}).",
                "Check both values and their units.",
            )


def _surface(resolver: Resolver, model: str) -> None:
    if exposure := resolver.selector("exposure.preset"):
        resolver.offers |= offers_of(*presets.chosen("exposure.preset", str(exposure.reading), model))
    history = resolver.optional("exposure.history")
    peak = None
    if history and isinstance(history.reading, History):
        peak = Value(max(history.reading.contents), history.reading.unit)
        resolver.offers["exposure.surface_chloride"] = Offer(peak, "derived", "the peak of exposure.history")
    else:
        resolver.optional("exposure.build_up")
    surface = _unless_measured(
        resolver,
        "exposure.surface_chloride",
        "choose an exposure.preset",
        ("exposure.preset", "exposure.history"),
    )
    if (
        peak
        and surface
        and Value(getattr(surface.reading, "mean", 0), surface.unit.label).text(3) != peak.text(3)
    ):
        resolver.warnings.append(f"exposure.history is scaled so that its peak, {peak}, is {surface.text()}.")
    resolver.optional("exposure.convection_depth")


def _concrete(resolver: Resolver, model: str) -> None:
    mixes.offer_concrete(resolver, model)
    for key in ("concrete.diffusion", "concrete.ageing"):
        _unless_measured(resolver, key, "describe the mix (see coverlife presets concrete)", mixes.MIX_KEYS)
    for key in ("reference_age", "ageing_stops", "reference_temperature"):
        resolver.optional(f"concrete.{key}")
    resolver.optional("concrete.transfer_factor" if model == "fib" else "exposure.first_exposure_age")
    for key in ("concrete.binder_content", "concrete.density"):
        if resolver.is_given(key) or "inspection.profiles" in resolver.inputs:
            resolver.optional(key)


def _temperature(resolver: Resolver, model: str, files: Files) -> None:
    if place := resolver.word("exposure.climate"):
        with resolver.attempt("exposure.climate"):
            monthly, source = climate.monthly_temperatures(place, files)
            resolver.offers["exposure.temperature"] = Offer(monthly, "derived", source)
    temperature = resolver.need(
        "exposure.temperature", "name a city as exposure.climate", ["exposure.climate"]
    )
    if temperature is None:
        return
    monthly_values = isinstance(temperature.reading, Monthly)
    if monthly_values and model == "life365":
        resolver.optional("exposure.first_exposure_month")
    reference = resolver.optional("concrete.reference_temperature")
    steady = reference and not (monthly_values or temperature.distribution or reference.distribution)
    keys = ("concrete.arrhenius_slope", "concrete.activation_energy")
    given = [key for key in keys if resolver.is_given(key)]
    # At the reference temperature the slope has no effect, so no default for it is relied on.
    if given or not (steady and reference and abs(temperature.mean - reference.mean) < 1e-9):
        resolver.optional((given or [key for key in keys if key in resolver.offers])[-1])


def _steel(resolver: Resolver, model: str) -> None:
    mixes.offer_steel(resolver, model)
    choices = ("steel.type", "steel.inhibitor", "steel.inhibitor_dose")
    critical = resolver.need("steel.critical_chloride", 'choose a steel.type, such as "black"', choices)
    raised_by = resolver.word("steel.inhibitor") or "stainless steel" * (
        resolver.word("steel.type") == "stainless"
    )
    if raised_by and "steel.critical_chloride" in resolver.written:
        resolver.warnings.append(f"steel.critical_chloride is written, so {raised_by} does not raise it.")
    elif raised_by and model != "life365":
        resolver.warnings.append(
            f"The threshold with {raised_by} is Life-365's, and was not calibrated for {model}."
        )
    if resolver.word("steel.inhibitor"):
        resolver.optional("steel.diffusion_factor")
        if "exposure.build_up" in resolver.inputs:
            resolver.optional("steel.build_up_factor")
    unit = resolver.chloride_unit.label if resolver.chloride_unit else "% binder"
    resolver.offers["concrete.initial_chloride"] = Offer(Value(0, unit), "default", "coverlife")
    surface, initial = map(resolver.optional, ("exposure.surface_chloride", "concrete.initial_chloride"))
    if critical and surface and critical.mean >= surface.mean:
        resolver.warnings.append(
            f"steel.critical_chloride ({critical.text()}) is not below exposure.surface_chloride "
            f"({surface.text()}), so at the means corrosion never starts. Check their units."
        )
    if critical and initial and critical.mean <= initial.mean:
        resolver.warnings.append(
            f"steel.critical_chloride ({critical.text()}) is not above concrete.initial_chloride "
            f"({initial.text()}), so at the means corrosion starts at once. Check their units."
        )


def _barrier(resolver: Resolver, model: str) -> None:
    keys = ("barrier.efficiency", "barrier.life", "barrier.reapplications")
    barrier = resolver.word("barrier.type")
    if not barrier:
        if not resolver.is_given("barrier.type") and any(map(resolver.is_given, keys)):
            resolver.need("barrier.type")
        return
    resolver.offers |= offers_of(*presets.chosen("barrier.type", barrier, model))
    for key in keys:
        resolver.optional(key)
    build_up = resolver.inputs.get("exposure.build_up")
    if (build_up is None or not build_up.mean) and resolver.failed.isdisjoint(
        ("exposure.build_up", "exposure.preset")
    ):
        resolver.fault(
            "barrier.type",
            "A barrier slows the build-up of the surface content, and this exposure has no build-up.",
            'Add exposure.build_up, such as "10 years", or put the barrier\'s effect into exposure.history.',
        )


def _propagation(resolver: Resolver, costed: bool) -> None:
    given = [key for key in INPUTS if key.startswith("propagation.") and resolver.is_given(key)]
    if set(given) <= {"propagation.period"} and (given or costed):
        reason = "a period is given" if given else "repairs start at cracking"
        resolver.offers["propagation.model"] = Offer("fixed", "derived", reason)
    if given:
        resolver.need("propagation.model")
    model = resolver.word("propagation.model")
    if not model:
        if costed:
            resolver.fault("propagation.model", "Repairs, and so costs, start at cracking.", 'Use "fixed".')
        if resolver.word("inspection.observed") == "no cracking":
            resolver.fault(
                "propagation.model",
                'inspection.observed = "no cracking" says nothing of initiation without a cracking model.',
                'Add one, such as [propagation] model = "fixed".',
            )
        return
    for key in (*propagation_keys(model).values(), "propagation.combine", "target.cracking"):
        resolver.need(key)


def _cost(resolver: Resolver) -> None:
    slab = resolver.word("member.shape") == "slab"
    resolver.offers["cost.quantity"] = Offer("1 m2" if slab else "1 m", "default", "coverlife")
    unneeded = {"cost.barrier_price": "barrier.type", "cost.inhibitor_price": "steel.inhibitor"}
    in_us_units = (cover := resolver.inputs.get("member.cover")) and cover.unit.is_us
    for key in (key for key in INPUTS if key.startswith("cost.")):
        if key in unneeded and not resolver.word(unneeded[key]):
            continue
        found = resolver.optional(key)
        if in_us_units and found and key.endswith(("_price", "quantity")) and not found.unit.label:
            resolver.warnings.append(
                f'{key} has no unit, so it is read as metric, as in "{INPUTS[key].example}".'
            )
    if resolver.word("steel.inhibitor"):
        resolver.keep("steel.inhibitor")
        resolver.keep("steel.inhibitor_dose")
        resolver.need("steel.inhibitor_dose")
    quantity = resolver.inputs.get("cost.quantity")
    if quantity and quantity.unit.basis == ("length" if slab else "area"):
        wanted = "a slab is an area (m2, ft2)" if slab else "a column is a length (m, ft)"
        resolver.fault("cost.quantity", f"The quantity of {wanted}.", "Change its unit.")


def _inspection(resolver: Resolver) -> None:
    profiles, covers, observed = (
        resolver.word(f"inspection.{name}") for name in ("profiles", "covers", "observed")
    )
    if profiles or covers or observed:
        resolver.need("inspection.age")
    else:
        resolver.optional("inspection.age")
    if profiles or covers:
        for key in INPUTS:
            if key.startswith("inspection."):
                resolver.optional(key)


def _analysis(resolver: Resolver) -> None:
    method = resolver.word("analysis.method")
    if method in SAMPLING_METHODS:
        resolver.optional("analysis.samples")
    resolver.optional("analysis.seed")
    if resolver.word("inspection.observed") and method in ("linearised", "form", "sorm"):
        resolver.fault(
            "analysis.method",
            f"The {method} method cannot take inspection.observed into account.",
            'Use "sobol" or "importance".',
        )
    spans = {"design_life": 2, "cost.study_period": 1, "inspection.age": 2}
    years = [times * resolver.inputs[key].mean for key, times in spans.items() if key in resolver.inputs]
    source = "twice the design life or age, and at least a study period"
    resolver.offers["analysis.horizon"] = Offer(Value(max([1.0, *years]), "years"), "default", source)
    resolver.optional("analysis.horizon")


def _correlations(resolver: Resolver) -> None:
    found = resolver.optional("correlation")
    if found is None or not isinstance(found.reading, Correlations):
        return
    ranks = dict(found.reading.ranks)
    keys = sorted({key for pair in ranks for key in pair})
    with resolver.problems.gather("correlation"):
        correlation_factor(keys, ranks)
    if resolver.word("propagation.model") and resolver.word("propagation.combine") == "convolution":
        later = set(propagation_keys(resolver.word("propagation.model")).values()) - {"member.cover"}
        for first, second in (
            pair for pair in ranks if len(later & set(pair)) == 1 and "member.cover" not in pair
        ):
            resolver.warnings.append(
                f"The correlation of {first} with {second} is ignored: convolution makes the periods independent."
            )
    for key in keys:
        if key not in resolver.failed and not (key in resolver.inputs and resolver.inputs[key].distribution):
            resolver.warnings.append(f"The correlation with {key} is ignored: it is not a random input here.")
