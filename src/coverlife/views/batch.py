"""A batch as a summary, as a chart of the members past each limit state, and as worksheets."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from coverlife.document.parts import Block, Cell, Chart, Sentence, Tone, table_of, table_of_rows
from coverlife.errors import listed
from coverlife.inputs.units import UnitSystem
from coverlife.portfolio.columns import CARRY
from coverlife.portfolio.register import LONGEST_ID
from coverlife.portfolio.result import BatchResult, Summary, VerdictCounts
from coverlife.portfolio.rows import RankedRow, Row
from coverlife.studies.verdict import overall_verdict
from coverlife.tables.write import Field, Look, Sheet
from coverlife.views import batch_register, vega, wording
from coverlife.views.alternatives import grouped, table_by_alternative

_MAX_YEARS_LISTED, _YEARS_AHEAD = 12, 50
_URGENT_IN_ANSWER, _ALTERNATIVES_IN_ANSWER, _ERRORS_IN_ANSWER, _UNUSED_IN_ANSWER = 10, 3, 2, 6
_URGENT_PER_ALTERNATIVE = 3  # under Basis
_AT_ONCE = 0.005  # years: a life that is shown as zero
_FIRST_EXCEEDED, _AT_DESIGN_LIFE = "Target first exceeded in", "Probability at design life"
_BEYOND = 1e9  # sorts a life past the horizon after all others

Figure = Callable[[Row], tuple[str, float | None]]  # a row's text in a column, and the number to sort it by


def verdict(row: Row) -> Cell:
    """A member's verdict. One with an error is "not calculated", so that it does not look like one that fails."""
    if row["error"]:
        return Cell("not calculated", "unsure")
    if row["target"] is None:
        return wording.NO_TARGET
    return wording.overall_verdict(overall_verdict([row["meets_target"]]))


def ranking_figures(result: BatchResult) -> dict[str, Figure]:
    """The columns of a ranking, by heading, for the terminal and the page."""

    def probability(name: str) -> Figure:
        return lambda row: (_probability_text(row[name]), row[name])

    def time(text: Callable[[Row], str], name: str) -> Figure:
        return lambda row: (
            "" if row["target"] is None else text(row),
            _BEYOND if row["beyond_horizon"] else row[name],
        )

    columns: dict[str, Figure] = {"Rank": lambda row: (str(row["rank"] or ""), row["rank"])}
    if result.today:
        columns["Probability today"] = probability("probability_today")
        columns["Remaining life, years"] = time(_remaining_life, "remaining_life")
    if result.calendar_years:
        columns[_FIRST_EXCEEDED] = time(_first_exceeded, "year_reached")
    if not result.today:
        columns["Service life, years"] = time(_life, "service_life")
    columns[_AT_DESIGN_LIFE] = probability("probability")
    if result.table.has_earlier_peaks:
        columns["Highest probability"] = probability("highest_probability")
    return columns


def _life(row: Row) -> str:
    return wording.years(math.inf if row["beyond_horizon"] else row["service_life"], row["horizon"])


def _first_exceeded(row: Row) -> str:
    if row["year_reached"] is None:
        return "later" if row["beyond_horizon"] and row["rank"] else ""
    year = math.floor(row["year_reached"])
    return f"as built, {year}" if row["service_life"] < _AT_ONCE else str(year)


def _remaining_life(row: Row) -> str:
    if row["over_target_today"]:
        return Cell("none", "bad")
    return "beyond the horizon" if row["beyond_horizon"] else wording.years(row["remaining_life"], math.inf)


def _probability_text(probability: float | None) -> str:
    """Sampling cannot show certainty, so 0 and 1 get the word "about"."""
    return f"about {wording.percent(probability)}" if probability in (0, 1) else wording.percent(probability)


