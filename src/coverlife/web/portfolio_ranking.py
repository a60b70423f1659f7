"""A network's ranking, made ready for the page."""

import base64
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import TypeVar

from coverlife.notices import Notice
from coverlife.portfolio.execution import CancelCheck
from coverlife.portfolio.register import Register
from coverlife.portfolio.result import BatchResult
from coverlife.portfolio.rows import Row
from coverlife.tables.grid import cell_text
from coverlife.tables.write import workbook_bytes
from coverlife.views import batch, readable, wording
from coverlife.web.messages import Choice
from coverlife.web.portfolio_messages import Entry, Member, Place, Ranked, Ranking, Verdict
from coverlife.web.portfolio_table import word_option
from coverlife.web.studies import shown

T = TypeVar("T")

_MAX_CARRIED = 10
_VERDICT_VALUES: dict[bool | None, Verdict] = {True: "meets", False: "misses", None: "not judged"}


def ranked_view(
    result: BatchResult, register: Register, own_notices: Sequence[Notice], check_cancelled: CancelCheck
) -> Ranked:
    table_notices = tuple(notice.worded(word_option) for notice in (*own_notices, *result.table_notices))
    result = replace(result, table_notices=table_notices)
    remarks: dict[tuple[str, str], int] = {}  # the position of each code and text
    columns = batch.ranking_figures(result)
    rankings: dict[tuple[str, str], Ranking] = {}
    for row, notices, _, member, faults in _until_cancelled(result.table.ranked(), check_cancelled):
        alternative, state = row["alternative"], row["limit_state"]
        if (alternative, state) not in rankings:
            rankings[alternative, state] = Ranking(
                alternative=alternative,
                limit_state=Choice(value=state, label=wording.LIMIT_STATE_TITLES[state]),
                places=[],
                chart=batch.chart_name(state),
            )
        critical = [
            (notice.code, notice.text) for notice in (*faults, *notices) if notice.severity == "grave"
        ]
        figures = [("", None) if row["error"] else figure_of(row) for figure_of in columns.values()]
        verdict = batch.verdict(row)
        place = Place(
            member=member,
            verdict=_verdict_value(row),
            label=str(verdict),
            tone=verdict.tone,
            figures=[Entry(text=text, order=order) for text, order in figures],
            remarks=[remarks.setdefault(remark, len(remarks)) for remark in dict.fromkeys(critical)],
            is_over_target=bool(row.get("over_target_today")),
        )
        rankings[alternative, state].places.append(place)
    carried = _carried(register)
    sheets = [
        replace(sheet, rows=_until_cancelled(sheet.rows, check_cancelled))
        for sheet in batch.sheets(result, "si")
    ]
    view = shown(
        result,
        batch.decision_sentences(result),
        batch.charts(result, "si"),
        word_option,
        batch.basis_blocks(result, "si", with_members=False),
    )
    return Ranked(
        result=view["result"],
        headings=list(columns),
        carried=[result.table.carried[at] for at in carried],
        members=[_member(register, index, carried) for index in range(len(register))],
        rankings=list(rankings.values()),
        remarks=[readable.sentence(text, word_option) for _, text in remarks],
        remark_codes=[code for code, _ in remarks],
        blocks=view["blocks"],
        answered=view["answered"],
        charts=view["charts"],
        notices=view["notices"],
        workbook=base64.b64encode(workbook_bytes(sheets)).decode(),
    )


def _until_cancelled(rows: Iterable[T], check_cancelled: CancelCheck) -> Iterator[T]:
    """Thousands of rows take seconds to write, and Stop must stop that too."""
    for row in rows:
        check_cancelled()
        yield row


def _verdict_value(row: Row) -> Verdict:
    if row["error"]:
        return "failed"
    return "no target" if row["target"] is None else _VERDICT_VALUES[row["meets_target"]]


def _carried(register: Register) -> list[int]:
    """Which of the carried columns the page shows, by position: the first few, with the inputs foremost."""
    used = {*register.columns.years.values(), *(given.column for given in register.columns.inputs)}
    used |= {column for column, _ in register.columns.lookups}
    positions = sorted(range(len(register.carried)), key=lambda at: register.carried[at] not in used)
    return positions[:_MAX_CARRIED]


def _member(register: Register, index: int, carried: Sequence[int]) -> Member:
    row, fields, cells = register.table.rows[index], register.carried_figures(index), []
    for at in carried:
        field, text = fields[at], cell_text(row.cells[register.carried[at].index])
        number = field if isinstance(field, int | float) and math.isfinite(field) else None
        cells.append(Entry(text=text, order=number))
    return Member(id=register.id_of(index), row=register.table.address(row.number), cells=cells)
