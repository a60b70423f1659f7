"""The keys of `[code]`, and which of them a case needs."""

# fmt: off
from coverlife.advice import advise, remedy
from coverlife.codes import tables
from coverlife.inputs import common
from coverlife.inputs.declaration import Input, Range, declared_in, positive, untitled
from coverlife.inputs.resolver import Offer, Resolver
from coverlife.inputs.units import LENGTH

_EXPOSURES = tables.exposure_classes(tables.FIRST_EDITION) | {
    name: f"{title} (US)" for code in tables.US_CODES for name, title in tables.exposure_classes(code).items()
}
BAR_CATEGORIES = tables.STANDARDS[tables.AASHTO]["bars"]
_EUROCODE = "with EN 1992-1-1"

STANDARD = Input("code.standard", "Code for the minimum cover",
                 "The code's minimum cover is set beside the calculated one.", tables.FIRST_EDITION, "choice",
                 choices=untitled(["none", *tables.STANDARDS]), rival="code.minimum_cover", prominent=True,
                 headings=("standard",))
EXPOSURE_CLASS = Input("code.exposure_class", "Exposure class",
                       "Choose the class as the code defines it, or the row of a US code's table.", "XS3", "choice",
                       choices=_EXPOSURES, applies="with a design code")
STRUCTURAL_CLASS = Input("code.structural_class", "Structural class",
                         "By default it is S4 for a design life of up to 50 years, and S6 for a longer one. No "
                         "reduction is made for you.", "S6", "choice",
                         choices=untitled(name for _, name in tables.BY_STRUCTURAL_CLASS),
                         applies=f"with {tables.FIRST_EDITION}", prominent=STANDARD)
RESISTANCE_CLASS = Input("code.resistance_class", "Exposure resistance class",
                         "Choose the class of the concrete, which with the exposure class sets the minimum cover.",
                         "XRDS 2", "choice", choices=untitled(name for _, name in tables.BY_RESISTANCE_CLASS),
                         applies=f"with {tables.SECOND_EDITION}")
PRESTRESSED = Input("code.prestressed", "Prestressed member",
                    "Tendons add 10 mm to the code's cover. The critical chloride content is not lowered for them.",
                    "true", "choice", applies=_EUROCODE, prominent=STANDARD, choices=common.YES_OR_NO,
                    aliases=common.YES_NO_ALIASES, headings=("prestressed",))
BARS = Input("code.bars", "Category of bars",
             "The category chooses the column of the code's table. By default it follows the type of steel.",
             "uncoated", "choice", choices=untitled(BAR_CATEGORIES), applies=f"with {tables.AASHTO}",
             aliases={"M 334": BAR_CATEGORIES[2], **dict.fromkeys(["epoxy-coated", "galvanised", "galvanized"],
                                                                  BAR_CATEGORIES[1])})
MINIMUM_COVER = Input(STANDARD.rival, "Minimum cover of another code",
                      "Enter the minimum cover of a code that is not listed, without its allowance for deviation.",
                      "50 mm", dimension=LENGTH, range=positive(500), usual=(10, 120), rival=STANDARD.key)
ALLOWANCE = Input("code.allowance", "Allowance for deviation",
                  "The allowance is added to the code's minimum cover to give its nominal cover.", "10 mm",
                  dimension=LENGTH, range=Range(0, 100), usual=(3, 30), prominent=STANDARD,
                  applies=f"{_EUROCODE}, or with the minimum cover of another code")

INPUTS = declared_in(globals())
# fmt: on


def require(resolver: Resolver, design_life: float) -> None:
    standard, other = resolver.word(STANDARD), resolver.optional(MINIMUM_COVER)
    if not (standard or other):
        if not resolver.is_given(STANDARD) and any(map(resolver.is_given, INPUTS)):
            resolver.need(STANDARD, f"give another code's {MINIMUM_COVER}", [MINIMUM_COVER])
        return
    if standard:
        _exposure_class(resolver, standard)
        resolver.optional(PRESTRESSED)
    if standard in tables.US_CODES:
        _us_code(resolver, standard)
        return
    resolver.offer(ALLOWANCE, Offer("10 mm", "default", "EN 1992-1-1, recommended value", "B"))
    resolver.optional(ALLOWANCE)
    if standard == tables.FIRST_EDITION:
        life, structural_class = (50, "S4") if design_life <= tables.LIVES[0] else (100, "S6")
        resolver.offer(
            STRUCTURAL_CLASS, Offer(structural_class, "derived", f"{standard}, for {life} years", "B")
        )
        resolver.optional(STRUCTURAL_CLASS)
    elif standard:
        _resistance_class(resolver)


def _exposure_class(resolver: Resolver, standard: str) -> None:
    known, exposure = tables.exposure_classes(standard), resolver.word(EXPOSURE_CLASS)
    fix = f"Use one of: {'; '.join(known)}."
    if not exposure:
        resolver.fault(EXPOSURE_CLASS, "It is missing.", advise(remedy("missing", fix, EXPOSURE_CLASS.key)))
    elif exposure not in known:
        resolver.fault(EXPOSURE_CLASS, f'{standard} has no exposure "{exposure}".', fix)


def _us_code(resolver: Resolver, standard: str) -> None:
    if resolver.word(PRESTRESSED) == "true":
        resolver.fault(
            PRESTRESSED,
            f"The covers that coverlife has from {standard} are for bars, and not for prestressed members.",
            f'Look the cover up in the code. Give it as {MINIMUM_COVER}, with {ALLOWANCE} = "0 in", in place of '
            f"{STANDARD}, {EXPOSURE_CLASS} and {PRESTRESSED}.",
        )
    if standard == tables.AASHTO:
        uncoated, coated, alloyed = BAR_CATEGORIES
        steel = found.text() if (found := resolver.selector(common.STEEL)) else ""
        # That stainless bars meet M 334 is not confirmed.
        bars, mark = {"epoxy-coated": (coated, ""), "stainless": (alloyed, "C")}.get(steel, (uncoated, ""))
        resolver.offer(BARS, Offer(bars, "derived", "the type of steel", mark, (common.STEEL.key,)))
        resolver.optional(BARS)


def _resistance_class(resolver: Resolver) -> None:
    resolver.need(RESISTANCE_CLASS)
    exposure, resistance = resolver.word(EXPOSURE_CLASS), resolver.word(RESISTANCE_CLASS)
    if exposure and resistance and resistance not in (suited := tables.resistance_classes(exposure)):
        cause = f"{resistance} does not go with the exposure class {exposure}."
        resolver.fault(RESISTANCE_CLASS, cause, f"Use {', '.join(suited)}.")
