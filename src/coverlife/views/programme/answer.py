"""A programme of works in sentences and tables."""

import math
from collections.abc import Iterator, Sequence

from coverlife.document.parts import Block, Cell, Sentence, Table, table_of, table_of_rows
from coverlife.inputs.units import QUANTITY, UnitSystem
from coverlife.portfolio.programme.result import ProgrammeResult, Scenario, Work
from coverlife.views import batch_register, readable, wording
from coverlife.views.alternatives import grouped

_MAX_NAMED = 3  # members, in a sentence or a cell
_MAX_ROWS = 2000  # of a list of works. The workbook has no limit
WITH, WITHOUT = "With the programme", "Patching alone"


def answer_blocks(result: ProgrammeResult, units: UnitSystem) -> Iterator[Block]:
    yield Sentence(_decision(result), "unsure" if result.failures else "good")
    yield Sentence(_worth(result))
    yield from map(Sentence, filter(None, (_other_budgets(result), _never_fit(result))))
    yield years_table(result, units)


def basis_blocks(result: ProgrammeResult, units: UnitSystem) -> Iterator[Block]:
    tables = (works_table(result), budgets_table(result, units), *further_tables(result))
    yield from (table for table in tables if table.rows)
    yield from method(result)
    yield from batch_register.blocks(result.network.register)


def names(result: ProgrammeResult) -> set[str]:
    return batch_register.ids_in(result.network.register, result.notices)


def area_unit(units: UnitSystem) -> tuple[str, float]:
    """The label of the unit of area, and the m2 in one."""
    unit = QUANTITY.unit("ft2" if units == "us" else "m2")
    return readable.typeset(unit.label), unit.factor


def in_currency(heading: str, result: ProgrammeResult) -> str:
    return f"{heading}, {result.currency}" if result.currency else heading


def has_targets(result: ProgrammeResult) -> bool:
    return any(member.has_target for member in result.network.members.values())


def share_name(scenario: Scenario) -> str:
    return {0: "None", math.inf: "Unlimited"}.get(scenario.share) or f"{100 * scenario.share:.0f} %"


def _price(amount: float) -> str:
    """A price or a budget is exact, and so is not rounded as an expected cost is."""
    return "unlimited" if math.isinf(amount) else f"{amount:,.{0 if amount >= 100 or not amount else 2}f}"


def _priced(amount: float, result: ProgrammeResult) -> str:
    return f"{_price(amount)} {result.currency}".strip()


def _expected(amount: float, result: ProgrammeResult) -> str:
    return f"{wording.money(amount, result.without_works)} {result.currency}".strip()


def _count(number: int, noun: str) -> str:
    return f"{number:,} {wording.plural(noun, number)}"


def _decision(result: ProgrammeResult) -> str:
    budgets, members = set(result.budgets), _count(len(result.network.members), "member")
    if result.failures:
        members += " that could be calculated"
    first, last = result.years[0], result.years[-1]
    when = f"In {first}" if first == last else f"From {first} to {last}"
    if not result.works:
        reason = "no work that pays fits the budget" if result.never_fit else "none pays in that time"
        return f"{when}, carry out no works on the {members}: {reason}."
    within = "within each year's budget"
    if budgets == {math.inf}:
        within = "with no limit on the budget"
    elif len(budgets) == 1:
        within = f"within {_priced(result.budgets[0], result)} a year"
    spending = _priced(math.fsum(result.by_year.works), result)
    return f"{when}, treat {len(result.works):,} of the {members}, for {spending} in all, {within}."


