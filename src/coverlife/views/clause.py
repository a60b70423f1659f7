"""The clause for the contractor: numbered paragraphs that hold only what can be supplied and proved.

A mechanism words its own test and protections. Every limit is rounded to the safe side.
"""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import zip_longest

from coverlife.codes import inputs as code
from coverlife.codes.tables import US_CODES, exposure_classes
from coverlife.inputs import common
from coverlife.inputs.case import Case, Resolved
from coverlife.inputs.declaration import Input
from coverlife.inputs.notation import format_number
from coverlife.inputs.units import LENGTH, Unit, UnitSystem
from coverlife.mechanisms.protocol import LEFT_TO_ENGINEER, Figure, Provision
from coverlife.mechanisms.registry import mechanism_of
from coverlife.studies.specify import Specification
from coverlife.views import wording
from coverlife.views.alternatives import grouped, names_unless_all
from coverlife.views.readable import typeset

_HEADINGS = ("Scope", "Cover", "Concrete", "Testing", "Curing", "Reinforcement", "Protection")
_CODE = "Design code"  # its provisions close the last paragraph
_SHAPES = {"slab": "slab or wall", "rectangle": "rectangular column", "circle": "circular column"}
_SHARES = (common.FLY_ASH, common.SLAG, common.SILICA_FUME)
_BINDERS = {
    "CEM I": "Portland cement (CEM I)",
    "fly ash": "Portland cement with at least 20 % fly ash",
    "silica fume": "Portland cement with silica fume",
    "CEM III/B": "blast-furnace cement (CEM III/B)",
}
_STEELS = {
    "black": "uncoated carbon steel",
    "epoxy-coated": "epoxy-coated steel",
    "stainless": "stainless steel of grade 316",
}
_MIX = {declared.key for declared in (common.BINDER, common.WATER_BINDER, *_SHARES)} | {"concrete.preset"}
_CODE_TITLES = {
    "": "the design code that the contract names",
    "AASHTO LRFD": "the AASHTO LRFD Bridge Design Specifications, 9th edition",
}
_INCH_STEP = Fraction(1, 8)


def _in_both(fixed: float, used: Resolved, units: UnitSystem, bound: str) -> str:
    """A clause is in the unit that was entered. Another system's follows in brackets, and is no laxer."""
    own, other = used.shown_unit(), used.shown_unit(units)
    text = _printed(own.from_fixed(fixed), own, used)
    if other.label == own.label:
        return text
    return f"{text} ({_printed(wording.rounded_safely(other.from_fixed(fixed), bound), other, used)})"


def _printed(number: float, unit: Unit, used: Resolved) -> str:
    """A figure as a contract prints it, such as "10.8 × 10⁻¹² m²/s" or "0.1 % by mass of binder"."""
    dimension = used.declared.dimension
    label = re.sub("% (?=binder|concrete)", "% by mass of ", unit.label)
    if unit.label == dimension.fixed.label and dimension.printed_in != 1:
        power = typeset(f"{dimension.printed_in:g}").removeprefix("1 ")
        return f"{float(format_number(number / dimension.printed_in, 6))} {power} {typeset(label)}"
    return typeset(f"{format_number(number, 6)} {label}".strip())


def _to_step(length: float, is_us: bool, rounding: Callable[[float], int] = math.ceil) -> float:
    """A length in mm, rounded to what is set out on site: a whole millimetre, or an eighth of an inch."""
    step = LENGTH.unit("in").to_fixed(float(_INCH_STEP)) if is_us else 1.0
    return rounding(round(length / step, 6)) * step


def _length(length: float, is_us: bool) -> str:
    """A length in mm that is a whole number of steps, such as "65 mm" or "2 3/8 in"."""
    if not is_us:
        return f"{length:.0f} mm"
    whole, part = divmod(round(LENGTH.unit("in").from_fixed(length) / _INCH_STEP) * _INCH_STEP, 1)
    return f"{' '.join(str(number) for number in (whole, part) if number) or 0} in"


def _is_us(case: Case) -> bool:
    return case[common.COVER].shown_unit().is_us


def cover(
    specified: Specification,
    length: float | None,
    units: UnitSystem,
    rounding: Callable[[float], int] = math.ceil,
) -> str:
    """A length in mm, in the system of the entered cover, with that of `units` in brackets if it is another."""
    if length is None:
        return ""
    is_us = _is_us(specified.case)
    issued = _to_step(length, is_us, rounding)
    if is_us == (units == "us"):
        return _length(issued, is_us)
    return f"{_length(issued, is_us)} ({_length(_to_step(issued, not is_us, rounding), not is_us)})"


