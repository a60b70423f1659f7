"""Words the reader's questions and notices for the sheet, with a button for each answer that they offer."""

import re
from collections.abc import Iterator, Mapping, Sequence

from coverlife.advice import Advice, Option, advise, options_in
from coverlife.errors import Problem
from coverlife.inputs.declaration import Input
from coverlife.inputs.reader_options import READER_OPTIONS
from coverlife.mechanisms.inspection_files import split_entries
from coverlife.tables.layout import Statement, parse_layout, pin_for
from coverlife.tables.reading import UNUSED, TableReading
from coverlife.views import readable
from coverlife.web.inspection_tables import NONE, option_keys
from coverlife.web.remedies import beyond_the_page
from coverlife.web.sheet_messages import Piece, Remark, Setting

# The options that have a box of their own: its label, and what holds while it is empty.
_BOXES = {
    "age": ("Age of exposure", "from the table"),
    "initial": ("Initial chloride", "fitted"),
    "skip": ("Points to skip", "1"),
    "diffusion_age": ("Age at the tests", "from the table"),
    "diffusion_temperature": ("Temperature of the tests", "from the table"),
}
_LISTS = ("decimal", "chloride_as", "below_limit")
_ON_THE_SHEET = {  # by how an option's name ends
    "_column": "a click on its column",
    "_counts": "a click on its column",
    "_unit": "a click on its column",
    "_rows": "a click on their numbers",
    "sheet": "a click on its tab",
    "layout": "a click on the sheet",
    "where": "the filter",
    "exclude": "the ticks",
}
_MOST_STATEMENTS_NAMED = 2


def known_options(table: Input) -> list[str]:
    """All that the page takes for a kind of table. Only cores have an initial chloride."""
    keys = option_keys(table)
    return [*keys, *(["initial"] if "skip" in keys else [])]


def settings_for(table: Input, options: Mapping[str, str]) -> Iterator[Setting]:
    """The boxes and lists beside the sheet, and one for every other option that is given, so that it can be removed."""
    keys = option_keys(table)
    for name in known_options(table):
        if name in _BOXES:
            yield Setting(
                name=name, label=_BOXES[name][0], placeholder=_BOXES[name][1], is_usual=name.endswith("age")
            )
        elif name in _LISTS:
            option = READER_OPTIONS[name]
            yield Setting(name=name, label=option.label, choices=list(option.choices))
        elif name in options and not name.endswith(("layout", "where", "exclude")):
            yield Setting(name=name, label=keys[name].label)


def as_words(wanted: Option) -> str:
    """An option in running text, where it cannot be a button."""
    name = wanted.name.removeprefix("inspection.")
    if name in _BOXES or name in _LISTS:
        return f"“{_BOXES[name][0] if name in _BOXES else READER_OPTIONS[name].label}”"
    places = (words for ending, words in _ON_THE_SHEET.items() if name.endswith(ending))
    return next(places, beyond_the_page(wanted))


def question_of(problem: Problem, table: Input | None, options: Mapping[str, str]) -> Remark:
    place = "" if options_in(problem.where) or not problem.where else f"{problem.where}: "
    return remark_of(advise(place[:1].upper() + place[1:], problem.cause, " ", problem.fix), table, options)


def remark_of(text: str, table: Input | None, options: Mapping[str, str]) -> Remark:
    """`options` are those with which the table was read."""
    pieces: list[Piece] = []
    for part in text.parts if isinstance(text, Advice) else [text]:
        if isinstance(part, str):
            pieces.append(Piece(text=readable.sentence(part)))
            continue
        answers = _answers(part, table, options)
        is_click = not answers and as_words(part).startswith("a click")
        if pieces and (answers or is_click):
            pieces[-1].text = _leading_to_a_choice(pieces[-1].text, "it by " if is_click else "")
        pieces += answers or [Piece(text=as_words(part))]
    return Remark(text="".join(piece.text for piece in pieces), pieces=pieces)


def _leading_to_a_choice(text: str, more: str) -> str:
    """An option is given on the command line, and chosen in the page."""
    for typed, chosen in (("Give ", "Choose "), (" give ", " choose ")):
        if text.endswith(typed):
            return text.removesuffix(typed) + chosen + more
    return text


def _answers(wanted: Option, table: Input | None, options: Mapping[str, str]) -> list[Piece]:
    name, value = wanted.name.removeprefix("inspection."), "; ".join(wanted.values)
    if table is None or name not in known_options(table):
        return []
    if not value:
        choices = READER_OPTIONS[name].choices if name in _LISTS else ()
        return [Piece(text=choice, options={name: choice}) for choice in choices]
    if name == "layout":
        label = _described(_added(value, options))
    elif name.endswith(("_column", "_counts")):
        label = "no such column" if value == NONE else " and ".join(map(_column_called, wanted.values))
    elif name.endswith("_rows"):
        label = f"rows {value}"
    else:
        label = value
    return [Piece(text=label, options={name: value})]


def _column_called(name: str) -> str:
    return f"column {name}" if re.fullmatch(r"[A-Z]{1,2}", name) else name


def _added(layout: str, options: Mapping[str, str]) -> list[Statement]:
    """An answer repeats the layout so far, and then adds its own statements."""
    given = split_entries(options.get("layout", ""))
    entries = split_entries(layout)
    added = entries[len(given) :] if entries[: len(given)] == given else entries
    return [statement for statement in parse_layout(added) if statement.value]


def _described(statements: Sequence[Statement]) -> str:
    """A column that gives way to another goes without saying."""
    named = [statement for statement in statements if statement.value != UNUSED] or statements
    values = {statement.value for statement in named}
    if len(named) > 1 and len(values) == 1 and all(statement.subject == "column" for statement in named):
        places = ", ".join(statement.places for statement in named)
        return f"columns {places} {'' if values == {UNUSED} else 'as '}{values.pop()}"
    return ", ".join(map(_statement_in_words, named[:_MOST_STATEMENTS_NAMED]))


def _statement_in_words(statement: Statement) -> str:
    subject = re.split(r" ?['=]", statement.text)[0][:40]
    if statement.subject in ("sheet", "column") and statement.pin:
        subject += f" “{statement.pin}”"
    is_role = not statement.is_fate and statement.value != UNUSED
    return f"{subject} {'as ' if is_role else ''}{statement.value} {statement.unit}".strip()


def columns_asked_about(
    problems: Sequence[Problem], reading: TableReading, options: Mapping[str, str]
) -> dict[tuple[str, int], str]:
    """The cause of each question, by the sheet and the index of every column that it offers or points at."""
    asked: dict[tuple[str, int], str] = {}
    for problem in problems:
        offered = options_in(problem.fix)
        names = [name for wanted in offered if wanted.name.endswith("_column") for name in wanted.values]
        statements = [
            statement
            for wanted in offered
            if wanted.name == "layout"
            for statement in _added("; ".join(wanted.values), options)
            if statement.subject in ("column", "row") and not statement.is_fate
        ]
        for sheet in reading.used_sheets:
            table = sheet.table
            letters = [found.places for found in statements if found.sheet in ("", pin_for(sheet.name))]
            columns = [column for name in names for column in table.find(name)]
            columns += [
                column
                for column in table.columns
                if column.letters in letters or problem.where == table.where(table.header_row, column)
            ]
            asked |= {(sheet.name, column.index): str(problem.cause) for column in columns}
    return asked
