"""The worked life-cycle cost at the mean values."""

import math
from functools import reduce
from operator import add

from coverlife.account.terms import PI, Term, as_term, named
from coverlife.inputs.units import DENSITY
from coverlife.studies.cost import STEEL_DENSITY, Cost
from coverlife.views.report.worked.calculation import Calculation

_HAIR = 1e-9  # years; as in the study, a whole number that rounding has lowered stays in its year
_MOST_TERMS = 4
_DIGITS = 8  # the yearly factor is raised to a high power


def total_cost(work: Calculation, cost: Cost) -> Term:
    case = work.case

    def price(name: str) -> Term:
        return work.given(f"cost.{name}_price", f'p_"{name}"')

    volume, area = _volume_and_area(work)
    density = as_term(named("", DENSITY.shown(work.units).from_fixed(STEEL_DENSITY)).value)
    per_volume = price("concrete") + work.given("cost.steel_ratio", "omega") * density * price("steel")
    if "cost.inhibitor_price" in case:
        per_volume = per_volume + work.given("steel.inhibitor_dose", "q") * price("inhibitor")
    parts = [work.step("Construction", "K_0", volume * per_volume)]
    yearly = (1 + work.given("cost.inflation", "i")) / (1 + work.given("cost.discount_rate", "r"))
    yearly = work.step("Yearly factor", "g", yearly, digits=_DIGITS)
    if "cost.barrier_price" in case:
        count = 1 + int(case.number("barrier.reapplications"))
        factor = _discounted(work, yearly, "The barrier is applied", 0, case.number("barrier.life"), count)
        parts.append(work.step("Barrier", 'K_"b"', area * price("barrier") * factor))
    if cost.first_repair is None:
        work.say("Cracking falls after the study period, so there is no repair.")
    else:
        interval = case.number("cost.repair_interval")
        factor = _discounted(
            work, yearly, "Repairs are made", cost.first_repair, interval, len(cost.cash_flow)
        )
        each = work.given("cost.repair_share", "psi") * area * price("repair")
        parts.append(work.step("Repairs", 'K_"r"', each * factor))
    return work.step("Total", "K", reduce(add, parts)) if len(parts) > 1 else parts[0]


def _volume_and_area(work: Calculation) -> tuple[Term, Term]:
    case, shape, quantity = work.case, work.case.word("member.shape"), work.given("cost.quantity", "Q")
    # Sizes are in mm or inches, quantities in metres or feet, and volumes in cubic metres or cubic yards.
    size, cube, units = (12, 27, ("yd3", "ft2")) if work.units == "us" else (1000, 1, ("m3", "m2"))
    if shape == "slab":
        volume = quantity * work.given("member.thickness") / (size * cube)
        area = 2 * quantity if case.number("member.exposed_faces") == 2 else quantity
    elif shape == "circle":
        diameter = work.given("member.diameter", 'd_"col"')
        volume = quantity * PI * diameter**2 / (as_term(4) * (size**2 * cube))
        area = quantity * PI * diameter / size
    else:
        width = work.given("member.width")
        depth = work.given("member.depth") if "member.depth" in case else width
        volume, area = quantity * width * depth / (size**2 * cube), 2 * quantity * (width + depth) / size
    return work.step("Volume", "V", volume, units[0]), work.step("Exposed area", "A", area, units[1])


def _discounted(work: Calculation, yearly: Term, what: str, first: int, interval: float, most: int) -> Term:
    """The sum of the yearly factor's powers over the payments that fall within the study period."""
    end = math.ceil(work.case.number("cost.study_period") - _HAIR)
    years = [year for n in range(most) if (year := first + math.floor(n * interval + _HAIR)) < end]
    regular = float(interval).is_integer() and len(years) > _MOST_TERMS
    listed = [*years[:2], "…", years[-1]] if regular else years
    work.say(f"{what} in year{'s' * (len(years) > 1)} {', '.join(map(str, listed))}:")
    if len(years) > _MOST_TERMS and not regular:
        total = named("sum g^y", sum(yearly.value**year for year in years))
        work.say(f"Over these years, $sum g^y = {total.numbers.text}$.")
        return total
    if not regular:
        powers = reduce(add, (yearly**year for year in years))
    elif yearly.value == 1:
        powers = len(years) * yearly
    else:
        powers = yearly**first * (1 - yearly ** (len(years) * interval)) / (1 - yearly**interval)
    return work.step("Sum of factors", "sum g^y", powers)
