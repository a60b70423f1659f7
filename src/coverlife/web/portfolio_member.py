"""One member of a network as a project of its own."""

from collections.abc import Iterator, Mapping

from coverlife.errors import InputError, Problems, quoted, refuse
from coverlife.inputs.common import NAME
from coverlife.inputs.notation import PLAIN, Value
from coverlife.portfolio.columns import InputColumn
from coverlife.portfolio.register import Register, member_project
from coverlife.project.document import written_keys
from coverlife.project.project import Project, cases, files_of, variations_of
from coverlife.project.provenance import row_line
from coverlife.tables.grid import cell_text
from coverlife.views import readable
from coverlife.views.alternatives import grouped
from coverlife.web import project_files
from coverlife.web.messages import Opened

_LONGEST_NAME = 100


def opened_member(base: Project, register: Register, index: int, file: str) -> Opened:
    """The base with the row's values written in, under comments that say which they are."""
    if index >= len(register):
        raise refuse(f"There is no member number {index + 1}.", "Choose another.", "member")
    member, table = register.member(index), register.table
    Problems(member.problems).raise_any()
    varied = member_project(base, member)
    found = cases(varied)
    name = " ".join(register.id_of(index).split())[:_LONGEST_NAME]
    try:
        text = varied.set({NAME.key: name}).to_toml()
    except InputError as error:
        fix = "The ranking uses the row's value. To open it, leave out either that value or the table."
        raise refuse(error.problems[0].cause, fix, error.problems[0].where) from None
    filled = [given for given in register.columns.inputs if given.key in member.values]
    used = [given for given in filled if any(given.declared.key in case.inputs for case in found)]
    sources = dict(_sources(varied, register, index, used, file)) | dict(_looked_up(register, index, file))
    place = f"{table.address(table.rows[index].number)} of {quoted(file)}"
    heading = f"# Begun as the base project {quoted(base.name)}, with these values from {place}:"
    text = "\n".join([heading, *_row_lines(text, sources), "", text])
    notes = [f"From {place}: {', '.join(map(readable.label, sources)) or 'nothing but its name'}."]
    if idle := [readable.label(given.key) for given in filled if given not in used]:
        notes.append(f"The project does not use its value of: {', '.join(idle)}.")
    notes.append(f"All else is from the base project {quoted(base.name)}.")
    attached = files_of(base).attached
    tables = {path: attached[path] for path in project_files.tables_named(text) if path in attached}
    return project_files.opened("member.toml", text, tables, notes)


def _sources(
    varied: Project, register: Register, index: int, used: list[InputColumn], file: str
) -> Iterator[tuple[str, str]]:
    """For each input that the row gives, which part of it comes from which cell."""
    table, row = register.table, register.table.rows[index]
    for declared, own in grouped((given.declared, given) for given in used).items():
        cells = " and ".join(
            f"{table.where(row.number, given.column)} ({quoted(cell_text(row.cells[given.column.index]))})"
            for given in own
        )
        source = f"From {quoted(file)}, {cells}."
        readings = [change.reading for change in variations_of(varied) if change.key == declared.key]
        is_plain = all(isinstance(reading, Value) and reading.family == PLAIN for reading in readings)
        if declared.random and is_plain:
            parts = {given.part for given in own}
            if parts <= {"", "mean"}:
                source += " Any scatter is the base project's."
            elif parts <= {"sd", "cov"}:
                source += " The mean is the base project's."
        yield declared.key, source


def _looked_up(register: Register, index: int, file: str) -> Iterator[tuple[str, str]]:
    """For each input that a word of the row gives, which word that is."""
    table, row = register.table, register.table.rows[index]
    for column, lookup in register.columns.lookups:
        cell = row.cells[column.index]
        source = (
            f"The meaning of {quoted(cell_text(cell))} in {quoted(file)}, {table.where(row.number, column)}."
        )
        yield from ((key, source) for key in lookup.meaning(cell) or ())


def _row_lines(text: str, sources: Mapping[str, str]) -> list[str]:
    """A comment for each value that came from the row, by which the form shows its source."""
    base, others = written_keys(text)
    lines = (
        row_line(key, keys[key], sources[key]) for keys in (base, *others) for key in sources if key in keys
    )
    return list(dict.fromkeys(lines))
