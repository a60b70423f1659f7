"""The warnings and assumptions of a chloride case and its repairs."""

from collections.abc import Iterator

from coverlife.advice import advise, entry
from coverlife.inputs import common
from coverlife.inputs.case import Case
from coverlife.inputs.declaration import Input
from coverlife.inputs.notation import Value
from coverlife.mechanisms.chloride import inputs, repair_schedule
from coverlife.mechanisms.protocol import Unconfirmed
from coverlife.notices import Notice, caution, grave, note

_UNCRACKED = "The concrete is uncracked. Cracks, joints and poor compaction let chloride in sooner."
_AS_CORED = (
    "Cracks count only as far as cracked cores show them: as concrete with a higher coefficient, which ages like "
    "the rest. Joints, poor compaction and new cracks let chloride in sooner."
)
_ASSUMPTIONS = (
    "Chloride moves by diffusion only, through concrete that is uniform in each layer. Suction, pressure, "
    "binding and wetting and drying act only through the coefficient, the surface content and any convection depth.",
    "The models were calibrated on a few decades of exposure at most. Anything later is an extrapolation, "
    "and rests heavily on the ageing exponent. On the same inputs, the three ingress models differ about "
    "twofold in life, and several-fold with strong ageing.",
    "Carbonation, frost, abrasion and the loss of structural capacity are not modelled.",
)
_UNTESTED_MIX = (
    "The diffusion coefficient follows from the mix, and holds only once a test proves it. Published tests scatter "
    "about fib's table and Life-365's formula roughly twice as widely as these allow."
)

_USUAL_BAR = 25.0  # mm; few outer bars are thicker
_NOTABLE = 0.01  # a smaller share of the area is not worth a warning
_RIGID_OVERLAY_LIFE = 26.0  # years, on average in Virginia (VTRC report 20-R6)


def assumptions(case: Case) -> tuple[str, ...]:
    is_untested = inputs.DIFFUSION in case and case[inputs.DIFFUSION].origin == "derived"
    return (
        _AS_CORED if case.names(inputs.PROFILES) else _UNCRACKED,
        *_ASSUMPTIONS,
        *([_UNTESTED_MIX] if is_untested else []),
        *_repair_assumptions(case),
    )


def unconfirmed(case: Case) -> Iterator[Unconfirmed]:
    if case.model == "duracon":
        yield "how DuraCon integrates the ageing over time", inputs.DIFFUSION, "C"
    if case.word(inputs.BARRIER):
        yield "how a membrane or sealer acts", inputs.BARRIER, "C"


def about_inputs(case: Case) -> Iterator[Notice]:
    """The warnings that follow from the inputs as they were entered."""
    critical = case.number(inputs.CRITICAL)
    if inputs.SURFACE in case and critical >= case.number(inputs.SURFACE):
        text = _critical_beyond(case, "not below", inputs.SURFACE, "never starts")
        yield grave(text, inputs.CRITICAL, inputs.SURFACE, code="critical-chloride-above-surface")
    if inputs.INITIAL in case and critical <= case.number(inputs.INITIAL):
        text = _critical_beyond(case, "not above", inputs.INITIAL, "starts at once")
        yield grave(text, inputs.CRITICAL, inputs.INITIAL, code="critical-chloride-below-initial")
    if case.word(common.STEEL) == "epoxy-coated":
        text = (
            "Epoxy-coated bars start to corrode as soon as black ones do here, and only crack the cover later. To "
            "give them credit, judge by the target for cracking alone."
        )
        yield note(text, common.STEEL, code="epoxy-only-delays-cracking")
    brings_own_cores = inputs.PROFILES.key in case.changed
    if inputs.PROFILES in case and inputs.BARRIER.key in case.changed and not brings_own_cores:
        yield _barrier_on_cores(case.word(inputs.BARRIER))


def _critical_beyond(case: Case, relation: str, limit: Input, outcome: str) -> str:
    critical, other = (
        Value(used.unit.from_fixed(used.mean), used.unit.label).text(3)
        for used in (case[inputs.CRITICAL], case[limit])
    )
    return (
        f"The mean {inputs.CRITICAL.noun}, {critical}, is {relation} the {limit.noun}, {other}, so at the mean "
        f"values corrosion {outcome}. Check both values and their units."
    )


def _barrier_on_cores(barrier: str) -> Notice:
    if barrier:
        text = (
            f"The cores are fitted as if the {barrier} had been there since construction, which makes the concrete "
            "seem worse. To seal the structure from now on, enter a coating instead."
        )
    else:
        text = "The cores are fitted as if there had never been a membrane or sealer, not as if it were removed now."
    return grave(text, inputs.BARRIER, inputs.PROFILES, code="barrier-changed-after-coring")


def _repair_assumptions(case: Case) -> Iterator[str]:
    if repair_schedule.is_repaired(case):
        yield (
            "A repair covers every exposed face, and the exposure goes on as before. It does not slow corrosion "
            "that has begun, and cracking follows from the cover as it was built."
        )
    if inputs.COATING_AT in case:
        yield (
            "At each point, a coating is intact until its life ends, and then has no effect. The chloride that is "
            "already inside goes on moving towards the bar. The concrete does not dry out, and any convection zone "
            "stays mixed."
        )
    if inputs.OVERLAY_AT in case:
        yield (
            "An overlay stays bonded and uncracked, and ends any coating laid before it. Content and flux are "
            "continuous at the joint, and the critical content is the same in both concretes: so they are taken "
            "to bind chloride alike, and to hold the same amount of binder."
        )
        yield (
            "Where a removal passes the bar, the bar is cleaned and is passive again. Steel already lost, and "
            "any corrosion that new concrete drives in the old beside it, are not modelled."
        )


