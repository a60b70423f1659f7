"""The warnings and assumptions of a carbonation case."""

from collections.abc import Iterator

from coverlife.advice import advise, entry
from coverlife.inputs import common
from coverlife.inputs.case import Case
from coverlife.mechanisms.carbonation import inputs
from coverlife.mechanisms.mix_tables import SLACK
from coverlife.notices import Notice, caution, grave

ASSUMPTIONS = (
    "Corrosion starts when the carbonation front, as phenolphthalein shows it, reaches the bar. The steel is "
    "carbon steel, and the concrete holds no chloride, which would start corrosion ahead of the front.",
    "The carbonation front is flat, and the concrete uniform and uncracked. It runs deeper at corners, cracks "
    "and joints. Temperature is left out, and humidity, rain and carbon dioxide stay as given for the whole life.",
    "Dry rooms give the deepest fronts but hardly any corrosion. Whether a front at the bar does harm depends "
    "on moisture, which only a corrosion rate takes into account.",
    "Coatings, renders and repairs are not modelled, nor is the loss of structural capacity.",
)
_DAMP = 0.90  # above it the humidity factor is under 0.15, and falls steeply
_STAINLESS = (
    "Stainless steel stays passive in carbonated concrete without chloride, but the life, cracking and repairs are "
    "calculated as for carbon steel. Take its cover from the design code instead."
)
_EPOXY = (
    "An epoxy coating does not slow the carbonation front, so corrosion is taken to start as for bare steel, at flaws "
    "in the coating. It can only lengthen the propagation period."
)


def about_inputs(case: Case) -> Iterator[Notice]:
    if inputs.HUMIDITY in case:
        yield from _humidity(case)
    if inputs.RAIN_EXPONENT in case:
        sheltered = advise(
            "Rain slows carbonation only where it falls, so the result does not hold for soffits and other sheltered "
            "faces. Those need ",
            entry(inputs.DRIVING_RAIN, "0 %"),
            ".",
        )
        yield caution(sheltered, inputs.DRIVING_RAIN, code="rain-slows-carbonation", level="basis")
    if case.word(common.STEEL) == "stainless":
        yield caution(_STAINLESS, common.STEEL, code="steel-type-not-modelled")
    if case.word(common.STEEL) == "epoxy-coated":
        yield caution(_EPOXY, common.STEEL, code="steel-type-not-modelled", level="basis")
    if case.word(common.SHAPE) == "rectangle":
        text = (
            "The carbonation front is taken as flat, but runs deeper at a corner, so the life of a corner bar is "
            "unconservative. Allow more cover there."
        )
        yield grave(text, common.SHAPE, code="corner-carbonation-not-modelled")


def _humidity(case: Case) -> Iterator[Notice]:
    humidity = case.number(inputs.HUMIDITY)
    if humidity >= 1 - SLACK:
        text = (
            "At a relative humidity of 100 % nothing carbonates, so corrosion never starts. Unless the concrete "
            "never dries, enter the yearly mean."
        )
        yield grave(text, inputs.HUMIDITY, code="humidity-saturated")
    elif humidity > _DAMP + SLACK:
        text = (
            f"Above {100 * _DAMP:g} % humidity the front hardly moves, so the life is very sensitive to it. "
            "Check that it is the mean of the whole year: dry spells carbonate much faster."
        )
        yield caution(text, inputs.HUMIDITY, code="humidity-very-high")
