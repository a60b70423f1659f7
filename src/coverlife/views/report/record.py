"""What it takes to repeat a run: the project file, the tables that it names, and the command."""

import hashlib
import json
import platform
import re
import shlex
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import PureWindowsPath

import numpy as np
import scipy

from coverlife._version import __version__
from coverlife.document.parts import Attachment, Part, Sentence, Table, Verbatim
from coverlife.errors import InputError
from coverlife.inputs.file_lists import FileList
from coverlife.inputs.resolver import Variation
from coverlife.inputs.units import UnitSystem
from coverlife.project.editing import toml_value
from coverlife.project.project import Project, cases, file_name_of, files_of, text_of, variations_of

_LARGEST_ATTACHMENT = 5_000_000  # bytes; a larger table is named with its checksum only


@dataclass(frozen=True)
class Record:
    """The project file, by `name` and `text`, with the content of the tables that it names."""

    name: str
    text: str
    changes: tuple[str, ...]  # KEY=VALUE, for those that a file cannot hold
    tables: dict[str, bytes]
    units: UnitSystem
    withheld: tuple[str, ...]  # tables from outside the project's folder

    @property
    def command(self) -> str:
        options = "".join(f" --set {_argument(change)}" for change in self.changes)
        units = " --units us" if self.units == "us" else ""
        return f"coverlife report {_argument(self.name)}{options}{units} -o report.pdf"

    @property
    def files(self) -> dict[str, bytes]:
        return {self.name: self.text.encode(), **self.tables}

    @property
    def checksums(self) -> tuple[tuple[str, str], ...]:
        found = [(name, hashlib.sha256(content).hexdigest()) for name, content in self.files.items()]
        return (*found, *((name, "none, and not attached") for name in self.withheld))

    @property
    def attachments(self) -> tuple[Attachment, ...]:
        found: dict[str, bytes] = {}
        for path, content in self.files.items():
            name = PureWindowsPath(path).name  # which takes either kind of slash
            if name in found:
                name = f"{len(found)}-{name}"
            if path == self.name or len(content) <= _LARGEST_ATTACHMENT:
                found[name] = content
        return tuple(Attachment(*item) for item in found.items())


def record_of(project: Project, units: UnitSystem) -> Record:
    changes: tuple[str, ...] = ()
    try:
        text = project.to_toml()
    except InputError:
        text, changes = text_of(project), tuple(map(_change, variations_of(project)))
    files = files_of(project)
    named = dict.fromkeys(name for case in cases(project) for name in case.file_names)
    used = [table for table in named if table in files.understood]
    withheld = tuple(filter(files.withholds, used))
    tables = {table: files.read(table) for table in used if table not in withheld}
    name = PureWindowsPath(file_name_of(project)).name or "project.toml"
    return Record(name, text, changes, tables, units, withheld)


def _change(variation: Variation) -> str:
    reading = variation.reading
    value = str(reading) if isinstance(reading, FileList) else toml_value(reading)
    key = f"{variation.key}.{variation.part}".rstrip(".")
    return f"{key}={json.dumps(value) if isinstance(value, list) else value}"


def _argument(text: str) -> str:
    """A text as an argument for a shell: in double quotes, which suit every shell, unless one would act on it."""
    if re.fullmatch(r"[\w.=-]+", text):
        return text
    if re.search(r'["$`\\!]', text):
        return shlex.quote(text)
    return f'"{text}"'


def versions() -> str:
    return (
        f"coverlife {__version__}, with Python {platform.python_version()}, NumPy {np.__version__} and "
        f"SciPy {scipy.__version__}"
    )


def repeating(record: Record, *, with_listing: bool) -> Iterator[Part]:
    held = (
        "A file cannot hold this run's changes to measured inputs, so the project file is as it was entered "
        "and the command makes the changes."
        if record.changes
        else "The project file includes any changes and options that were given for this run."
    )
    text = f"Calculated by {versions()}. The files below are attached to this report. {held}"
    if record.tables:
        text += " Save each table under its name, relative to the project file."
    if len(record.attachments) < len(record.files):
        text += " A table over 5 MB is not attached."
    if record.withheld:
        text += " A table from outside the project's folder is not attached: ask the author for it."
    yield Sentence(f"{text} To repeat the run, save the files and give the command:")
    yield Verbatim(record.command)
    yield Table("", ("File", "SHA-256 checksum"), record.checksums, 2)
    if with_listing:
        yield Verbatim(record.text.replace("\r\n", "\n").rstrip())