def answer_blocks(result: BatchResult, units: UnitSystem) -> list[Block]:
    """How many members fail, and the most urgent."""
    worst = _in_answer(result)
    urgent = _most_urgent(result, [worst], _URGENT_IN_ANSWER) if worst else []
    resumed = (
        [Sentence(f"{result.resumed:,} came from a run that had been stopped.", "quiet")]
        if result.resumed
        else []
    )
    return [
        *decision_sentences(result),
        *urgent,
        *_unused_columns(result),
        *_errors(result, _ERRORS_IN_ANSWER),
        *resumed,
    ]


def names(result: BatchResult) -> set[str]:
    return batch_register.ids_in(result.table.register, result.notices)


def _in_answer(result: BatchResult) -> Summary | None:
    """The limit state that most members fail in the first alternative, which is taken to be doing nothing."""
    first = (summary for summary in result.summaries if summary.alternative == result.verdicts[0].alternative)
    return max(filter(_with_target, first), key=lambda summary: summary.miss, default=None)


def basis_blocks(result: BatchResult, units: UnitSystem, *, with_members: bool = True) -> Iterator[Block]:
    """The page lists every member and every error itself, and so takes these without them."""
    yield from _ranking_rule(result) + _verdicts_on_all_targets(result)
    for limit_state, summaries in _by_limit_state(result).items():
        yield _verdicts(limit_state, summaries)
        if with_members and summaries != [_in_answer(result)]:
            yield from _most_urgent(result, summaries, _URGENT_PER_ALTERNATIVE)
        yield from _expected_counts(result, limit_state, summaries)
    yield from batch_register.blocks(result.table.register, result.idle)
    if with_members and result.failed > _ERRORS_IN_ANSWER:
        yield from _errors(result, None)


def decision_sentences(result: BatchResult) -> list[Block]:
    """The state of the network, and what the other alternatives would make of it."""
    if not result.summaries:
        return []
    if not any(map(_with_target, result.summaries)):
        return [Sentence("There is no target, so the members are calculated but neither judged nor ranked.")]
    first, *others = result.verdicts
    members = first.passing + first.failing + first.not_judged
    counted = f"of {members:,} {wording.plural('member', members)}"
    if first.over_target_today is None:
        text = f"{_some(first.failing, counted, 'fails', 'fail')} within the design life."
    else:
        text = f"{_some(first.over_target_today, counted, 'is', 'are')} over the target today, in {result.today}."
        text += f" Within the design life, {first.failing or 'none'} will fail."
    if first.not_judged:
        text += f" For {first.not_judged:,}, the method cannot tell."
    tone: Tone = "bad" if first.failing else "unsure" if first.not_judged else "good"
    found: list[Block] = [Sentence(f"{first.alternative}: {text}" if others else text, tone)]
    if others:
        fewest = sorted(others, key=lambda counts: counts.failing)[:_ALTERNATIVES_IN_ANSWER]
        sentences = (f"With “{one.alternative}”, {one.failing or 'none'} would fail." for one in fewest)
        found.append(Sentence(" ".join(sentences)))
    if result.calendar_years and result.today is None:
        found.append(
            Sentence("Give the year of the decision, “today”, to see which members are over the target now.")
        )
    return found


def _unused_columns(result: BatchResult) -> list[Block]:
    """The columns that changed nothing, so that a rating without a lookup is not taken to have counted."""
    unused = [reading.column for reading in result.columns if reading.key in (CARRY, *result.idle)]
    headings = listed([column.heading or column.letters for column in unused], _UNUSED_IN_ANSWER)
    return [Sentence(f"Columns that change no result: {headings}.", "quiet")] if unused else []


def _some(count: int, noun: str, singular: str, plural: str) -> str:
    """Such as "2 of 6 members are"."""
    return f"{f'{count:,}' if count else 'None'} {noun} {singular if count <= 1 else plural}"


def _with_target(summary: Summary) -> int:
    return summary.meet + summary.miss + summary.not_judged


def _by_limit_state(result: BatchResult) -> dict[str, list[Summary]]:
    """The summaries by limit state, with any that has no target last."""
    by_state = grouped((summary.limit_state, summary) for summary in result.summaries)
    return dict(sorted(by_state.items(), key=lambda item: not any(map(_with_target, item[1]))))


