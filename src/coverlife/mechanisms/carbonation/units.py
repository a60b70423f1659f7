"""The units that only carbonation has."""

import math

from coverlife.inputs.units import DAYS_PER_YEAR, LENGTH, MM2_PER_YEAR, Dimension, Unit

PPM = 7.32e-4 / 400  # kg/m3 of CO2 in one part per million of air, by volume

_ROOTS = (
    *("{}/√{}", "{}/√({})", "{}/sqrt({})", "{}/sqrt {}", "{}/{}^(1/2)", "{}/{}^1/2", "{}/{}^(0.5)"),
    *("{}/{}^0,5", "{}/{}½", "{} {}^-0.5", "{}·{}^-0.5", "{} {}^-1/2", "{}·{}^-1/2"),
)
_RATES = {
    (length, time): LENGTH.unit(length).factor * math.sqrt(in_a_year)
    for length in ("mm", "cm", "in")
    for time, in_a_year in {"year": 1, "week": DAYS_PER_YEAR / 7, "day": DAYS_PER_YEAR}.items()
}
RATE = Dimension(
    "carbonation rate",
    tuple(Unit(f"{length}/{time}^0.5", factor) for (length, time), factor in _RATES.items()),
    "in/year^0.5",
    ("mm/year^0.5", "in/year^0.5", "mm/day^0.5"),
    spellings={root.format(*pair): "{}/{}^0.5".format(*pair) for pair in _RATES for root in _ROOTS},
    traps={
        "mm/year": (
            "A depth of carbonation grows with the square root of time, so its rate is not in mm/year.",
            'Divide the depth by the square root of the age, and enter "mm/year^0.5".',
        )
    },
)

YEARLY = Unit("(mm2/year)/(kg/m3)", 1 / MM2_PER_YEAR)
RESISTANCE = Dimension(
    "inverse carbonation resistance",
    (Unit("(m2/s)/(kg/m3)"), YEARLY),
    spellings={
        spelling.format(rate): f"({rate})/(kg/m3)"
        for rate in ("m2/s", "mm2/year")
        for spelling in ("{}/(kg/m3)", "{}/kg/m3", "({})/(kgCO2/m3)", "[({})/(kg/m3)]")
    },
    printed_in=1e-11,
)

CONCENTRATION = Dimension(
    "CO2 in the air",
    (Unit("kg/m3"), Unit("ppm", PPM), Unit("% volume", 1e4 * PPM), Unit("g/m3", 1e-3), Unit("mg/m3", 1e-6)),
    common=("ppm", "kg/m3", "% volume"),
    spellings={"ppmv": "ppm"} | dict.fromkeys(("% vol", "vol %", "% v/v", "volume %"), "% volume"),
    traps={
        "%": (
            "A bare % of CO2 is ambiguous: the same air holds 1.5 times as much by mass as by volume.",
            'Enter "ppm" or "% volume": outdoor air holds about "450 ppm", which is "0.045 % volume". '
            "Give the air at the structure, not that of an accelerated test.",
        )
    },
)
