"""The files that the base project and the members name, read here so that workers need no paths."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace

from coverlife.errors import InputError, Problems
from coverlife.inputs.files import Files
from coverlife.project.project import Project, files_of, resolved, with_files
from coverlife.project.schema import INPUTS
from coverlife.studies.batch.members import Member, Members
from coverlife.studies.batch.work import Task
from coverlife.tables.grid import cell_text


def _names_a_file(key: str, text: str) -> bool:
    return key in INPUTS and INPUTS[key].names_a_file(text)


def fresh_files(project: Project) -> Files:
    """Files keeps all that it reads, so each use takes its own and memory stays flat."""
    files = files_of(project)
    return Files(files.folder, files.attached, is_guarded=files.is_guarded, outside=files.outside)


def self_contained(project: Project) -> Project:
    """The project with the content of its files in place of their folder."""
    files, attached, named = files_of(project), {}, set()
    for index in range(len(project.alternatives)):
        for name in resolved(project, index)[0].file_names:
            named.add(name)
            with suppress(InputError):  # every member may name another
                attached[name] = files.read(name)
    return with_files(project, Files(None, attached, outside=filter(files.withholds, named)))


def named_by_members(members: Members) -> Iterator[str]:
    for override in members.headings.overrides:
        if override.declared.file != "never":
            names = dict.fromkeys(cell_text(row.cells[override.column.index]) for row in members.table.rows)
            yield from (name for name in names if _names_a_file(override.key, name))


def task_of(project: Project, start: int, members: Iterable[Member]) -> Task:
    files, attached, checked = fresh_files(project), {}, []
    for member in members:
        problems = Problems(member.problems)
        for key, name in member.values.items():
            if _names_a_file(key, name):
                with problems.gather(key), files.as_table(name) as data:
                    attached[name] = data
        checked.append(replace(member, problems=tuple(problems)))
    return Task(start, tuple(checked), attached, frozenset(filter(files.withholds, attached)))