def _time_title(result: BatchResult) -> str:
    return "Year" if result.calendar_years else "Years from first exposure"


def _count_title(limit_state: str) -> str:
    return f"Expected number of members where {wording.EVENTS[limit_state]}"


def _verdicts_on_all_targets(result: BatchResult) -> list[Block]:
    """The table of verdicts on all targets together. It is left out if only one limit state has a target."""
    if len({summary.limit_state for summary in result.summaries if _with_target(summary)}) < 2:
        return []
    return [table_of_rows("All targets together", map(_verdict_row, result.verdicts))]


def _verdicts(limit_state: str, summaries: Sequence[Summary]) -> Block:
    title = wording.LIMIT_STATE_TITLES[limit_state]
    if not any(map(_with_target, summaries)):
        return Sentence(f"{title} has no target, so it is calculated but neither judged nor ranked.", "quiet")
    rows = [
        _verdict_row(
            VerdictCounts(one.alternative, one.meet, one.miss, one.not_judged, one.over_target_today)
        )
        | {"No target": f"{one.without_target:,}" if one.without_target else ""}
        for one in summaries
    ]
    return table_of_rows(title, rows)


def _verdict_row(counts: VerdictCounts) -> dict[str, str]:
    return {
        "Alternative": counts.alternative,
        "Members that pass": f"{counts.passing:,}",
        "Fail": f"{counts.failing:,}",
        "Over the target today": "" if counts.over_target_today is None else f"{counts.over_target_today:,}",
        "Not judged": f"{counts.not_judged:,}" if counts.not_judged else "",
    }


def _ranking_rule(result: BatchResult) -> list[Block]:
    if not any(map(_with_target, result.summaries)):
        return []
    order = "the calendar year in which" if result.calendar_years else "the time from first exposure at which"
    text = f"Members are ranked by {order} the target is first exceeded."
    if result.today:
        text = (
            "Members that are over the target come first, by their probability today, and then by that in ten years. "
            "The others follow by their remaining life. A repair that is made today counts in the remaining life, "
            "but not in the probability today."
        )
    return [Sentence(text, "quiet")]


def _most_urgent(result: BatchResult, summaries: Sequence[Summary], count: int) -> list[Block]:
    rows = [
        (summary.alternative, _urgent_row(result, row))
        for summary in summaries
        for row in summary.most_urgent[:count]
    ]
    targets = {row["target"] for summary in summaries for row in summary.most_urgent[:count]}
    title = f"Most urgent, by {wording.LIMIT_STATE_TITLES[summaries[0].limit_state].lower()}"
    title += f" (target {100 * targets.pop():.3g} %)" if len(targets) == 1 else ""
    return [table_by_alternative(title, rows, 3, among=summaries)] if rows else []


def _urgent_row(result: BatchResult, row: Row) -> dict[str, str]:
    figures = {heading: figure(row)[0] for heading, figure in ranking_figures(result).items()}
    if result.today:  # the terminal has no room for both
        del figures[_AT_DESIGN_LIFE]
    return {"Rank": figures["Rank"], "Member": row["id"][:LONGEST_ID], "Verdict": verdict(row)} | figures


def _expected_counts(result: BatchResult, limit_state: str, summaries: Sequence[Summary]) -> list[Block]:
    known = {year for summary in summaries for year in summary.years if _is_shown(year, result)}
    years = _round_years(sorted(year for year in known if year > (result.today or 0)))
    years[:0] = [result.today] if result.today else []
    if not any(summary.years for summary in summaries):
        return []
    columns, has_ranges = {_time_title(result): [*map(str, years), "Out of"]}, False
    for summary in summaries:
        bounds = [_count_bounds(summary, year) for year in years]
        has_ranges |= any(len(pair) > 1 for pair in bounds)
        # The space keeps an alternative called "Year" apart from the first column.
        heading = f"{summary.alternative} " if len(summaries) > 1 else "Members"
        columns[heading] = [*map(" to ".join, bounds), f"{summary.counted:,}"]
    found: list[Block] = [table_of(_count_title(limit_state), columns)]
    if undated := max(map(_undated, summaries)):
        text = f"These counts leave out {undated:,} {wording.plural('member', undated)} with no year built."
        found.append(Sentence(text, "quiet"))
    if has_ranges:
        text = (
            "A range means that some members have no probability for that year: it is past their horizon, or "
            "the method gave none. A longer horizon narrows it."
        )
        found.append(Sentence(text, "quiet"))
    return found


