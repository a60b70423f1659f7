"""What a clause asks of the contractor against chlorides. The ageing and the critical content cannot be proved."""

from collections.abc import Iterator

from coverlife.document.typesetting import typeset
from coverlife.inputs.case import Case
from coverlife.inputs.common import WATER_BINDER
from coverlife.mechanisms.chloride import inputs, mixes
from coverlife.mechanisms.protocol import LEFT_TO_ENGINEER, Figure, Provision

_MIGRATION = ("chloride migration coefficient", "to NT Build 492 or EN 12390-18")
TESTS = {  # by model: what is measured, and how
    "fib": _MIGRATION,
    "duracon": _MIGRATION,
    "life365": ("apparent chloride diffusion coefficient", "to ASTM C1556"),
}


def provisions(case: Case, figure: Figure) -> Iterator[Provision]:
    yield from _concrete(case, figure)
    measured, method = TESTS[case.model]
    # The calculation applies the inhibitor's effect to the result, which must not count it a second time.
    plain = ", made without the inhibitor" if case.number(inputs.DIFFUSION_FACTOR, 1) != 1 else ""
    text = (
        f"The {measured} shall be measured {method}, on specimens of the concrete supplied{plain}. They shall be "
        f"moist-cured until the test starts, at an age of {figure(inputs.REFERENCE_AGE, 'maximum')}. The limits "
        f"are for a temperature of {figure(inputs.REFERENCE_TEMPERATURE, 'minimum')}."
    )
    yield "Testing", text
    yield LEFT_TO_ENGINEER, "the curing of the works"
    if inputs.EXPOSURE_AGE in case:
        age = figure(inputs.EXPOSURE_AGE, "minimum")
        yield "Protection", f"The concrete shall be kept from chlorides until it is {age} old."
    yield from _surface(case, figure)


def _concrete(case: Case, figure: Figure) -> Iterator[Provision]:
    if measured := case.word(inputs.CONCRETE):
        mix = inputs.CONCRETE.choices[measured].replace(", w/c", ", at a water/cement ratio of at most")
        yield "Concrete", f"The binder shall be {mix}."
    elif not any(declared in case for declared in mixes.MIX):
        is_named = case.label.alternative and inputs.DIFFUSION.key in case.changed
        named = f"the mix “{case.name}”, on which" if is_named else "the mix on which"
        yield "Concrete", f"The binder shall be that of {named} the design is based."
        yield LEFT_TO_ENGINEER, "the composition of that binder"
    if not (measured or WATER_BINDER in case):
        yield LEFT_TO_ENGINEER, "the water/binder ratio"
    if case.number(inputs.INITIAL, 0):
        content = figure(inputs.INITIAL, "maximum")
        yield "Concrete", f"The chloride content of the fresh concrete shall not exceed {content}."
    else:
        yield LEFT_TO_ENGINEER, "a limit on the chloride in the fresh concrete"
    if inhibitor := case.word(inputs.INHIBITOR):
        (preset,) = inputs.PRESETS.chosen(inputs.INHIBITOR, inhibitor, "")
        # An inhibitor without a table of doses has its effect at one dose only.
        dose = typeset(str(preset.values.get(inputs.DOSE.key) or "its maker's dose"))
        if preset.table and inputs.DOSE in case:
            dose = figure(inputs.DOSE, "minimum")
        text = (
            f"The concrete shall contain at least {dose} of {preset.title.lower()} as a corrosion inhibitor."
        )
        yield "Protection", text


def _surface(case: Case, figure: Figure) -> Iterator[Provision]:
    """Only the first application is the contractor's. Later work is the owner's."""
    where = "shall be applied to every exposed face before any exposure to chlorides"
    if barrier := case.word(inputs.BARRIER):
        text = (
            f"A {inputs.BARRIER.choices[barrier].lower()} {where}. Its maker shall show that it keeps out "
            f"{figure(inputs.EFFICIENCY, 'minimum')} of the chloride when new, and lasts at least "
            f"{figure(inputs.BARRIER_LIFE, 'minimum')}."
        )
        yield "Protection", text
    if case.number(inputs.COATING_AT, 1) == 0:
        tightness = "lets no chloride pass"
        if inputs.EQUIVALENT_COVER in case:
            tightness = (
                f"resists chloride as well as {figure(inputs.EQUIVALENT_COVER, 'minimum')} of the concrete"
            )
        if inputs.COATING_LIFE in case:
            tightness += f", and lasts at least {figure(inputs.COATING_LIFE, 'minimum')}"
        yield "Protection", f"A coating {where}. Its maker shall show that it {tightness}."
    is_coated_later = case.number(inputs.COATING_AT, 0) or inputs.COATING_EVERY in case
    if is_coated_later or case.number(inputs.REAPPLICATIONS, 0) or inputs.OVERLAY_AT in case:
        yield LEFT_TO_ENGINEER, "the later treatments of the surface on which the design relies"
