"""Starter projects, with each key explained; and which values of a project are still those of its starter."""

import os
import re
import textwrap
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from pathlib import Path

from coverlife.advice import advise, option
from coverlife.errors import InputError, Problem, did_you_mean, listed, quoted, refuse
from coverlife.inputs.case import Case, Resolved
from coverlife.inputs.common import CLIENT, METHOD, NAME
from coverlife.inputs.declaration import Input
from coverlife.inputs.files import Files
from coverlife.inputs.notation import Value
from coverlife.notices import Notice, grave
from coverlife.project.document import LISTS
from coverlife.project.project import Project, labels_of, load, parse, resolved, text_of
from coverlife.project.provenance import Part, part_kept
from coverlife.project.schema import INPUTS, MODEL
from coverlife.tables.atomic import write_atomically

TEMPLATES = {
    "marine": "A marine pier, by the fib model",
    "zones": "A bridge pier with two zones, and two concretes on offer",
    "carbonation": "A facade that carbonates, sheltered and in the rain",
    "parking": "Protection options for a parking deck, on cost, in US units",
    "cracking": "A quay wall, to initiation and to cracking",
    "existing": "A bridge assessed from its cores and a cover survey",
    "repair": "An inspected deck: coat it, overlay it, or wait",
    "condition": "A damaged deck from 1991: which treatment, and in which year",
    "as-built": "New work accepted from its cover survey and diffusion tests",
    "thin-cover": "New work in which one pour has too little cover, and its remedy",
}
# Unlike the others, this one runs only with its register.
NETWORK = "network"
STARTERS = TEMPLATES | {NETWORK: "Twelve bridge decks in a register, to rank and to programme"}
EXAMPLE_LINE = '# Begun as the example "{}". While this line stays, reports and the web app mark its values.'
_NOTATION = """\
# A value is a number with its unit, "55 mm", or a distribution, "normal(55, 6) mm": mean and standard
# deviation. Others are lognormal(mean, cov=0.3), beta(mean, sd, lower, upper) and uniform(lower, upper).
# These values are only an example. "coverlife presets" lists published ones.
"""
_MOST_NAMED = 5
_PARTS: tuple[Part, ...] = ("value", "mean", "scatter")


def template(name: str) -> tuple[str, dict[str, bytes]]:
    """A template's text, and the tables that it names."""
    if name not in STARTERS:
        hint = f"{did_you_mean(name, STARTERS)} Use {', '.join(STARTERS)}.".strip()
        raise refuse(f"{quoted(name)} is not a template.", hint)
    folder = files("coverlife") / "examples"
    text = (folder / f"{name}.toml").read_text(encoding="utf-8")
    tables = {table: (folder / table).read_bytes() for table in re.findall(r'"([\w-]+\.csv)"', text)}
    return f"{_NOTATION}{EXAMPLE_LINE.format(name)}\n\n{explained(text)}", tables


def explained(text: str) -> str:
    """A project's text with a comment above the first use of each key."""
    lines, table, seen = [], "", {"name"}
    for line in text.splitlines():
        if header := re.fullmatch(r"\[+(\w+)\]+", line):
            table = "" if header[1] in LISTS else f"{header[1]}."
        elif (key := table + line.partition(" = ")[0]) in INPUTS and key not in seen:
            seen.add(key)
            choices = (
                f" One of: {', '.join(INPUTS[key].choices)}." if 0 < len(INPUTS[key].choices) < 12 else ""
            )
            comment = f"{INPUTS[key].label}. {INPUTS[key].help}{choices}"
            lines += textwrap.wrap(
                comment, 105, initial_indent="# ", subsequent_indent="# ", break_on_hyphens=False
            )
        lines.append(line)
    return "\n".join(lines) + "\n"


def new(
    name: str = "marine", path: str | os.PathLike[str] | None = None, *, overwrite: bool = False
) -> Project:
    """A starter project, such as "marine" or "carbonation". With a `path`, it is written there."""
    text, tables = template(name)
    if path is None:
        return parse(text, Files(Path.cwd(), tables))
    main = Path(path)
    contents = {main: text.encode()} | {main.with_name(table): data for table, data in tables.items()}
    # Starters share their tables, so one that is there already, unchanged, is in nobody's way.
    unchanged = {file for file, data in contents.items() if file != main and _holds(file, data)}
    if not overwrite and (taken := [file for file in contents if file.exists() and file not in unchanged]):
        fix = advise("Choose another place, or add ", option("force"), ".")
        raise InputError(*(Problem("The file exists.", fix, file=str(file)) for file in taken))
    for file, data in contents.items():
        write_atomically(file, data)
    return load(path)


def _holds(file: Path, data: bytes) -> bool:
    return file.is_file() and file.read_bytes() == data


@dataclass(frozen=True)
class Example:
    """The starter that a project began as, and the values that it enters."""

    name: str
    written: tuple[Resolved, ...]  # by any of its alternatives, since one may have been renamed or copied

    @property
    def title(self) -> str:
        return STARTERS[self.name]

    def part_of(self, used: Resolved) -> Part | None:
        """How much of an input is still this example's."""
        declared = used.declared
        if used.origin != "written" or declared in (NAME, MODEL):
            return None
        own = [written for written in self.written if written.declared == declared]
        if any(written.reading == used.reading for written in own):
            return "value"
        if not isinstance(used.reading, Value) or used.reference:
            return None
        parts = {part_kept(declared, used.reading, written.text()) for written in own}
        return next((part for part in _PARTS if part in parts), None)

    def left_in(self, found: Iterable[Case]) -> dict[Input, Part]:
        """The inputs that are still this example's, wholly or in part, apart from the analysis and the report."""
        left: dict[Input, Part] = {}
        for used in (used for case in found for used in case.inputs.values()):
            if used.declared.table not in (METHOD.table, CLIENT.table) and (part := self.part_of(used)):
                left.setdefault(used.declared, part)
        return left


def example_behind(text: str) -> Example | None:
    """The example that the text's own comment names. Deleting that line makes every value the user's."""
    lines = set(re.split(r"\r?\n", text))
    return next((_example(name) for name in STARTERS if EXAMPLE_LINE.format(name) in lines), None)


def without_example(text: str) -> str:
    marks = {EXAMPLE_LINE.format(name) for name in STARTERS}
    return "".join(line for line in text.splitlines(keepends=True) if line.rstrip("\r\n") not in marks)


def example_notices(project: Project) -> Iterator[Notice]:
    """A notice of the example's values that remain, for a report, whose reader cannot see how the project began."""
    example = example_behind(text_of(project))
    if example is None:
        return
    left = example.left_in(_cases(project))
    if not left:
        return
    names = [
        declared.label if part == "value" else f"{declared.label} (its {part})"
        for declared, part in left.items()
    ]
    yield grave(
        f"The result rests on example values from the starter “{example.title}”: {listed(names, _MOST_NAMED)}. "
        "Replace them with your own.",
        *left,
        code="example-values-remain",
    )


def _cases(project: Project) -> Iterator[Case]:
    """Its cases as far as they can be resolved, since the base of a network lacks what its rows supply."""
    return (resolved(project, index)[0] for index in range(len(labels_of(project))))


@cache
def _example(name: str) -> Example:
    used = (used for case in _cases(new(name)) for used in case.inputs.values())
    return Example(name, tuple(value for value in used if value.origin == "written"))
