"""A programme of works in sentences and tables."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence

from coverlife.document.parts import Block, Cell, Sentence, Table, table_of, table_of_rows
from coverlife.inputs.units import QUANTITY, UnitSystem
from coverlife.portfolio.programme.result import ProgrammeResult, Scenario, Work
from coverlife.views import readable, wording

_MAX_NAMED = 3  # members, in a sentence or a cell
_MAX_ROWS = 2000  # of a list of works. The workbook has no limit
WITH, WITHOUT = "With the programme", "Patching alone"


def answer_blocks(result: ProgrammeResult, units: UnitSystem) -> Iterator[Block]:
    yield Sentence(_decision(result), "unsure" if result.failures else "good")
    yield Sentence(_worth(result))
    yield from map(Sentence, filter(None, (_other_budgets(result), _never_fit(result), _later(result))))
    yield years_table(result, units)


def basis_blocks(result: ProgrammeResult, units: UnitSystem) -> Iterator[Block]:
    tables = (works_table(result), budgets_table(result, units), *further_tables(result))
    yield from (table for table in tables if table.rows)
    yield from method(result)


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


def _expected(amount: float, result: ProgrammeResult) -> str:
    return wording.money(amount, result.without_works)


def _money(figure: str, result: ProgrammeResult) -> str:
    return f"{figure} {result.currency}".strip()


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
        within = f"within {_money(_price(*budgets), result)} a year"
    spending = _money(_price(math.fsum(result.by_year.works)), result)
    return f"{when}, treat {len(result.works):,} of the {members}, for {spending} in all, {within}."


def _worth(result: ProgrammeResult) -> str:
    without = _money(_expected(result.without_works, result), result)
    cost = _money(_expected(result.expected_cost, result), result)
    nearness = "No programme within the budget costs less."
    if not result.is_best:
        nearness = f"No programme within the budget can be more than {math.ceil(1000 * result.gap) / 10:g} % cheaper."
    subject = "The expected cost of works and patching"
    if _is_weighted(result):
        subject += ", weighted by importance,"
    return f"{subject} is {cost}, against {without} for patching alone. {nearness}"


def _is_weighted(result: ProgrammeResult) -> bool:
    return any(member.importance != 1 for member in result.network.members.values())


def _other_budgets(result: ProgrammeResult) -> str:
    """The next smaller and the next larger budget."""
    smaller = [other for other in result.other_budgets if other.share < 1][-1:]
    larger = [other for other in result.other_budgets if other.share > 1][:1]
    sentences = []
    for other in (*smaller, *larger):
        budget = {0: "With no budget", math.inf: "With no limit on the budget"}.get(other.share)
        budget = (
            budget
            or f"With {100 * abs(other.share - 1):.0f} % {'less' if other.share < 1 else 'more'} a year"
        )
        change = other.expected_cost - result.expected_cost
        figure = _expected(abs(change), result)
        effect = f"{'rises' if change > 0 else 'falls'} by {_money(figure, result)}"
        sentences.append(f"{budget}, it {'stays the same' if figure == _expected(0, result) else effect}.")
    return " ".join(sentences)


def _never_fit(result: ProgrammeResult) -> str:
    if not result.never_fit or not any(result.budgets):
        return ""
    named = [
        f"{work.alternative} on {work.id} ({_money(_price(work.cost), result)})"
        for work in result.never_fit[:_MAX_NAMED]
    ]
    if more := len(result.never_fit) - len(named):
        named.append(f"{more:,} more")
    return f"{wording.listed(named)} would pay, but can never fit a year's budget."


def _later(result: ProgrammeResult) -> str:
    if not (later := result.later_works):
        return ""
    first = [work for work in later if work.year == later[0].year]
    total, at_first = (
        _money(_price(math.fsum(work.cost for work in works)), result) for works in (later, first)
    )
    spending = total if len(first) == len(later) else f"{total}, of which {at_first}"
    members = _count(len(later), "member")
    return f"The expected cost assumes later works on {members}, for {spending} in {first[0].year}."


def _in_brief(works: Sequence[Work]) -> str:
    """A year's works: the members by name where they are few, and otherwise how many have each treatment."""
    counts = Counter(work.alternative for work in works)
    if len(works) > _MAX_NAMED:
        return "; ".join(f"{name}: {count:,}" for name, count in sorted(counts.items()))
    return "; ".join(
        f"{name}: {', '.join(work.id for work in works if work.alternative == name)}"
        for name in sorted(counts)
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
    return "Year", "Member", "Treatment", in_currency("Price", result), in_currency("Expected saving", result)


def _listed_works(title: str, works: Sequence[Work], result: ProgrammeResult) -> Table:
    if len(works) > _MAX_ROWS:
        title += f": the first {_MAX_ROWS:,} of {len(works):,}. The workbook lists them all"
    largest = max((work.saving for work in works), default=0.0)
    rows = (
        (str(work.year), work.id, work.alternative, _price(work.cost), wording.money(work.saving, largest))
        for work in works[:_MAX_ROWS]
    )
    return Table(title, works_headings(result), tuple(rows), labels=3)


def works_table(result: ProgrammeResult) -> Table:
    return _listed_works("Works", result.works, result)


def budgets_table(result: ProgrammeResult, units: UnitSystem) -> Table:
    label, square_metres = area_unit(units)
    rows = (
        {
            "Budget": Cell("As planned", "good") if other.share == 1 else share_name(other),
            "Works": f"{other.works:,}",
            in_currency("Spending", result): _price(other.spending),
            in_currency("Expected cost", result): _expected(other.expected_cost, result),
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
        "saving is measured against that. Prices, spending and budgets are at today's prices, with any repeats."
    )
    yield Sentence(
        "The damaged area is the expected area that has cracked, whether patched or not, and has not been renewed. "
        "It and the members over a target are counted at the end of each year. Targets do not constrain the programme."
    )
    bound = _money(_expected(result.lower_bound, result), result)
    proof = " Branch and bound has proved this programme the best." if result.is_best else ""
    yield Sentence(f"The lower bound, for which works may be done in part, is {bound}.{proof}")
    confirmation = result.confirmation
    text = "Each treatment was screened with a small sample at a few dates, and interpolated between them."
    if confirmation.works:
        works = f"{confirmation.works:,} of the works" if result.unconfirmed else "all the works"
        text += (
            f" Full runs of {works} {'raise' if confirmation.difference > 0 else 'lower'} the expected cost by "
            f"{100 * abs(confirmation.difference):.2f} %, and change that of a single member by at most "
            f"{100 * abs(confirmation.largest_difference):.1f} %."
        )
    yield Sentence(text)
