"""Starter projects: the examples in the package, with each key explained from its declaration."""

import os
import re
import textwrap
from importlib.resources import files
from pathlib import Path

from coverlife.advice import advise, option
from coverlife.errors import InputError, Problem, did_you_mean, quoted, refuse
from coverlife.inputs.files import Files
from coverlife.project.project import Project, load, parse
from coverlife.project.schema import INPUTS
from coverlife.tables.atomic import write_atomically

TEMPLATES = {
    "marine": "A marine pier, by the fib model",
    "carbonation": "A facade that carbonates, sheltered and in the rain",
    "parking": "Protection options for a parking deck, on cost, in US units",
    "cracking": "A quay wall, to initiation and to cracking",
    "existing": "A bridge assessed from its cores and a cover survey",
    "repair": "An inspected deck: coat it, overlay it, or wait",
    "as-built": "New work accepted from its cover survey and diffusion tests",
}
EXAMPLE_LINE = '# Begun as the example "{}". While this line stays, reports and the web app mark its values.'
_NOTATION = """\
# A value is a number with its unit, "55 mm", or a distribution, "normal(55, 6) mm": mean and standard
# deviation. Others are lognormal(mean, cov=0.3), beta(mean, sd, lower, upper) and uniform(lower, upper).
# These values are only an example. "coverlife presets" lists published ones.
"""


def template(name: str) -> tuple[str, dict[str, bytes]]:
    """A template's text, and the tables that it names."""
    if name not in TEMPLATES:
        hint = f"{did_you_mean(name, TEMPLATES)} Use {', '.join(TEMPLATES)}.".strip()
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
            table = "" if header[1] == "alternative" else f"{header[1]}."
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
    contents = {Path(path): text.encode()} | {
        Path(path).with_name(table): data for table, data in tables.items()
    }
    taken = [file for file in contents if file.exists() and not overwrite]
    if taken := [
        file
        for file in taken
        if file == Path(path) or not file.is_file() or file.read_bytes() != contents[file]
    ]:
        raise InputError(
            *(
                Problem(
                    "The file exists.",
                    advise("Choose another place, or add ", option("force"), "."),
                    file=str(f),
                )
                for f in taken
            )
        )
    for file, data in contents.items():
        write_atomically(file, data)
    return load(path)
