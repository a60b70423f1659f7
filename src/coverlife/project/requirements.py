"""Which inputs a case needs whatever its mechanism, and the checks that span several of them."""

from collections.abc import Sequence

from coverlife.advice import advise, entry, options_in, remedy
from coverlife.codes import inputs as code
from coverlife.errors import Problem, did_you_mean, quoted
from coverlife.inputs import common
from coverlife.inputs.case import Resolved
from coverlife.inputs.declaration import Input
from coverlife.inputs.file_lists import entries_of
from coverlife.inputs.files import Files
from coverlife.inputs.notation import Value
from coverlife.inputs.reading import Correlations, read_age
from coverlife.inputs.resolver import Offer, Resolver
from coverlife.inputs.units import PRICE_PER_AREA, TIME
from coverlife.mechanisms.protocol import Mechanism
from coverlife.mechanisms.registry import CRACKING, mechanism_of
from coverlife.notices import caution, grave
from coverlife.probability.joint import correlation_factor
from coverlife.project.schema import INPUTS, MODEL

SAMPLING_METHODS = ("lines", "sobol", "monte-carlo", "importance")
_CARBON_FACTORS = {
    price: INPUTS[common.carbon_key(price)] for price in INPUTS.values() if price.key.endswith("_price")
}


def require_all(resolver: Resolver, files: Files) -> None:
    """Ask the resolver for every input that the case uses. Whatever is not asked for is reported as ignored."""
    resolver.need(MODEL)
    resolver.model = resolver.word(MODEL) or MODEL.example
    mechanism = mechanism_of(resolver.model)
    for presets in (common.PRESETS, mechanism.presets, CRACKING.presets):
        resolver.use_defaults(presets)
    life = resolver.need(common.DESIGN_LIFE)
    resolver.optional(common.TARGETS["initiation"])
    built, today = resolver.optional(common.BUILT), resolver.optional(common.TODAY)
    _inspection(resolver, mechanism)
    if today:
        _check_today(resolver, built, today)
    _member(resolver)
    mechanism.require(resolver, files)
    CRACKING.require(resolver, files)
    code.require(resolver, life.mean if life else 0.0)
    if resolver.costed:
        _cost(resolver)
    _analysis(resolver)
    _correlations(resolver)
    _report(resolver)
    for key in resolver.written:
        if INPUTS[key].rival > key and INPUTS[key].rival in resolver.written:
            resolver.fault(INPUTS[key], f"{INPUTS[key].rival} is given as well.", "Keep one of the two.")


def missing_input(problem: Problem) -> Input | None:
    """The input that a problem asks to have added."""
    keys = [option.values[0] for option in options_in(problem.fix) if option.name == "missing"]
    return INPUTS[keys[0]] if keys else None


def _inspection(resolver: Resolver, mechanism: Mechanism) -> None:
    """Ask only for the keys of the tables that are named, so that any other is reported as ignored."""
    keys = [key for key in (*common.INPUTS, *mechanism.inputs) if key.table == common.AGE.table]
    tables = [key for key in keys if key.file == "always" and resolver.word(key)]
    _age_of_latest_visit(resolver, tables)
    is_seen = _observed_condition(resolver)
    is_ageless = all(table.ageless for table in tables)
    if is_ageless and (tables or is_seen) and resolver.today:  # or it would be taken for new work
        resolver.offer(common.AGE, Offer(Value(resolver.today, "years"), "derived", "today"))
    if is_seen or resolver.word(common.OBSERVED) or not is_ageless:
        resolver.need(common.AGE, unless_failed=[key for key in keys if key.file == "always"])
    named = {"", *(table.key for table in tables)}
    for declared in keys if tables else [common.AGE]:
        if declared.of_table in named:
            resolver.optional(declared)


def _observed_condition(resolver: Resolver) -> bool:
    """Asks for the shares of the area that were seen to corrode or be damaged. Returns whether either is given."""
    corroding, damaged = map(resolver.optional, common.SHARES_SEEN)
    if corroding and damaged and damaged.mean > corroding.mean * (1 + 1e-9):
        cause = f"It is {damaged.text()}, which is more than the {common.CORRODING_SHARE.noun}, {corroding.text()}."
        fix = "Count the damaged and patched area in the corroding share too."
        resolver.fault(common.DAMAGED_SHARE, cause, fix)
    if (seen := damaged or corroding) and resolver.word(common.OBSERVED):
        fix = 'Leave it out. Where nothing was found, enter a share of "0 %".'
        resolver.fault(
            common.OBSERVED, f"It cannot be used with the {seen.declared.noun}, which replaces it.", fix
        )
    return bool(seen)


