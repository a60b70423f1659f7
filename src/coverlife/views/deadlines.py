"""The years in which each planned repair still serves."""

from collections.abc import Iterator, Sequence

from coverlife.account.blocks import Block, Sentence, table_of
from coverlife.studies.deadlines import Deadline
from coverlife.studies.run import Alternative
from coverlife.views import cost


def _years(years: Sequence[float]) -> str:
    return ", ".join(f"{year:.4g}" for year in years)


def planned(deadline: Deadline) -> str:
    dates = deadline.repair.dates
    listed = _years(dates) if len(dates) <= 4 else f"{_years(dates[:2])}, … {_years(dates[-1:])}"
    return f"{deadline.repair.name} in {'year' if len(dates) == 1 else 'years'} {listed}"


def useful_years(deadline: Deadline) -> str:
    spans = [
        f"{first:.4g}" if first == last else f"{first:.4g} to {last:.4g}" for first, last in deadline.windows
    ]
    return "; ".join(spans) or "none"


def _latest(deadline: Deadline) -> str:
    if not deadline.last_year:
        return ""
    text = f"to start by year {deadline.last_year:.4g} at the latest"
    if deadline.passed_from is not None:
        text += f", though a target is passed while it waits beyond year {deadline.passed_from:.0f}"
    return f" ({text})"


def chosen_plan(alternatives: Sequence[Alternative], deadlines: Sequence[Deadline]) -> Iterator[Sentence]:
    """With prices, the plan to take is the one that meets every target at the least expected cost."""
    best = cost.best_buy(alternatives)
    if best is None:
        return
    text = cost.choice(best, "plan")
    steps = [planned(each) + _latest(each) for each in deadlines if each.alternative == best.name]
    yield Sentence(f"{text}: {', and '.join(steps)}." if steps else f"{text}.", "good")


def deadline_blocks(deadlines: Sequence[Deadline]) -> Iterator[Block]:
    if not deadlines:
        return
    columns = {
        "Plan": [each.alternative for each in deadlines],
        "Repair": [planned(each) for each in deadlines],
        "Meets every target if first made in years": [useful_years(each) for each in deadlines],
        "If left to the last, a target is passed from year": [
            "" if each.passed_from is None else f"{each.passed_from:.0f}" for each in deadlines
        ],
    }
    yield table_of("By which year each repair must be made, counted from first exposure", columns, 2)
    if any(each.passed_from is not None for each in deadlines):
        text = (
            "A verdict counts from a renewal, and so does not mind the wait for it. Steel is lost meanwhile."
        )
        yield Sentence(text, "quiet")