def _is_shown(year: int, result: BatchResult) -> bool:
    """An owner plans decades ahead, not centuries. The workbook and the JSON have every year."""
    return result.today is None or year <= result.today + _YEARS_AHEAD


def _undated(summary: Summary) -> int:
    return _with_target(summary) + summary.without_target - summary.counted


def _round_years(years: Sequence[int]) -> list[int]:
    """About a dozen of these years, at a round step."""
    steps = (1, 2, 5, 10, 20, 25, 50, 100, 200)
    step = next(step for step in steps if len(years) <= step * _MAX_YEARS_LISTED)
    return [year for year in years if year % step == 0]


def _count_bounds(summary: Summary, year: int) -> list[str]:
    """The lower and the upper expected count, or just one if they are the same as they are shown."""
    if year not in summary.years:
        return []
    at, decimals = summary.years.index(year), _decimals(summary.counted)
    bounds = (f"{sums[at]:,.{decimals}f}" for sums in (summary.expected, summary.expected_at_most))
    return list(dict.fromkeys(bounds))


def _decimals(counted: int) -> int:
    if counted < 100:
        return 2
    return 1 if counted < 10_000 else 0


def _errors(result: BatchResult, most: int | None) -> list[Block]:
    """The members that could not be calculated, with the first errors."""
    if not result.failed:
        return []
    members = f"{result.members:,} {wording.plural('member', result.members)}"
    text = f'{result.failed:,} of {members} could not be calculated, and are not counted. See the column "error".'
    found: list[Block] = [Sentence(text, "bad")]
    has_alternatives = len(result.verdicts) > 1
    for error, rows in list(grouped((row["error"], row) for row in result.first_errors).items())[:most]:
        ids = ", ".join(row["id"][:LONGEST_ID] for row in rows)
        alternative = f" ({rows[0]['alternative']})" if has_alternatives else ""
        found.append(Sentence(f"{ids}{alternative}: {error}"))
    return found


def charts(result: BatchResult, units: UnitSystem) -> dict[str, Chart]:
    return {
        chart_name(limit_state): _count_chart(result, limit_state, counted)
        for limit_state, summaries in _by_limit_state(result).items()
        if (counted := [summary for summary in summaries if summary.counted])
    }


def chart_name(limit_state: str) -> str:
    return "expected" if limit_state == "initiation" else f"expected_{limit_state}"


def _count_chart(result: BatchResult, limit_state: str, summaries: Sequence[Summary]) -> Chart:
    data: vega.Rows = [
        {"series": summary.alternative, "year": year, "least": vega.rounded(low), "most": vega.rounded(high)}
        for summary in summaries
        for year, low, high in zip(summary.years, summary.expected, summary.expected_at_most, strict=True)
        if _is_shown(year, result)
    ]
    axis = {"format": "d", "tickCount": 7}
    x = vega.number("year", _time_title(result), axis, zero=not result.calendar_years, nice=False)
    y = vega.number("least", "Members", zero=True)
    layers = vega.lines(data, x, y)
    counted = [summary.counted for summary in summaries]
    fewest, most = min(counted), max(counted)
    subtitle = f"Of {most:,}." if fewest == most else f"Of {fewest:,} to {most:,}, by alternative."
    if any(row["least"] != row["most"] for row in data):
        colour = vega.series([summary.alternative for summary in summaries])["color"]
        band = {"type": "area", "opacity": 0.18}
        layers.insert(0, vega.layer(data, band, x=x, y=y, y2={"field": "most"}, color=colour))
        subtitle += " Shaded: how many more it may be, where members are past their horizon."
    layers += vega.guides("x", {result.today: "Today"}) if result.today else []
    return vega.layered(_count_title(limit_state), layers, subtitle)