def _age_of_latest_visit(resolver: Resolver, tables: Sequence[Input]) -> None:
    """Offer the latest age among the inspection's files as the structure's, and refuse an earlier one."""
    ages: dict[float, Value] = {}
    for table in tables:
        for listed in entries_of(table, resolver.inputs[table.key].reading):
            if common.AGE.name in (settings := dict(listed.settings)):
                with resolver.attempt(table):
                    age = read_age(settings[common.AGE.name], resolver.calendar)
                    ages[TIME.unit(age.unit).to_fixed(age.mean)] = age
    if not ages:
        return
    latest = ages[max(ages)]
    resolver.offer(common.AGE, Offer(latest, "derived", "the latest visit among the inspection's files"))
    used = resolver.optional(common.AGE)
    if used and used.mean < max(ages) * (1 - 1e-9):
        cause = f"It is {used.text()}, but a file of the inspection is from {latest}."
        fix = "Give every file its own age and leave this key out: the structure's age is that of the latest visit."
        resolver.fault(common.AGE, cause, fix)


def _check_today(resolver: Resolver, built: Resolved | None, today: Resolved) -> None:
    """Check that the year built, the inspection and today come in that order."""
    inspected = resolver.used(common.AGE)
    if built is None:
        if not resolver.has_failed(common.BUILT):
            add = remedy(
                "missing", f"Add built = {common.BUILT.example}, with your own year", common.BUILT.key
            )
            cause = f"It is missing, and without it the {common.TODAY.noun}, {today.text()}, gives no age."
            resolver.fault(common.BUILT, cause, advise(add, "."))
    elif today.mean < built.mean:
        fix = f"For work that is not yet built, leave {common.TODAY} out."
        resolver.fault(common.TODAY, f"{today.text()} is before the year built, {built.text()}.", fix)
    elif inspected and int(year := resolver.calendar.year(inspected.mean)) > today.mean:
        cause = f"{today.text()} is before the inspection, in {year}."
        fix = f"Check {common.BUILT} and {common.AGE}, or leave {common.TODAY} out to take the inspection's year."
        resolver.fault(common.TODAY, cause, fix)


def _is_built(resolver: Resolver) -> bool:
    return resolver.today > 0 or any(
        used.declared.ageless and used.reading != "none" for used in resolver.inputs.values()
    )


def _member(resolver: Resolver) -> None:
    cover, shape = resolver.need(common.COVER), resolver.word(common.SHAPE)
    sizes, halves = [], 2.0
    if shape == "slab":
        sizes = [resolver.optional(common.THICKNESS)]
        if resolver.costed and not sizes[0] and not _is_built(resolver):
            add = remedy("missing", 'Add thickness = "200 mm"', common.THICKNESS.key)
            resolver.fault(common.THICKNESS, "A slab's cost needs its thickness.", advise(add, "."))
        faces = resolver.optional(common.FACES) if sizes[0] or resolver.costed else None
        halves = faces.mean if faces else 1
    elif shape == "rectangle":
        sizes = [resolver.need(common.WIDTH), resolver.optional(common.DEPTH)]
    elif shape == "circle":
        sizes = [resolver.need(common.DIAMETER)]
    for size in filter(None, sizes):
        if cover and cover.mean * halves >= size.mean:
            resolver.fault(
                common.COVER,
                f"{cover.text()} reaches the {'middle' if halves > 1 else 'far face'} of the member "
                f"(the {size.declared.noun} is {size.text()}).",
                "Check both values and their units.",
            )