def limits(specified: Specification, units: UnitSystem) -> list[str]:
    """The mean and the maximum of the concrete's property, rounded down."""
    if not (specified.quality and specified.quality_limits):
        return ["", ""]
    unit = specified.quality.shown_unit()
    rounded = (
        wording.rounded_safely(unit.from_fixed(limit), "maximum") for limit in specified.quality_limits
    )
    return [_in_both(unit.to_fixed(limit), specified.quality, units, "maximum") for limit in rounded]


def tested_property(specified: Specification) -> str:
    """What the laboratory measures, such as "chloride migration coefficient"."""
    return mechanism_of(specified.case.model).tested_property(specified.case)


def exposure_class(case: Case) -> str:
    """A class such as "XS3", or the words of a row in a US code."""
    standard, exposure = case.word(code.STANDARD), case.word(code.EXPOSURE_CLASS)
    return exposure_classes(standard)[exposure] if standard in US_CODES else exposure


def offers_choice(schedule: Sequence[Specification]) -> bool:
    return len({specified.case.zone for specified in schedule}) < len(schedule)


def paragraphs(specified: Specification, units: UnitSystem) -> list[str]:
    """The clause of a specification that can be issued."""
    return _numbered(_provisions(specified, units, is_scheduled=False))


def paragraphs_for_schedule(schedule: Sequence[Specification], units: UnitSystem) -> list[str]:
    """One clause for all the rows of a schedule, which gives its figures. What only some rows need names them."""
    labels = [specified.case.label for specified in schedule]
    own = [_provisions(specified, units, is_scheduled=True) for specified in schedule]
    # Taken in turns, so that the rows' versions of one sentence stand together.
    turns = (zip(turn, labels, strict=True) for turn in zip_longest(*own))
    owners = grouped((provision, label) for turn in turns for provision, label in turn if provision)
    provisions = []
    for (heading, text), names in owners.items():
        if (whose := names_unless_all(names, labels)) and heading == LEFT_TO_ENGINEER:
            text = f"{text} (for {whose})"
        elif whose:
            text = f"For {whose}, {text[0].lower()}{text[1:]}"
        provisions.append((heading, text))
    if offers_choice(schedule):
        is_mixed = len({mechanism_of(specified.case.model) for specified in schedule}) > 1
        rows = "rows against the same cause of corrosion" if is_mixed else "rows"
        choice = f"Where a zone has several {rows}, the Contractor may adopt any one of them, in full."
        provisions.append(("Scope", choice))
    return _numbered(provisions)


def _numbered(provisions: Iterable[Provision]) -> list[str]:
    sentences = grouped(provisions)
    texts = [f"{heading}. {' '.join(sentences[heading])}" for heading in _HEADINGS if heading in sentences]
    texts.append(
        "Other requirements. The following shall be as specified elsewhere in the contract or, failing that, by "
        f"the Engineer: {'; '.join(sentences[LEFT_TO_ENGINEER])}. {' '.join(sentences[_CODE])} Where requirements "
        "differ, the stricter shall apply. Work that does not meet this clause is nonconforming, and shall be "
        "referred to the Engineer."
    )
    return [f"{number}. {text}" for number, text in enumerate(texts, 1)]


def _provisions(specified: Specification, units: UnitSystem, *, is_scheduled: bool) -> Iterator[Provision]:
    case = _without_inherited_mix(specified)

    def figure(declared: Input, bound: str) -> str:
        return _in_both(case.number(declared), case[declared], units, bound)

    yield LEFT_TO_ENGINEER, "the specified compressive strength" if _is_us(case) else "the strength class"
    yield LEFT_TO_ENGINEER, "the frequency of tests and cover readings, and how a small sample is judged"
    yield from _scope(case, is_scheduled)
    yield from _cover(specified, units, is_scheduled)
    yield from _mix(case, figure)
    yield from mechanism_of(case.model).provisions(case, figure)
    if any(notice.code == "specified-concrete-is-another-mix" for notice in specified.notices):
        text = "Another binder may be used to meet the test limits, if the Engineer accepts that it ages as well."
        yield "Concrete", text
    yield from _test_limits(specified, units, is_scheduled)
    yield from _reinforcement(case)
    yield LEFT_TO_ENGINEER, "any greater cover for bond, fire, abrasion or casting against soil"
    standard = case.word(code.STANDARD)
    annex = "" if standard in US_CODES or not standard else " and its national annex"
    yield _CODE, f"The work shall also comply with {_CODE_TITLES.get(standard, standard)}{annex}."


def _without_inherited_mix(specified: Specification) -> Case:
    """An alternative with test results of its own is another concrete, so the base's mix does not describe it.

    The mix stays if the calculation takes a value from it, such as the ageing exponent.
    """
    case, quality = specified.case, specified.quality
    is_own = case.label.alternative and quality and quality.declared.key in case.changed
    taken = (used for used in case.inputs.values() if used.origin != "written" or used.is_partly_written)
    if not is_own or _MIX & case.changed or any(_MIX.intersection(used.because) for used in taken):
        return case
    return replace(case, inputs={key: used for key, used in case.inputs.items() if key not in _MIX})


