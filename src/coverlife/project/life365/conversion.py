"""Puts the converted keys together as a commented project file, and checks that it can be run."""

import json
import os
import re
import textwrap
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

from coverlife.advice import advise, option
from coverlife.errors import InputError, Problem, located, quoted
from coverlife.inputs.files import Files
from coverlife.project.document import MAX_CASES
from coverlife.project.life365.keys import (
    Alternative,
    Conventions,
    Keys,
    alternative_of,
    base_keys,
    conventions_of,
    note_differences,
    stored_results,
)
from coverlife.project.life365.saved_file import MAX_BYTES, Fields, one_line, project_data
from coverlife.project.project import Project, cases, parse, parse_leniently
from coverlife.project.schema import FORMAT, TABLES
from coverlife.project.templates import explained
from coverlife.tables.atomic import write_atomically
from coverlife.tables.text import read_bytes

_WIDTH = 105
_LONGEST_NAME = 100


@dataclass(frozen=True)
class Imported:
    """A project file's text, and notes on whatever was assumed or could not be carried over."""

    text: str = field(repr=False)
    notes: tuple[str, ...]

    @cached_property
    def project(self) -> Project:
        """Raises InputError if a value is out of range; the notes then say which."""
        return parse(self.text, Files(Path.cwd()))


def import_life365(
    path: str | os.PathLike[str], output: str | os.PathLike[str] | None = None, *, overwrite: bool = False
) -> Imported:
    """Convert a JSON project of Life-365's web version. With an `output`, the project file is written there."""
    imported = convert(read_bytes(path, MAX_BYTES), os.fspath(path))
    if output is not None:
        if Path(output).exists() and Path(output).samefile(path):
            raise InputError(
                Problem("This would overwrite an input.", "Choose another name.", file=str(output))
            )
        if Path(output).exists() and not overwrite:
            fix = advise("Choose another name, or add ", option("force"), ".")
            raise InputError(Problem("The file exists.", fix, file=str(output)))
        write_atomically(output, imported.text.encode())
    return imported


def convert(data: bytes, name: str) -> Imported:
    """The content of the file called `name`, as a project."""
    with located(file=name):
        project = project_data(data)
        conventions = conventions_of(project)
        stem = one_line(Path(name).stem, _LONGEST_NAME)
        base = {"name": project.text("title", _LONGEST_NAME) or stem or "Untitled"}
        base |= base_keys(project, conventions)
        alternatives = _alternatives(project, conventions)
        project.problems.raise_any()
    body = explained("\n".join(_body(base, alternatives)))
    _check(body, project, alternatives, conventions)
    notes = tuple(dict.fromkeys(project.notes))
    return Imported("\n".join([*_heading(project, notes), "", body]), notes)


def _alternatives(project: Fields, conventions: Conventions) -> list[Alternative]:
    entries = project.child("alts").children("alt")
    if not 0 < len(entries) <= MAX_CASES:
        project.fault("alts.alt", f"There are {len(entries)} alternatives, not 1 to {MAX_CASES}.")
        return []
    every = [entry.child("alternative") if entry.has("alternative") else entry for entry in entries]
    written = [fields.text("name", _LONGEST_NAME) or f"Alternative {n}" for n, fields in enumerate(every, 1)]
    found: list[Alternative] = []
    for fields, name in zip(every, written, strict=True):
        taken = {earlier.name for earlier in found}
        if name in taken:
            shared = name
            name = _numbered(shared, {*taken, *written})
            project.note(f"Two alternatives are called {quoted(shared)}. The second is now {quoted(name)}.")
        found.append(alternative_of(name, replace(fields, subject=quoted(name)), conventions))
    return found


def _numbered(name: str, taken: set[str]) -> str:
    number = 2
    while f"{name} ({number})" in taken:
        number += 1
    return f"{name} ({number})"


def _check(body: str, project: Fields, alternatives: list[Alternative], conventions: Conventions) -> None:
    """Read the converted project, and note each fault. It is not refused, since it is easiest to correct there."""
    converted, problems = parse_leniently(body, Files())
    with problems.gather():
        for alternative, case in zip(alternatives, cases(converted), strict=True):
            if not alternative.is_custom:
                note_differences(alternative, case, conventions)
    for problem in problems:
        project.note(f"Correct this before the project can run: {problem}")


def _heading(project: Fields, notes: Iterable[str]) -> list[str]:
    labels = {"description": "Description", "doneByName": "Analyst", "date": "Date", "baseYear": "Year 0"}
    lines = _comment("Imported from Life-365.")
    for name, label in labels.items():
        if text := project.text(name, 1000):
            lines += _comment(f"{label}: {text}")
    lines += ["#", "# Assumed, or not carried over:"]
    return lines + [line for note in notes for line in _comment(note, "# - ", "#   ")]


def _body(base: Keys, alternatives: list[Alternative]) -> list[str]:
    lines = [f"format = {FORMAT}", *(_line(key, value) for key, value in base.items() if "." not in key)]
    for table in TABLES:
        if keys := [key for key in base if key.startswith(f"{table}.")]:
            lines += ["", f"[{table}]"]
        for key in keys:
            if key.endswith(".cov"):
                lines += _comment("This coefficient of variation applies to the value that each mix gives.")
            lines.append(_line(key.removeprefix(f"{table}."), base[key]))
    for alternative in alternatives:
        lines += ["", "[[alternative]]", f"name = {_string(alternative.name)}"]
        lines += _comment(alternative.fields.text("description", 1000))
        lines += _comment(stored_results(alternative))
        lines += [_line(key, value) for key, value in alternative.keys.items()]
    return lines


def _line(key: str, value: str) -> str:
    is_number = key != "name" and re.fullmatch(r"\d+(\.\d+)?", value)
    return f"{key} = {value if is_number else _string(value)}"


def _string(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)  # for printable text, JSON's escapes are TOML's


def _comment(text: str, first: str = "# ", later: str = "# ") -> list[str]:
    return textwrap.wrap(text, _WIDTH, initial_indent=first, subsequent_indent=later, break_on_hyphens=False)
