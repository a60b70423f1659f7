"""Digests of all that the results depend on, so that a resumed run can tell what has changed."""

import hashlib
from collections.abc import Iterable, Iterator
from itertools import chain

import numpy
import scipy

from coverlife._version import __version__
from coverlife.errors import InputError
from coverlife.project.project import Project, files_of, layers_of, variations_of
from coverlife.studies.batch.attachments import fresh_files, named_by_members
from coverlife.studies.batch.members import Members
from coverlife.studies.batch.work import Figures, Job, Outcome


def fingerprint(project: Project, job: Job, members: Members) -> dict[str, str]:
    """By the words that name each part in a message. Comments and layout do not count."""
    table = members.table
    return {
        "the version of coverlife, NumPy or SciPy": _digest(
            [__version__, numpy.__version__, scipy.__version__, Figures._fields, Outcome._fields]
        ),
        "the project": _digest(layers_of(project)),
        "the options": _digest([variations_of(project), job.options, files_of(project).is_guarded]),
        "the members table": _digest(chain([table.columns, table.decimal], table.rows)),
        "the reading of its columns": _digest(_meanings(members)),
        "a file that the project or a member names": _digest(_files(project, job, members)),
    }


def _meanings(members: Members) -> Iterator[object]:
    yield members.headings.id.index
    yield members.headings.built and members.headings.built.index
    for override in members.headings.overrides:
        yield override.column.index, override.key, override.unit


def _files(project: Project, job: Job, members: Members) -> Iterator[object]:
    for name in chain(files_of(job.project).attached, named_by_members(members)):
        try:
            yield name, hashlib.sha256(fresh_files(project).read(name)).hexdigest()
        except InputError:
            yield name, None


def _digest(parts: Iterable[object]) -> str:
    digest = hashlib.sha256()
    for part in parts:
        digest.update(repr(part).encode())
    return digest.hexdigest()
