"""Blocks on a terminal. A user's text is never read as markup."""

import io
import re
import textwrap
from collections.abc import Iterator, Sequence

from rich import box
from rich.cells import cell_len
from rich.console import Console, JustifyMethod
from rich.table import Table as RichTable
from rich.text import Text

from coverlife.document.parts import Block, Cell, Sentence, Table, tone_of

STYLES = {"plain": "", "good": "green", "bad": "red", "unsure": "yellow", "quiet": "dim"}
_CELL_STYLES = STYLES | {"good": "bold green", "bad": "bold red", "unsure": "bold yellow"}
_WIDTH = 100  # of prose, and of everything in a file or a pipe
_GAP, _HEADING_WIDTH, _LONGEST_WORD = 2, 16, 36
_TYPESET = "⁻⁰¹²³⁴⁵⁶⁷⁸⁹×√≤“”–"
_PLAIN = str.maketrans(dict(zip(_TYPESET, [*"-0123456789x", "sqrt ", "<=", '"', '"', "-"], strict=True)))


def _printable(text: str, style: str = "") -> Text:
    return Text("".join(c if c.isprintable() or c == "\n" else " " for c in text), style)


def _wrapped(text: str, width: int) -> str:
    """The text in lines, with no break inside "10 %", "2 × 10⁻¹²" or "2 1/4 in"."""
    bound = re.sub(r"(?<=\d) (?=[%×]|\d/\d)|(?<=\d/\d) |(?<=[×<>≤]) (?=\d)", "\0", _printable(text).plain)
    return textwrap.fill(bound, width, break_long_words=False, break_on_hyphens=False).replace("\0", " ")


def _encodable(text: str, encoding: str) -> str:
    """For a console whose code page lacks superscripts: "2.5 × 10⁻¹² m²/s" becomes "2.5e-12 m2/s"."""
    if _TYPESET.encode(encoding, "ignore").decode(encoding) == _TYPESET:
        return text
    return re.sub(r"(?<=\d) × 10(?=[⁻⁰¹²³⁴-⁹])|(?<=1)0(?=⁻)", "e", text).translate(_PLAIN)


def _for_encoding(block: Block, encoding: str) -> Block:
    if isinstance(block, Sentence):
        return Sentence(_encodable(block.text, encoding), block.tone)
    title, *columns = (_encodable(text, encoding) for text in (block.title, *block.columns))
    rows = tuple(tuple(Cell(_encodable(cell, encoding), tone_of(cell)) for cell in row) for row in block.rows)
    return Table(title, tuple(columns), rows, block.labels)


def paragraph(screen: Console, text: str, style: str = "") -> None:
    lines = _wrapped(_encodable(text, screen.encoding), min(screen.width, _WIDTH))
    screen.print(Text(lines, style), soft_wrap=True)


def console(*, stderr: bool = False) -> Console:
    made = Console(stderr=stderr, highlight=False, markup=False, emoji=False)
    if not made.is_terminal:
        made.width = _WIDTH
    return made


def show(screen: Console, heading: str, blocks: Sequence[Block], *, wraps: bool = True) -> None:
    if heading:
        paragraph(screen, heading, "bold underline")
    blocks = [_for_encoding(block, screen.encoding) for block in blocks]
    for previous, block in zip([None, *blocks], blocks, strict=False):
        if isinstance(block, Table):
            screen.print()
            paragraph(screen, block.title, "bold")
            for number, part in enumerate(_split_to_fit(block, screen.width)):
                if number:
                    screen.print()
                screen.print(part, crop=False)
        else:
            if not isinstance(previous, Sentence) or (block.tone == "quiet") != (previous.tone == "quiet"):
                screen.print()
            if wraps and "\n" not in block.text:
                paragraph(screen, block.text, STYLES[block.tone])
            else:
                screen.print(_printable(block.text, STYLES[block.tone]), soft_wrap=True)


def _least_widths(table: Table) -> list[int]:
    """Words and figures are never broken: only headings and labels wrap."""

    def least(index: int, cell: str) -> int:
        is_label = index < table.labels
        return min(_longest_word(cell), _LONGEST_WORD) if is_label else cell_len(cell)

    return [
        max(_longest_word(heading), *(least(index, row[index]) for row in table.rows), 1)
        for index, heading in enumerate(table.columns)
    ]


def _longest_word(text: str) -> int:
    return max(map(cell_len, _wrapped(text, 1).splitlines()), default=0)


def _split_to_fit(table: Table, width: int) -> Iterator[RichTable]:
    """One table, or as many as its columns need, each starting with the first column."""
    least, shown = _least_widths(table), [0]
    for index in range(1, len(least)):
        if len(shown) > 1 and sum(least[i] + _GAP for i in shown) + least[index] > width:
            yield _drawn(table, _column_widths(table, shown, least, width))
            shown = [0]
        shown.append(index)
    yield _drawn(table, _column_widths(table, shown, least, width))


def _column_widths(table: Table, shown: list[int], least: list[int], width: int) -> dict[int, int]:
    """The width of each column that is `shown`: its least, and a share of what room is left."""
    widths = {index: least[index] for index in shown}
    cells = {
        i: max((cell_len(line) for row in table.rows for line in row[i].split("\n")), default=0)
        for i in shown
    }
    headings = {index: min(cell_len(table.columns[index]), _HEADING_WIDTH) for index in shown}
    spare = width - sum(widths.values()) - _GAP * (len(shown) - 1)
    for wanted in (cells, headings):  # spare room goes to the cells first, a character at a time
        while spare > 0 and (short := [index for index in shown if widths[index] < wanted[index]]):
            widths[min(short, key=widths.__getitem__)] += 1
            spare -= 1
    return widths


def _drawn(table: Table, widths: dict[int, int]) -> RichTable:
    lines = any("\n" in cell for row in table.rows for cell in row)
    frame = box.HORIZONTALS if lines else box.SIMPLE_HEAD
    drawn = RichTable(box=frame, show_edge=False, pad_edge=False, show_lines=lines, padding=(0, 0, 0, 1))
    for index, width in widths.items():
        side: JustifyMethod = "left" if index < table.labels else "right"
        drawn.add_column(
            _printable(_wrapped(table.columns[index], width)), justify=side, overflow="fold", width=width
        )
    for row in table.rows:
        drawn.add_row(*(_printable(row[index], _CELL_STYLES[tone_of(row[index])]) for index in widths))
    return drawn


def as_text(heading: str, blocks: Sequence[Block]) -> str:
    output = io.StringIO()
    screen = Console(file=output, width=_WIDTH, force_terminal=False, force_jupyter=False)
    show(screen, heading, blocks)
    return "\n".join(line.rstrip() for line in output.getvalue().splitlines())