def sheets(result: BatchResult, units: UnitSystem) -> list[Sheet]:
    """A ranking for people to read, and then the full figures to compute with."""
    by_year = (
        (summary.alternative, summary.limit_state, *figures, summary.counted)
        for summary in result.summaries
        for figures in zip(summary.years, summary.expected, summary.expected_at_most, strict=True)
    )
    notices = [(notice.text, notice.severity, notice.code) for notice in result.notices]
    return [
        _ranking_sheet(result),
        Sheet("Results", result.table.columns, (tuple(row.values()) for row in result.rows())),
        Sheet(
            "By year",
            ("alternative", "limit_state", "year", "expected", "expected_at_most", "counted"),
            by_year,
        ),
        Sheet("Warnings", ("warning", "severity", "code"), notices),
        *batch_register.sheets(result.table.register, result.idle),
    ]


@dataclass(frozen=True)
class _SheetColumn:
    heading: str
    field: Callable[[Row], Field]
    format: str = ""  # Excel's number format


def _ranking_sheet(result: BatchResult) -> Sheet:
    columns = list(_ranking_columns(result))
    own = [*(column.heading for column in columns), "Grave warnings"]
    last = "Error or grave warnings"
    carried = result.table.register.carried_headings((*own, last))
    shared = [notice.text for notice in result.table_notices if notice.severity == "grave"]

    def fields(ranked: RankedRow) -> list[Field]:
        grave = [*shared, *(notice.text for notice in ranked.notices if notice.severity == "grave")]
        messages = ranked.row["error"] or " | ".join(grave)
        return [
            *(column.field(ranked.row) for column in columns),
            len(grave) or None,
            *ranked.carried,
            messages,
        ]

    look = Look((*(column.format for column in columns), "0"), frozen=2, printed=len(own))
    return Sheet("Ranking", (*own, *carried, last), map(fields, result.table.ranked()), look)


def _ranking_columns(result: BatchResult) -> Iterator[_SheetColumn]:
    yield _SheetColumn("Rank", lambda row: row["rank"], "0")
    yield _SheetColumn("Member", lambda row: row["id"])
    if len(result.table.alternatives) > 1:
        yield _SheetColumn("Alternative", lambda row: row["alternative"])
    yield _SheetColumn("Limit state", lambda row: wording.LIMIT_STATE_TITLES[row["limit_state"]])
    yield _SheetColumn("Verdict", verdict)
    if result.today:
        yield _SheetColumn("Probability today", lambda row: _rounded(row["probability_today"], 4), "0.00%")
        yield _SheetColumn("Remaining life, years", _remaining_field, "0.0")
    if result.calendar_years:
        heading = _FIRST_EXCEEDED if result.today else "Service life ends in"
        yield _SheetColumn(heading, lambda row: row["year_reached"] and int(row["year_reached"]), "0")
    yield _SheetColumn("Service life, years", _life_field, "0.0")
    yield _SheetColumn("Probability at design life", lambda row: _rounded(row["probability"], 4), "0.00%")
    if result.table.has_earlier_peaks:
        yield _SheetColumn(
            "Highest probability", lambda row: _rounded(row["highest_probability"], 4), "0.00%"
        )
    yield _SheetColumn("Target", lambda row: _rounded(row["target"], 4), "0.00%")
    yield _SheetColumn("Beta", lambda row: _rounded(row["beta"], 2), "0.00")
    yield _SheetColumn("Design life, years", lambda row: row["design_life"], "0")


def _rounded(number: float | None, decimals: int) -> float | None:
    return None if number is None else round(number, decimals)


def _life_field(row: Row) -> Field:
    return f"> {row['horizon']:g}" if row["beyond_horizon"] else _rounded(row["service_life"], 1)


def _remaining_field(row: Row) -> Field:
    return _remaining_life(row) if row["beyond_horizon"] else _rounded(row["remaining_life"], 1)
