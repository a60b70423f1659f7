"""Doubts about the prices by which alternatives are ranked."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from itertools import chain

from coverlife.advice import advise, entry
from coverlife.inputs import common, units
from coverlife.inputs.case import Case
from coverlife.inputs.declaration import Input
from coverlife.mechanisms.registry import mechanism_of
from coverlife.notices import Listing, Notice, caution, grave, note
from coverlife.studies.alternative import Alternative
from coverlife.studies.cost import construction_cost, expected_total, treatments_of

_PRICES = (units.PRICE_PER_VOLUME, units.PRICE_PER_AREA, units.PRICE_PER_MASS, units.PRICE_PER_LITRE)
_DOLLARS = ("", "$", "US$", "USD")
_HIGHER_DISCOUNT_RATE = 0.05  # about 3 % above the default inflation

# The notice to give if two different things cost the same, what this one costs, and what it is.
Purchase = tuple[Notice, Hashable, Hashable]


def price_notices(rivals: Sequence[Case]) -> list[list[Notice]]:
    """For each costed case, the notices about its prices, and about those that it shares with something different."""
    purchases = [list(_purchases(case)) for case in rivals]
    things: dict[tuple[Notice, Hashable], set[Hashable]] = {}
    for notice, price, thing in chain.from_iterable(purchases):
        things.setdefault((notice, price), set()).add(thing)
    defaults = list(_default_price_notices(rivals))
    return [
        [
            *(notice for notice, price, _ in listed if len(things[notice, price]) > 1),
            *_without_effect(case),
            *_beyond_the_design_life(case),
            *defaults,
        ]
        for case, listed in zip(rivals, purchases, strict=True)
    ]


def _purchases(case: Case) -> Iterator[Purchase]:
    def priced_alike(
        price: Input, things: str, code: str, severity: Callable[..., Notice] = caution
    ) -> Notice:
        text = advise(
            f"Different {things} have the same {price.noun}. Give each its own ", price.as_option, "."
        )
        return severity(text, price, code=code)

    for bought in treatments_of(case):
        work = tuple(case.number(declared, 0) for declared in bought.described_by)
        notice = priced_alike(bought.price, "treatments", code="different-repairs-same-price")
        yield notice, case.number(bought.price), work
    if not (construction := construction_cost(case, case.number)):
        return
    steel = case.word(common.STEEL) or "black"
    notice = priced_alike(common.STEEL_PRICE, "steels", severity=grave, code="different-steels-same-price")
    yield notice, case.number(common.STEEL_PRICE), steel
    if common.STEEL_CARBON in case:
        notice = priced_alike(common.STEEL_CARBON, "steels", code="different-steels-same-carbon")
        yield notice, case.number(common.STEEL_CARBON), steel
    if common.CONCRETE_PRICE.key not in case.changed:  # two suppliers may well quote the same
        notice = priced_alike(common.CONCRETE_PRICE, "concretes", code="different-concretes-same-price")
        yield notice, (case.model, case.number(common.CONCRETE_PRICE)), _mix(case)
    text = "More cover costs nothing here, as the member keeps its size. If it must grow, enter its size too."
    yield caution(text, common.COVER, code="more-cover-is-free"), construction, case.number(common.COVER)


def _mix(case: Case) -> tuple[tuple[str, str], ...]:
    """The inputs that describe the concrete, by key and text."""
    mechanism = mechanism_of(case.model)
    described = [declared for declared in mechanism.supplied if declared.table == "concrete"]
    return tuple(
        (declared.key, case[declared].text())
        for declared in (*described, mechanism.quality(case))
        if declared and declared in case
    )


def default_prices(case: Case) -> list[Input]:
    """The prices that come from a default or a preset, because the project does not give them."""
    return [
        used.declared
        for used in case.inputs.values()
        if used.declared.dimension in _PRICES and used.origin in ("default", "preset")
    ]


def _is_in_dollars(case: Case) -> bool:
    return case.word(common.CURRENCY).upper() in _DOLLARS


def _default_price_notices(cases: Sequence[Case]) -> Iterator[Notice]:
    items = list(dict.fromkeys((price.noun, price.key) for case in cases for price in default_prices(case)))
    if items and all(map(_is_in_dollars, cases)):
        pattern = "These prices are defaults, in US dollars: {}. Enter your own."
        yield Listing.of("caution", pattern, items, code="default-prices")
    elif items:
        pattern = "These default prices are in US dollars, and have not been converted: {}. Enter your own."
        yield Listing.of("caution", pattern, items, code="default-prices-in-dollars")


def mixes_currencies(rivals: Sequence[Alternative]) -> bool:
    """Whether default prices in dollars, read as another currency, tell these alternatives apart.

    A price of construction that they all share hardly does.
    """
    defaults = [{(price, run.case.number(price)) for price in default_prices(run.case)} for run in rivals]
    shared = {pair for pair in set.intersection(*defaults) if pair[0] in common.OF_CONSTRUCTION}
    return any(
        own - shared and not _is_in_dollars(run.case) for run, own in zip(rivals, defaults, strict=True)
    )


def discount_rate_notices(cheapest_first: Sequence[Alternative]) -> Iterator[Notice]:
    """A notice if the first leads only at the default discount rate, which is barely above the inflation."""
    default = common.PRESETS.default(common.DISCOUNT_RATE.key)  # which a form may have entered
    if any(run.case[common.DISCOUNT_RATE].text() != default for run in cheapest_first):
        return

    def at_higher_rate(run: Alternative) -> float:
        assert run.cracking
        case = run.case.with_numbers({common.DISCOUNT_RATE: _HIGHER_DISCOUNT_RATE})
        return expected_total(case, (run.cracking.sampled or run.cracking).fine_curve)

    if (cheapest := min(cheapest_first, key=at_higher_rate)) is not cheapest_first[0]:
        text = (
            f"The choice rests on the default discount rate of {default}. At "
            f"{100 * _HIGHER_DISCOUNT_RATE:g} %, {cheapest.name} would be cheaper. Enter the owner's rate as "
        )
        yield caution(
            advise(text, common.DISCOUNT_RATE.as_option, "."),
            common.DISCOUNT_RATE,
            code="choice-rests-on-discount-rate",
        )


def _without_effect(case: Case) -> Iterator[Notice]:
    if case.today and (spent := [declared for declared in common.OF_CONSTRUCTION if declared in case]):
        text = "The structure is built already, so the prices of building it are not used."
        yield note(text, *spent, code="construction-prices-unused")
    if case.number(common.IMPORTANCE, 1) != 1:
        text = (
            "The importance weights the patching in a programme of works only. These costs are not weighted."
        )
        yield note(text, common.IMPORTANCE, code="importance-only-in-programme")
    if common.BACKLOG_PERIOD in case and not case.today:
        text = "The backlog period has no effect, since a new structure has no backlog of damage."
        yield note(text, common.BACKLOG_PERIOD, code="no-backlog-in-new-work")


def _beyond_the_design_life(case: Case) -> Iterator[Notice]:
    """Warn if the default study period, which suits new work, runs past an existing structure's design life."""
    if not case.today or case[common.STUDY_PERIOD].origin != "default":
        return
    age, life, date = case.today, case.number(common.DESIGN_LIFE), case.calendar.date
    end = age + case.number(common.STUDY_PERIOD)
    if age < life < end:
        text = (
            f"Costs are counted up to {date(end)}, though the design life ends in {date(life)}, and that can "
            "change their ranking. To stop there, enter "
        )
        period = entry(common.STUDY_PERIOD, f"{life - age:g} years")
        yield caution(advise(text, period, "."), common.STUDY_PERIOD, code="study-period-beyond-design-life")
