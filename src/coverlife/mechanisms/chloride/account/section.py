"""The section of a worked calculation: the depth of the bar, and its response U to a step at the surface."""

from scipy import special

from coverlife.account.blocks import Table
from coverlife.account.calculation import Calculation, cell
from coverlife.account.parts import Prose
from coverlife.account.terms import PI, Term, erfc, exp, named, sin, sqrt
from coverlife.inputs import common
from coverlife.mechanisms.chloride import inputs
from coverlife.mechanisms.chloride.account import features

_NEGLIGIBLE = 1e-7  # of the result, for a term of a series
_LONG_TIME = 0.25  # of τ / ℓ²; from here a slab needs only two terms of its Fourier series
_SHORT_TIME = 0.01  # of τ / ℓ², for a circle
_BESSEL_ROOTS = 16


class Section:
    """Making one writes the depth of the bar and the sizes that diffusion sees."""

    def __init__(self, work: Calculation) -> None:
        case, unit = work.case, work.length.label
        self._shape = case.word(common.SHAPE)
        zone = work.given(inputs.CONVECTION) if features.has_convection_zone(case) else None
        self.depth = work.given(common.COVER)
        if zone:
            self.depth = work.step("Depth of the bar", "x", self.depth - zone, unit)
        sizes = {}
        if self._shape == "circle":
            sizes["ell"] = work.given(common.DIAMETER, 'd_"col"') / 2
        elif self._shape == "rectangle":
            sizes["ell_1"] = work.given(common.WIDTH) / 2
            sizes["ell_2"] = work.given(common.DEPTH) / 2 if common.DEPTH in case else sizes["ell_1"]
        elif common.THICKNESS in case:
            thickness = work.given(common.THICKNESS)
            sizes["ell"] = thickness / 2 if case.number(common.FACES) == 2 else thickness
        one_sided = self._shape == "slab" and case.number(common.FACES, 1) == 1
        self._limits = [
            work.step(
                "To the far face" if one_sided else "To the middle",
                symbol,
                size - zone if zone else size,
                unit,
            )
            for symbol, size in sizes.items()
        ]

    @property
    def is_thick(self) -> bool:
        return not self._limits

    def response(self, work: Calculation, reading: Term) -> Term:
        depth = self.depth
        if depth.value <= 0:
            work.say("The bar lies in the convection zone, so $U = 1$.")
            return named("U", 1)
        if self.is_thick:
            return work.step("Response", "U", erfc(depth / (2 * sqrt(reading))))
        if self._shape == "circle":
            return _circle(work, depth, self._limits[0], reading)
        spread = work.step("Spread", "w", 2 * sqrt(reading), work.length.label)
        if self._shape == "slab":
            return work.step("Response", "U", _slab(depth, self._limits[0], spread))
        first, second = (
            work.step(f"From face {face}", f"U_{face}", _slab(depth, limit, spread))
            for face, limit in enumerate(self._limits, 1)
        )
        return work.step("At the corner", "U", 1 - (1 - first) * (1 - second))


def _slab(depth: Term, limit: Term, spread: Term) -> Term:
    """The terms of either series that show in six digits."""
    if (spread.value / 2 / limit.value) ** 2 > _LONG_TIME:
        first, third = (
            4 / wave * sin(wave * depth / (2 * limit)) * exp(-((wave * spread / (4 * limit)) ** 2))
            for wave in (PI, 3 * PI)
        )
        return 1 - first - third
    total = erfc(depth / spread)
    for sign, distance in ((1, 2 * limit - depth), (-1, 2 * limit + depth), (-1, 4 * limit - depth)):
        image = erfc(distance / spread)
        if image.value > _NEGLIGIBLE * total.value:
            total = total + image if sign > 0 else total - image
    return total


def _circle(work: Calculation, depth: Term, radius: Term, reading: Term) -> Term:
    radial = work.step("Position", "xi", 1 - depth / radius)
    fourier = work.step("Fourier number", "F", reading / radius**2)
    if fourier.value < _SHORT_TIME:
        z = work.step("Argument", "z", depth / (2 * sqrt(reading)))
        once = work.step("ierfc $z$", "I_1", exp(-(z**2)) / sqrt(PI) - z * erfc(z))
        twice = work.step("i²erfc $z$", "I_2", (erfc(z) - 2 * z * once) / 4)
        first = work.step("Second term", "A_1", (1 - radial) * sqrt(fourier) / (4 * radial) * once)
        weight = (9 - 2 * radial - 7 * radial**2) * fourier / (32 * radial**2)
        second = work.step("Third term", "A_2", weight * twice)
        return work.step("Response", "U", (erfc(z) + first + second) / sqrt(radial))
    rows, total = [], 0.0
    for order, root in enumerate(special.jn_zeros(0, _BESSEL_ROOTS).tolist(), 1):
        decay = exp(-(root**2 * fourier)).value
        if order == 1 or decay > _NEGLIGIBLE:
            at_bar, at_surface = special.j0(root * radial.value), special.j1(root)
            total += (term := 2 * at_bar * decay / (root * at_surface))
            rows.append((str(order), *map(cell, (root, at_bar, at_surface, decay, term))))
    headings = ("$n$", "$alpha_n$", "$J_0 (alpha_n xi)$", "$J_1 (alpha_n)$", "$exp(-alpha_n^2 F)$", "Term")
    work.parts.append(Table("", tuple(map(Prose, headings)), tuple(rows)))
    return work.step("Response", "U", 1 - named('sum "terms"', total, 8))
