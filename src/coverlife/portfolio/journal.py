"""The finished members on disk, from which a stopped run resumes.

Each line is a checksum and JSON. The first holds the fingerprint of the inputs, and each other one the result of a
task. Lines are only ever added, so a kill or a power cut can spoil nothing but the end, which the next run cuts off.
"""

import errno
import hashlib
import json
import os
import sys
import zlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from io import FileIO
from itertools import chain
from pathlib import Path
from typing import Any

import numpy
import scipy

from coverlife._version import __version__
from coverlife.errors import InputError, Problem
from coverlife.notices import Notice, note
from coverlife.numerics import Array
from coverlife.portfolio.calculation import Job, uncached_files
from coverlife.portfolio.register import Register
from coverlife.project.project import Project, files_of, layers_of, variations_of

SUFFIX = ".resume"

# Raise this whenever a record's fields or their meaning change, so that older records are never mixed in.
_FORMAT = 5
_VERSION = "the version of coverlife, NumPy or SciPy"


class Journal:
    """The journal of one results file. It is locked while open, and the system frees the lock however a run ends."""

    def __init__(self, output: Path, path: Path | None = None) -> None:
        self._output, self.path = output, path or output.with_name(output.name + SUFFIX)
        self._changed: list[str] = []  # the parts of the fingerprint that differ from an earlier run's
        self.is_worth_keeping = True
        with self._explaining_errors():
            self._file = self._open_locked()

    def resume(self, fingerprint: Mapping[str, str]) -> Iterator[Any]:
        """The records of an earlier run with this fingerprint. Read them all before the first `add`."""
        valid_bytes, self.is_worth_keeping = 0, False
        with self._explaining_errors():
            with os.fdopen(self._file.fileno(), "rb", closefd=False) as lines:
                lines.seek(0)
                earlier = _decoded(heading := lines.readline())
                if isinstance(earlier, dict):
                    self._changed = [part for part in fingerprint if earlier.get(part) != fingerprint[part]]
                if earlier == fingerprint:
                    valid_bytes = len(heading)
                    while (record := _decoded(line := lines.readline())) is not None:
                        valid_bytes, self.is_worth_keeping = valid_bytes + len(line), True
                        yield record
            self._file.truncate(valid_bytes)
        if not valid_bytes:
            self._write(fingerprint)

    def notices(self) -> Iterator[Notice]:
        """Why `resume` did not use the records that it found."""
        if self._changed:
            # Another version may digest the same inputs differently, so nothing is then known of the other parts.
            changed = _VERSION if _VERSION in self._changed else " and ".join(self._changed)
            text = f"Every member was calculated again, since {changed} had changed after the earlier run."
            yield note(text, code="run-not-resumed")

    def add(self, record: object) -> None:
        """Save anything that is made of JSON's types, arrays and notices."""
        self.is_worth_keeping = True
        self._write(record)

    def close(self) -> None:
        # Windows cannot remove an open file. Elsewhere it must go while it is locked.
        if sys.platform == "win32":
            self._file.close()
        if not self.is_worth_keeping:
            with suppress(OSError):
                self.path.unlink()
        self._file.close()

    def _write(self, record: object) -> None:
        text = json.dumps(record, separators=(",", ":"), default=_as_json).encode()
        line = b"%08x %s\n" % (zlib.crc32(text), text)
        with self._explaining_errors():
            while line:
                line = line[self._file.write(line) :]

    def _open_locked(self) -> FileIO:
        while True:
            file = FileIO(self.path, "a+")
            if not _lock(file):
                file.close()
                cause = "Another run is working on these results."
                fix = "Wait for it, stop it, or choose another name."
                raise InputError(Problem(cause, fix, file=str(self._output)))
            # The run that held the lock may have removed the file since it was opened here.
            with suppress(FileNotFoundError):
                if os.path.samestat(os.fstat(file.fileno()), self.path.stat()):
                    return file
            file.close()

    @contextmanager
    def _explaining_errors(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            cause = f"The finished members cannot be saved here: {error.strerror or error}."
            fix = "Put that right and run the same command again, or choose another folder."
            raise InputError(Problem(cause, fix, file=str(self.path))) from None


def _as_json(part: Notice | Array) -> object:
    return part.to_dict() if isinstance(part, Notice) else part.tolist()


def _lock(file: FileIO) -> bool:
    """Lock the file. False means that another run holds it."""
    try:
        if sys.platform == "win32":
            import msvcrt

            file.seek(0)
            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:  # any other error is a network drive without locks, which is no reason to stop
        return error.errno not in (errno.EAGAIN, errno.EACCES)
    return True


def _decoded(line: bytes) -> Any:
    """The record in a line, or None if the line is cut short or damaged."""
    text = line[9:-1]
    return json.loads(text) if text and line == b"%08x %s\n" % (zlib.crc32(text), text) else None


def fingerprint(project: Project, job: Job, register: Register) -> dict[str, str]:
    """Digests of all that the results depend on, each under the words that name it in a message.

    Comments and layout in the project file do not count.
    """
    table, columns = register.table, register.columns
    ids = map(register.id_of, range(len(register)))
    roles = [columns.ids, columns.years, *((given.column, given.key, given.unit) for given in columns.inputs)]
    return {
        _VERSION: _digest([__version__, _FORMAT, numpy.__version__, scipy.__version__]),
        "the project": _digest(layers_of(project)),
        "the options": _digest([variations_of(project), job.options, files_of(project).is_guarded]),
        "the members table": _digest(chain([table.columns, table.decimal], table.rows)),
        "the reading of its columns": _digest(chain(roles, ids)),
        "a file that the project or a member names": _digest(_file_digests(project, job, register)),
    }


def _file_digests(project: Project, job: Job, register: Register) -> Iterator[object]:
    for name in chain(files_of(job.project).attached, register.file_names()):
        try:
            yield name, hashlib.sha256(uncached_files(project).read(name)).hexdigest()
        except InputError:
            yield name, None


def _digest(parts: Iterable[object]) -> str:
    digest = hashlib.sha256()
    for part in parts:
        digest.update(repr(part).encode())
    return digest.hexdigest()