def about_repairs(case: Case) -> Iterator[Notice]:
    """The warnings about coatings and overlays. They need the cover, so they come after any survey is applied."""
    life = case.number(common.DESIGN_LIFE)
    for date in (inputs.COATING_AT, inputs.OVERLAY_AT):
        if date in case and case.number(date) >= life and case.number(date) > case.today:
            text = (
                f"The {date.table} in {case.calendar.date(case.number(date))} is not within the design life, so it "
                "has no effect on the verdict. Check its date."
            )
            yield grave(text, date, code="repair-after-design-life")
    overlays = repair_schedule.overlay_dates(case)
    if inputs.COATING_AT in case:
        yield from _about_coating(case)
    if overlays and overlays[0] < life:
        yield from _about_removal(case)
        yield from _about_overlay(case, [date for date in overlays if date < life])


def _about_coating(case: Case) -> Iterator[Notice]:
    lasts = case[inputs.COATING_LIFE]
    if not lasts.distribution and inputs.EQUIVALENT_COVER not in case:
        remaining = case.number(common.DESIGN_LIFE) - case.number(inputs.COATING_AT)
        if lasts.mean >= case.number(inputs.COATING_EVERY, remaining) and remaining > 0:
            yield caution(
                advise(
                    "This coating never lets any chloride through, which is unconservative, since real ones fail "
                    "early in places. Enter a distribution, such as ",
                    entry(inputs.COATING_LIFE, inputs.COATING_LIFE.example),
                    ".",
                ),
                inputs.COATING_LIFE,
                code="coating-never-fails",
            )


def _about_removal(case: Case) -> Iterator[Notice]:
    date, share = next(iter(repair_schedule.renewed_shares(case).items()))
    if date == 0 or share < _NOTABLE:
        return
    if share < 1 - _NOTABLE:
        yield caution(
            f"Because the depths scatter, the removal reaches behind the bars over {100 * share:.0f} % of the area. "
            "Elsewhere, corrosion that has begun goes on.",
            inputs.REMOVAL,
            code="removal-frees-some-bars",
            level="basis",
        )
    in_doubt = share - repair_schedule.renewed_shares(case, _USUAL_BAR)[date]
    if common.BAR_DIAMETER not in case and in_doubt > _NOTABLE:
        text = advise(
            "A bar is taken to be passive again once the removal reaches its face, which is unconservative. Enter ",
            common.BAR_DIAMETER.as_option,
            ".",
        )
        notice = grave(text, common.BAR_DIAMETER, inputs.REMOVAL, code="removal-without-bar-diameter")
        # Only the part of that area which already corrodes would go on doing so, and it is set against the target.
        target = min(map(case.target, filter(case.is_judged, case.limit_states)), default=1.0)
        yield notice if in_doubt > target / 3 else notice.under_basis()
    if case.word(inputs.INHIBITOR):
        yield grave(
            "The inhibitor is taken to protect the bars in the new concrete too. Specify the same dose for it.",
            inputs.INHIBITOR,
            inputs.REMOVAL,
            code="inhibitor-assumed-in-overlay",
        )


def _about_overlay(case: Case, dates: list[float]) -> Iterator[Notice]:
    thickness = case[inputs.OVERLAY_THICKNESS]
    gain, unit = thickness.mean - case.number(inputs.REMOVAL), thickness.shown_unit()
    if gain and len(dates) > 1:
        yield caution(
            f"The overlays {'raise' if gain > 0 else 'lower'} the surface by "
            f"{unit.from_fixed(abs(gain) * len(dates)):.3g} {unit.label} in all within the design life. To keep its "
            "level, make each overlay as thick as its removal is deep.",
            inputs.OVERLAY_EVERY,
            code="overlays-change-surface-level",
        )
    if gain < 0 and "cracking" in case.limit_states:
        text = (
            "The overlay leaves less cover, but the time to cracking is that of the cover as built, which is "
            "unconservative. Make the overlay as thick as its removal is deep."
        )
        yield caution(text, inputs.OVERLAY_THICKNESS, code="overlay-reduces-cover")
    if case.number(inputs.OVERLAY_INITIAL) >= case.number(inputs.CRITICAL):
        text = f"The {inputs.OVERLAY_INITIAL.noun} is not below the critical content. Check both, and their units."
        yield grave(text, inputs.OVERLAY_INITIAL, code="overlay-chloride-above-critical")
    remaining = case.number(common.DESIGN_LIFE) - dates[0]
    if dates[0] > 0 and min(remaining, case.number(inputs.OVERLAY_EVERY, remaining)) > _RIGID_OVERLAY_LIFE:
        yield note(
            "The overlay is taken to stay bonded and uncracked until it is renewed. Concrete overlays on "
            f"Virginia's bridge decks lasted {_RIGID_OVERLAY_LIFE:g} years on average.",
            inputs.OVERLAY_EVERY,
            code="overlay-outlasts-usual-life",
        )
