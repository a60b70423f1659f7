"""The keys of `[code]`, and which of them a case needs."""

# fmt: off
from coverlife.codes import tables
from coverlife.inputs.declaration import Input, Range, declared_in, positive, untitled
from coverlife.inputs.resolver import Offer, Resolver
from coverlife.inputs.units import LENGTH

_EXPOSURES = {
    "XC1": "dry, or always wet", "XC2": "wet, rarely dry", "XC3": "moderately humid", "XC4": "wet and dry in turn",
    "XD1": "de-icing salt, moderately humid", "XD2": "chlorides, wet", "XD3": "de-icing salt, wet and dry in turn",
    "XS1": "salt in sea air", "XS2": "under the sea", "XS3": "tidal, splash and spray zones",
}

STANDARD = Input("code.standard", "Standard", "Its least cover is set beside the calculated one.", tables.FIRST_EDITION,
                 "choice", choices=untitled(["none", *tables.STANDARDS]), rival="code.minimum_cover", prominent=True)
EXPOSURE_CLASS = Input("code.exposure_class", "Exposure class", "As the standard defines it.", "XS3", "choice",
                       choices={name: f"{name}: {title}" for name, title in _EXPOSURES.items()},
                       applies="with a code.standard")
STRUCTURAL_CLASS = Input("code.structural_class", "Structural class",
                         "By default S4 for up to 50 years, and S6 for more. Any reduction is yours to make.", "S6",
                         "choice", choices=untitled(name for _, name in tables.BY_STRUCTURAL_CLASS),
                         applies=f"with {tables.FIRST_EDITION}", prominent=STANDARD)
RESISTANCE_CLASS = Input("code.resistance_class", "Resistance class", "The exposure resistance class of the concrete.",
                         "XRDS 2", "choice", choices=untitled(name for _, name in tables.BY_RESISTANCE_CLASS),
                         applies=f"with {tables.SECOND_EDITION}")
MINIMUM_COVER = Input(STANDARD.rival, "Minimum cover of another code", "Without its allowance.", "50 mm",
                      dimension=LENGTH, range=positive(500), usual=(10, 120), rival=STANDARD.key)
ALLOWANCE = Input("code.allowance", "Allowance for deviation", "Added to the code's minimum, for its nominal cover.",
                  "10 mm", dimension=LENGTH, range=Range(0, 100), usual=(3, 30), prominent=STANDARD,
                  applies="with a code.standard or a code.minimum_cover")

INPUTS = declared_in(globals())
# fmt: on


def require(resolver: Resolver, design_life: float) -> None:
    standard, other = resolver.word(STANDARD), resolver.optional(MINIMUM_COVER)
    if not (standard or other):
        if not resolver.is_given(STANDARD) and any(map(resolver.is_given, INPUTS)):
            resolver.need(STANDARD, f"give another code's {MINIMUM_COVER}", [MINIMUM_COVER])
        return
    resolver.offer(ALLOWANCE, Offer("10 mm", "default", "EN 1992-1-1, recommended value", "B"))
    resolver.optional(ALLOWANCE)
    if standard:
        resolver.need(EXPOSURE_CLASS)
    if standard == tables.FIRST_EDITION:
        life, structural_class = (50, "S4") if design_life <= tables.LIVES[0] else (100, "S6")
        resolver.offer(
            STRUCTURAL_CLASS, Offer(structural_class, "derived", f"{standard}, for {life} years", "B")
        )
        resolver.optional(STRUCTURAL_CLASS)
    elif standard:
        _resistance_class(resolver)


def _resistance_class(resolver: Resolver) -> None:
    resolver.need(RESISTANCE_CLASS)
    exposure, resistance = resolver.word(EXPOSURE_CLASS), resolver.word(RESISTANCE_CLASS)
    if exposure and resistance and resistance not in (suited := tables.resistance_classes(exposure)):
        cause = f"{resistance} does not go with the exposure class {exposure}."
        resolver.fault(RESISTANCE_CLASS, cause, f"Use {', '.join(suited)}.")