def _cost(resolver: Resolver) -> None:
    slab = resolver.word(common.SHAPE) == "slab"
    resolver.choose(common.STEEL, common.PRESETS)
    resolver.offer(common.QUANTITY, Offer("1 m2" if slab else "1 m", "default", "coverlife"))
    # An old structure is paid for. So is new work, unless its size is entered so as to price it.
    is_paid_for = resolver.today or (slab and not resolver.used(common.THICKNESS) and _is_built(resolver))
    sunk = common.OF_CONSTRUCTION if is_paid_for else ()
    for declared in common.INPUTS:
        if declared.table == common.QUANTITY.table and (declared not in sunk or resolver.is_given(declared)):
            resolver.optional(declared)
    _carbon(resolver)
    _notice_bare_prices(resolver)
    quantity = resolver.used(common.QUANTITY)
    if quantity and quantity.unit.basis == ("length" if slab else "area"):
        wanted = "a slab is an area (m2, ft2)" if slab else "a column is a length (m, ft)"
        resolver.fault(common.QUANTITY, f"The quantity of {wanted}.", "Change its unit.")


def _carbon(resolver: Resolver) -> None:
    """Ask for the carbon factors. Once one is given, all that is still to be paid for needs its own."""
    is_counted = any(map(resolver.is_given, _CARBON_FACTORS.values()))
    for price, factor in _CARBON_FACTORS.items():
        is_spent = resolver.today and price.dimension is not PRICE_PER_AREA
        if resolver.used(price) and not resolver.optional(factor) and is_counted and not is_spent:
            cause = "It is missing. Once one carbon factor is given, each material in use needs its own."
            add = f'Add {factor.name} = "{factor.example}", with your own value, under [cost]'
            resolver.fault(factor, cause, advise(remedy("missing", add, factor.key), "."))


def _notice_bare_prices(resolver: Resolver) -> None:
    """Warn a project in US units that a price without a unit is read as metric."""
    cover = resolver.used(common.COVER)
    if cover and cover.unit.is_us:
        for found in resolver.inputs.values():
            if not found.unit.label and any(unit.is_us for unit in found.declared.dimension.units):
                text = advise(
                    f"The {found.declared.noun} has no unit, so it is read as metric. Enter it with its unit, as in ",
                    entry(found.declared, found.declared.example),
                    ".",
                )
                resolver.notices.append(caution(text, found.declared, code="unit-assumed-metric"))


def _analysis(resolver: Resolver) -> None:
    method = resolver.word(common.METHOD)
    if method in SAMPLING_METHODS:
        resolver.optional(common.SAMPLES)
    resolver.optional(common.SEED)
    if resolver.word(common.OBSERVED) and method in ("linearised", "form", "sorm"):
        cause = f"This method cannot take the {common.OBSERVED.noun} into account."
        resolver.fault(common.METHOD, cause, 'Use "lines" or "importance".')
    spans = {common.DESIGN_LIFE: 2, common.STUDY_PERIOD: 1}
    years = [times * found.mean for span, times in spans.items() if (found := resolver.used(span))]
    source = "twice the design life or age, and at least a study period"
    resolver.offer(
        common.HORIZON, Offer(Value(max([1.0, 2 * resolver.today, *years]), "years"), "default", source)
    )
    resolver.optional(common.HORIZON)


def _report(resolver: Resolver) -> None:
    for declared in common.REPORT_HEADINGS:
        resolver.optional(declared)
    for name in common.section_names(resolver.word(common.SECTIONS)):
        if name not in common.SECTION_NAMES:
            fix = f"{did_you_mean(name, common.SECTION_NAMES)} Use {', '.join(common.SECTION_NAMES)}."
            resolver.fault(common.SECTIONS, f"{quoted(name)} is not a section.", fix.strip())


def _correlations(resolver: Resolver) -> None:
    found = resolver.optional(common.CORRELATION)
    if found is None or not isinstance(found.reading, Correlations):
        return
    ranks = dict(found.reading.ranks)
    keys = sorted({key for pair in ranks for key in pair})
    with resolver.problems.gather(common.CORRELATION.key):
        correlation_factor(keys, ranks)
    for key in keys:
        if key not in resolver.failed and not (key in resolver.inputs and resolver.inputs[key].distribution):
            text = f"The correlation with the {INPUTS[key].noun} is ignored, because that input has no scatter here."
            resolver.notices.append(
                grave(text, common.CORRELATION, key, code="correlation-with-constant-input")
            )
