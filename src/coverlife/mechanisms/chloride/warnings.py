"""The warnings and assumptions of a chloride case and its repairs."""

from collections.abc import Iterator

from coverlife.inputs import common
from coverlife.inputs.case import Case
from coverlife.inputs.declaration import Input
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
        yield "the detail of the duracon clock", inputs.DIFFUSION, "C"
    if case.word(inputs.BARRIER):
        yield "the way a barrier acts", inputs.BARRIER, "C"


def about_inputs(case: Case) -> Iterator[Notice]:
    """The warnings that follow from the inputs as they were entered."""
    critical = case.number(inputs.CRITICAL)
    if inputs.SURFACE in case and critical >= case.number(inputs.SURFACE):
        text = _critical_beyond(case, "not below", inputs.SURFACE, "never starts")
        yield grave(text, inputs.CRITICAL, inputs.SURFACE, code="critical-chloride-above-surface")
    if inputs.INITIAL in case and critical <= case.number(inputs.INITIAL):
        text = _critical_beyond(case, "not above", inputs.INITIAL, "starts at once")
        yield grave(text, inputs.CRITICAL, inputs.INITIAL, code="critical-chloride-below-initial")
    brings_own_cores = inputs.PROFILES.key in case.changed
    if inputs.PROFILES in case and inputs.BARRIER.key in case.changed and not brings_own_cores:
        yield _barrier_on_cores(case.word(inputs.BARRIER))


def _critical_beyond(case: Case, relation: str, limit: Input, outcome: str) -> str:
    critical = case[inputs.CRITICAL]
    text = (
        f"{inputs.CRITICAL} ({critical.text()}) is {relation} {limit} ({case[limit].text()}), "
        f"so at the means corrosion {outcome}."
    )
    return f"{text} Check their units." if critical.origin == "written" else text


def _barrier_on_cores(barrier: str) -> Notice:
    if barrier:
        text = (
            f"The cores are refitted as if the {barrier} had been there since construction. That makes the "
            "concrete seem worse, and can shorten the life. To seal the structure from now on, use [coating]."
        )
    else:
        text = "The cores are refitted as if there had never been a barrier, not as if it were taken off now."
    return grave(text, inputs.BARRIER, inputs.PROFILES, code="barrier-changed-after-coring")


def _repair_assumptions(case: Case) -> Iterator[str]:
    if repair_schedule.is_repaired(case):
        yield (
            "A repair covers every exposed face, and the exposure goes on as before. It does not slow corrosion "
            "that has begun, and cracking follows from the cover as it was built."
        )
    if inputs.COATING_AT in case:
        yield (
            "A coating is whole until its life ends at a spot, and then does nothing there. The concrete under "
            "it does not dry out, and any convection zone stays mixed."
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
            text = f"{date} is {case[date].text()}, not within the design life, so it has no effect on the verdict."
            yield grave(text, date, code="repair-after-design-life")
    overlays = repair_schedule.overlay_dates(case)
    if inputs.COATING_AT in case:
        yield from _about_coating(case, overlays)
    if overlays and overlays[0] < life:
        yield from _about_removal(case)
        yield from _about_overlay(case, [date for date in overlays if date < life])


def _about_coating(case: Case, overlays: tuple[float, ...]) -> Iterator[Notice]:
    lasts = case[inputs.COATING_LIFE]
    if not lasts.distribution and inputs.EQUIVALENT_COVER not in case:
        remaining = case.number(common.DESIGN_LIFE) - case.number(inputs.COATING_AT)
        if lasts.mean >= case.number(inputs.COATING_EVERY, remaining) and remaining > 0:
            yield caution(
                "This coating never lets any chloride through, at any spot. Real ones fail early in places: "
                f'give {inputs.COATING_LIFE} as a distribution, such as "{inputs.COATING_LIFE.example}".',
                inputs.COATING_LIFE,
                code="coating-never-fails",
            )
    coatings = repair_schedule.coating_dates(case)
    for date in overlays:
        if date not in coatings and any(applied < date < applied + lasts.mean for applied in coatings):
            yield note(
                f"The overlay in {case.calendar.date(date)} ends the coating that is then in place.",
                inputs.OVERLAY_AT,
                code="overlay-ends-coating",
            )
            return


def _about_removal(case: Case) -> Iterator[Notice]:
    date, share = next(iter(repair_schedule.renewed_shares(case).items()))
    if date == 0 or share < _NOTABLE:
        return
    if share < 1 - _NOTABLE:
        yield caution(
            f"The removal passes the bar at only {100 * share:.0f} % of the spots, since depths scatter. At the "
            "others, corrosion that has begun goes on.",
            inputs.REMOVAL,
            code="removal-frees-some-bars",
            level="basis",
        )
    if (
        common.BAR_DIAMETER not in case
        and share - repair_schedule.renewed_shares(case, _USUAL_BAR)[date] > _NOTABLE
    ):
        yield grave(
            f"A bar counts as freed once the removal reaches its face, which is too hopeful. "
            f"Give {common.BAR_DIAMETER}.",
            common.BAR_DIAMETER,
            inputs.REMOVAL,
            code="removal-without-bar-diameter",
        )
    if case.word(inputs.INHIBITOR):
        yield grave(
            "The bar keeps the inhibitor's critical content in the new concrete. That holds only if the overlay "
            "has the same dose.",
            inputs.INHIBITOR,
            inputs.REMOVAL,
            code="inhibitor-assumed-in-overlay",
        )


def _about_overlay(case: Case, dates: list[float]) -> Iterator[Notice]:
    thickness = case[inputs.OVERLAY_THICKNESS]
    gain, unit = thickness.mean - case.number(inputs.REMOVAL), thickness.shown_unit()
    if gain and len(dates) > 1:
        yield caution(
            f"Each overlay {'raises' if gain > 0 else 'lowers'} the surface again: by "
            f"{unit.from_fixed(abs(gain) * len(dates)):.3g} {unit.label} in all within the design life. Make "
            f"{inputs.REMOVAL} and {inputs.OVERLAY_THICKNESS} equal to keep the level.",
            inputs.OVERLAY_EVERY,
            code="overlays-change-surface-level",
        )
    if gain < 0 and "cracking" in case.limit_states:
        text = "The overlay leaves less cover, yet the time to cracking is that of the cover as it was built."
        yield caution(text, inputs.OVERLAY_THICKNESS, code="overlay-reduces-cover")
    if case.number(inputs.OVERLAY_INITIAL) >= case.number(inputs.CRITICAL):
        text = f"{inputs.OVERLAY_INITIAL} is not below {inputs.CRITICAL}. Check their units."
        yield grave(text, inputs.OVERLAY_INITIAL, code="overlay-chloride-above-critical")
    remaining = case.number(common.DESIGN_LIFE) - dates[0]
    if dates[0] > 0 and min(remaining, case.number(inputs.OVERLAY_EVERY, remaining)) > _RIGID_OVERLAY_LIFE:
        yield note(
            "The overlay is taken to stay bonded and uncracked for as long as it lies. Concrete overlays on "
            f"Virginia's bridge decks lasted {_RIGID_OVERLAY_LIFE:g} years on average. "
            f"{inputs.OVERLAY_EVERY} renews it.",
            inputs.OVERLAY_EVERY,
            code="overlay-outlasts-usual-life",
        )