def _scope(case: Case, is_scheduled: bool) -> Iterator[Provision]:
    element = f"the element “{case.zone}”" if case.zone else f"the {_SHAPES[case.word(common.SHAPE)]}"
    if is_scheduled:
        element = "the zones in the durability schedule"
    elif not (case.zone or case.label.alternative):
        element += f" of “{case.name}”"
    life, agent = case.number(common.DESIGN_LIFE), mechanism_of(case.model).agent
    yield "Scope", f"This clause applies to {element}."
    yield "Scope", f"The design life is {life:g} years, against corrosion of the reinforcement by {agent}."
    standard, exposure = case.word(code.STANDARD), exposure_class(case)
    if not standard:
        yield LEFT_TO_ENGINEER, "the exposure class"
    elif is_scheduled:
        yield "Scope", f"The exposure is classified to {standard}, as scheduled."
    elif standard in US_CODES:
        yield "Scope", f"The exposure condition under {standard} is “{exposure}”."
    else:
        yield "Scope", f"The exposure class is {exposure} to {standard}."


def _cover(specified: Specification, units: UnitSystem, is_scheduled: bool) -> Iterator[Provision]:
    is_us = _is_us(specified.case)
    name = "specified cover" if is_us and not is_scheduled else "nominal cover"  # as ACI and EN 1992 call it
    steel = "reinforcement and tendons" if specified.case.is_on(code.PRESTRESSED) else "reinforcement"
    if is_scheduled:
        yield "Cover", f"The {name} and the minimum cover to all {steel} shall be as scheduled."
    else:
        nominal, minimum = (
            _to_step(length or 0, is_us) for length in (specified.nominal_cover, specified.minimum_cover)
        )
        tolerance = cover(specified, nominal - minimum, units, math.floor)
        text = (
            f"The {name} to all {steel} shall be {cover(specified, nominal, units)}, with a minus tolerance of "
            f"{tolerance}, so that the minimum cover is {cover(specified, minimum, units)}."
        )
        yield "Cover", text
    share = specified.share_below_minimum
    allowed = f"No more than {100 * share:g} % of the readings" if share else "No reading"
    yield "Cover", f"Cover meter readings on the finished work shall average at least the {name}."
    yield "Cover", f"{allowed} shall be below the minimum cover."


def _mix(case: Case, figure: Figure) -> Iterator[Provision]:
    shares = " and ".join(
        f"{figure(share, 'minimum')} {share.label.lower()}" for share in _SHARES if case.number(share, 0)
    )
    if shares:
        yield "Concrete", f"The binder shall be Portland cement with {shares}, by mass of the whole binder."
    elif binder := case.word(common.BINDER):
        yield "Concrete", f"The binder shall be {_BINDERS[binder]}."
    elif any(part in case for part in (common.WATER_BINDER, *_SHARES)):
        # The concrete is by Life-365's formula, with no addition.
        yield "Concrete", "The binder shall be Portland cement."
    if common.WATER_BINDER in case:
        ratio = "water-cementitious materials ratio" if _is_us(case) else "water/binder ratio"
        yield (
            "Concrete",
            f"The {ratio} shall not exceed {math.floor(round(100 * case.number(common.WATER_BINDER), 6)) / 100:.2f}.",
        )
    if common.BINDER_CONTENT in case and case[common.BINDER_CONTENT].origin == "written":
        yield "Concrete", f"The binder content shall be at least {figure(common.BINDER_CONTENT, 'minimum')}."
    if resistance := case.word(code.RESISTANCE_CLASS):
        yield "Concrete", f"The exposure resistance class shall be {resistance}."


def _test_limits(specified: Specification, units: UnitSystem, is_scheduled: bool) -> Iterator[Provision]:
    mean, maximum = limits(specified, units)
    has_scatter = mean != maximum
    if is_scheduled:
        mean, maximum = "the scheduled mean", "the scheduled characteristic value"
    if has_scatter:
        text = (
            f"The results shall average at most {mean}, and no more than 5 % of them shall exceed {maximum}."
        )
        yield "Testing", text
    else:
        yield "Testing", f"No result shall exceed {maximum}."
    yield "Testing", "The mix shall meet these limits in trials, and shall not then change without approval."


def _reinforcement(case: Case) -> Iterator[Provision]:
    if steel := case.word(common.STEEL):
        yield "Reinforcement", f"The bars shall be of {_STEELS[steel]}."
    else:
        yield LEFT_TO_ENGINEER, "the type of steel"
    if (bars := case.word(code.BARS)) and bars != code.BAR_CATEGORIES[0]:
        yield "Reinforcement", f"The bars shall qualify as {bars} in {case.word(code.STANDARD)}."