def _worth(result: ProgrammeResult) -> str:
    """What the programme leaves and costs. Works that are put off have no budget, so their price stands beside it."""
    planned, last = next(other for other in result.other_budgets if other.share == 1), result.years[-1]
    left = [f"leaves {_over_target(planned)} at the end of {last}"] if has_targets(result) else []
    left += [f"puts off works for {_priced(planned.put_off, result)} until later"] if planned.put_off else []
    is_weighted = any(member.importance != 1 for member in result.network.members.values())
    others = [f"{_expected(result.without_works, result)} with patching alone"]
    if result.works and (none := result.other_budgets[0]).put_off:
        others.insert(0, f"{_expected(none.expected_cost, result)} if all works waited until after {last}")
    nearness = "costs less"
    if not result.is_best:
        nearness = f"can be more than {math.ceil(1000 * result.gap) / 10:g} % cheaper"
    return (
        (f"That {', and '.join(left)}. " if left else "")
        + f"The expected cost of works and patching{', weighted by importance,' if is_weighted else ''} is "
        f"{_expected(result.expected_cost, result)}. It would be {', and '.join(others)}. "
        f"No programme within the budget {nearness}."
    )


def _over_target(scenario: Scenario) -> str:
    return (
        f"{_count(scenario.over_target, 'member') if scenario.over_target else 'no member'} over the target"
    )


def _other_budgets(result: ProgrammeResult) -> str:
    """The next smaller and the next larger budget."""
    smaller = [other for other in result.other_budgets if 0 < other.share < 1][-1:]
    larger = [other for other in result.other_budgets if other.share > 1][:1]
    return " ".join(_effect(other, result) for other in (*smaller, *larger))


def _effect(other: Scenario, result: ProgrammeResult) -> str:
    budget = f"A {100 * abs(other.share - 1):.0f} % {'smaller' if other.share < 1 else 'larger'} budget"
    budget = "An unlimited budget" if math.isinf(other.share) else budget
    change = other.expected_cost - result.expected_cost
    if not change:
        return f"{budget} would change nothing."
    figure = _expected(abs(change), result)
    cost = f"{'raise' if change > 0 else 'lower'} the expected cost by {figure}"
    effects = [
        f"treat {_count(other.works, 'member')}",
        f"leave {other.over_target or 'none'} over the target" if has_targets(result) else "",
        f"put off works for {_priced(other.put_off, result)}" if other.put_off else "",
    ]
    cost = "hardly change the expected cost" if figure == _expected(0, result) else cost
    return f"{budget} would {', '.join(filter(None, effects))}, and {cost}."


def _never_fit(result: ProgrammeResult) -> str:
    if not result.never_fit or not any(result.budgets):
        return ""
    works, best = result.never_fit, result.never_fit[0]
    named = f"“{best.alternative}” for {best.id}, at {_priced(best.cost, result)}"
    text = f"One work would pay, but costs more than a year's budget: {named}."
    if len(works) > 1:
        text = (
            f"{len(works):,} works would pay, but each costs more than a year's budget. The best is {named}."
        )
    return f"{text} Raise the budget for one year, or divide the member into parts."


def _in_brief(works: Sequence[Work]) -> str:
    """A year's works: the members by name where they are few, and otherwise how many have each treatment."""
    by_treatment = sorted(grouped((work.alternative, work.id) for work in works).items())
    return "; ".join(
        f"{name}: {_count(len(ids), 'member') if len(works) > _MAX_NAMED else ', '.join(ids)}"
        for name, ids in by_treatment
    )


def years_table(result: ProgrammeResult, units: UnitSystem) -> Table:
    years, (label, square_metres) = result.by_year, area_unit(units)
    areas = zip(years.damaged_area, years.damaged_area_without, strict=True)
    counts = zip(years.over_target, years.over_target_without, strict=True)
    columns = {
        "Year": [str(year) for year in years.year],
        "Works": [
            _in_brief([work for work in result.works if work.year == year]) or "none" for year in years.year
        ],
        in_currency("Spending", result): list(map(_price, years.works)),
        in_currency("Budget", result): list(map(_price, years.budget)) if len(set(years.budget)) > 1 else [],
        f"Damaged area, {label}": [
            f"{one / square_metres:,.0f} ({other / square_metres:,.0f})" for one, other in areas
        ],
        "Members over target": [f"{one:,} ({other:,})" for one, other in counts if has_targets(result)],
    }
    return table_of("By year, with the figures for patching alone in brackets", columns, labels=2)


