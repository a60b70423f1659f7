"""Several files under one key of an inspection, each perhaps with its own age and reading options.

    profiles = [{ file = "cores-2011.csv", age = "20 years" }, "cores-2026.csv"]

Where only text can be given, as in a form, `--set` or a register's cell, it is the same list on one line.
"""

import json
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, replace

from coverlife.errors import InputError, quoted, refuse
from coverlife.inputs.declaration import Input

MAX_FILES = 20
_HOW = (
    'Enter it as in ["north.csv", { file = "south.csv", sheet = "Results" }], with forward slashes in paths.'
)


@dataclass(frozen=True)
class FileEntry:
    """`settings` are keys of [inspection], by their names, that hold for this file alone."""

    file: str
    settings: tuple[tuple[str, str], ...] = ()

    def __str__(self) -> str:
        pairs = (f"{name} = {_in_quotes(text)}" for name, text in (("file", self.file), *self.settings))
        return f"{{ {', '.join(pairs)} }}" if self.settings else _in_quotes(self.file)


@dataclass(frozen=True)
class FileList:
    entries: tuple[FileEntry, ...]

    def __str__(self) -> str:
        return f"[{', '.join(map(str, self.entries))}]"

    def rows(self) -> list[str | dict[str, str]]:
        """As a project file holds it."""
        return [
            {"file": entry.file, **dict(entry.settings)} if entry.settings else entry.file
            for entry in self.entries
        ]

    def renamed(self, names: Mapping[str, str]) -> "FileList":
        return FileList(
            tuple(replace(entry, file=names.get(entry.file, entry.file)) for entry in self.entries)
        )


def _in_quotes(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


def file_list(declared: Input, raw: object) -> FileList | None:
    """What is entered under the key as a list, or None if it is no list. Its settings are not checked here."""
    if declared.file != "always":
        return None
    if isinstance(raw, FileList):
        return raw
    if isinstance(raw, str) and (text := raw.strip()) and text[0] + text[-1] in ("[]", "{}"):
        try:
            raw = tomllib.loads(f"files = {text}")["files"]
        except (ValueError, RecursionError):
            raise refuse(f"{quoted(text)} is not a list of files.", _HOW) from None
    if isinstance(raw, dict):
        raw = [raw]
    if not isinstance(raw, list | tuple):
        return None
    if not raw:
        raise refuse("The list of files is empty.", 'Name a file, or enter "none".')
    if len(raw) > MAX_FILES:
        raise refuse(f"The list has more than {MAX_FILES} files.", "Join some of them into one table.")
    return FileList(tuple(map(_entry, raw)))


def _entry(raw: object) -> FileEntry:
    keys = dict(raw) if isinstance(raw, dict) else {"file": raw}
    file = keys.pop("file", None)
    if not isinstance(file, str) or not file.strip() or not file.strip().isprintable():
        raise refuse("An entry of the list names no file.", _HOW)
    texts = ("; ".join(map(str, value)) if isinstance(value, list) else str(value) for value in keys.values())
    return FileEntry(file.strip(), tuple(zip(map(str, keys), texts, strict=True)))


def entries_of(declared: Input, raw: object) -> tuple[FileEntry, ...]:
    """The files that are named under a key, whether one or a list. A faulty list names none."""
    try:
        if listed := file_list(declared, raw):
            return listed.entries
    except InputError:
        return ()
    name = str(raw).strip()
    return (FileEntry(name),) if declared.names_a_file(name) else ()


def files_named(declared: Input, raw: object) -> list[str]:
    return [entry.file for entry in entries_of(declared, raw)]