def works_headings(result: ProgrammeResult) -> tuple[str, ...]:
    amounts = in_currency("Price", result), in_currency("Expected saving", result)
    return "Year", "Member", "Description", "Treatment", *amounts


def _listed_works(title: str, works: Sequence[Work], result: ProgrammeResult) -> Table:
    if len(works) > _MAX_ROWS:
        title += f": the first {_MAX_ROWS:,} of {len(works):,}. The workbook lists them all"
    largest = max((work.saving for work in works), default=0.0)

    def row(work: Work) -> dict[str, str]:
        amounts = _price(work.cost), wording.money(work.saving, largest)
        cells = str(work.year), work.id, work.description, work.alternative, *amounts
        return dict(zip(works_headings(result), cells, strict=True))

    return table_of_rows(title, map(row, works[:_MAX_ROWS]), labels=4)


def works_table(result: ProgrammeResult) -> Table:
    return _listed_works("Works", result.works, result)


def budgets_table(result: ProgrammeResult, units: UnitSystem) -> Table:
    label, square_metres = area_unit(units)
    rows = (
        {
            "Budget": Cell("As planned", "good") if other.share == 1 else share_name(other),
            "Works": f"{other.works:,}",
            in_currency("Spending", result): _price(other.spending),
            in_currency("Put off", result): _price(other.put_off),
            in_currency("Expected cost", result): wording.money(other.expected_cost, result.without_works),
            f"Damaged area, {label}": f"{other.damaged_area / square_metres:,.0f}",
            "Members over target": f"{other.over_target:,}" if has_targets(result) else "",
        }
        for other in result.other_budgets
    )
    return table_of_rows(f"Other budgets, with the state at the end of {result.years[-1]}", rows)


def further_tables(result: ProgrammeResult) -> Iterator[Table]:
    """The members that were not calculated, the works that never fit, and the patching. Any may have no rows."""
    failures = result.failures[:_MAX_ROWS]
    errors = tuple((failed.id, readable.sentence(" ".join(failed.errors))) for failed in failures)
    yield Table("Members that could not be calculated", ("Member", "Error"), errors, labels=2)
    yield _listed_works("Works that would pay, but can never fit a year's budget", result.never_fit, result)
    years = result.by_year
    largest = max(years.patching_without)
    columns = {
        "Year": [str(year) for year in years.year],
        WITH: [wording.money(amount, largest) for amount in years.patching],
        WITHOUT: [wording.money(amount, largest) for amount in years.patching_without],
    }
    yield table_of(in_currency("Expected patching, which is paid from outside the budget", result), columns)


def method(result: ProgrammeResult) -> Iterator[Sentence]:
    yield Sentence(
        "Each member gets at most one treatment. The programme minimises the present value, over the study period, of "
        "the works and of the expected patching, which is multiplied by each member's importance. A member that is "
        f"left out counts at the cost of its best plan after {result.years[-1]}, or of none, and a work's expected "
        "saving is measured against that. No budget limits the works that are put off in this way. Prices, spending "
        "and budgets are at today's prices, with any repeats."
    )
    yield Sentence(
        "The damaged area is the expected area that has cracked, whether patched or not, and has not been renewed. "
        "It and the members over a target are counted at the end of each year. Targets do not constrain the programme."
    )
    bound = _expected(result.lower_bound, result)
    proof = " Branch and bound has proved this programme the best." if result.is_best else ""
    yield Sentence(f"The lower bound, for which works may be done in part, is {bound}.{proof}")
    confirmation = result.confirmation
    text = "Each treatment was screened with a small sample at a few dates, and interpolated between them."
    if confirmation.works:
        works = f"{confirmation.works:,} of the works" if result.unconfirmed else "all the works"
        confirmed = _expected(result.expected_cost * (1 + confirmation.difference), result)
        text += (
            f" With full runs of {works}, the expected cost is {confirmed}, which is "
            f"{100 * abs(confirmation.difference):.2f} % {'more' if confirmation.difference > 0 else 'less'}, and "
            f"no member's cost changes by more than {100 * abs(confirmation.largest_difference):.1f} %."
        )
    yield Sentence(text)
