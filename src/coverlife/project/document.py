"""Parses the text of a project file into its keys, after undoing what a word processor may have done to it."""

import re
import tomllib
from collections.abc import Iterable
from typing import Any

from coverlife.advice import advise, remedy
from coverlife.errors import Problem, Problems, quoted, refuse
from coverlife.inputs.common import COVER
from coverlife.inputs.reading import has_us_unit
from coverlife.inputs.units import UnitSystem
from coverlife.notices import Notice, caution
from coverlife.project.schema import FORMAT, INPUTS, TABLES

MAX_BYTES = 500_000
MAX_CASES = 100  # zones times alternatives

_SPACES = dict.fromkeys(map(ord, "\u00a0\u2007\u2009\u202f\u3000"), " ") | {0x200B: "", 0xFEFF: "", 0x1A: ""}
_DOUBLE_QUOTES = dict.fromkeys(map(ord, "“”„‟«»″"), '"')
_SINGLE_QUOTES = dict.fromkeys(map(ord, "‘’‚‛"), "'") | {ord("−"): "-", ord("–"): "-"}

Keys = dict[str, Any]
# Where keys are entered: an alternative's index, a `zone_place`, or None for the base.
Place = int | str | None
LISTS = ("zone", "alternative")  # the tables in double brackets that hold keys, as the base does
LOOKUP = "lookup"


def zone_place(index: int) -> str:
    return f"zone {index}"


def _is_toml(text: str) -> bool:
    try:
        tomllib.loads(text)
    except (ValueError, RecursionError):
        return False
    return True


def straightened(text: str) -> str:
    """The text with plain quotes and spaces in place of a word processor's.

    Only lines that are not valid TOML are changed, so that names keep their own.
    """
    if len(text) > MAX_BYTES:
        raise refuse(
            f"The project is larger than {MAX_BYTES // 1000} kB.", "Check that it is the right file."
        )
    if _is_toml(text):
        return text
    text = re.sub(r"(?m)^```(toml)?[ \t]*$", "", text)  # pasted with its Markdown fence
    lines = text.split("\n")
    for number, line in enumerate(lines):
        for repair in (_SPACES, _DOUBLE_QUOTES, _SINGLE_QUOTES):
            if line.isascii() or _is_toml(line) or _is_toml(f"in_a_list = [{line}\n]"):
                break
            lines[number] = line = line.translate(repair)
    return "\n".join(lines)


def encoding_notices(data: bytes, text: str) -> tuple[Notice, ...]:
    """A notice if the file is not UTF-8 and holds a script whose code page may have been guessed wrongly."""
    if b"\0" in data or "\ufffd" not in data.decode(errors="replace"):
        return ()
    foreign = re.search(r"[^\0-\u024f\u2000-\u20ff]|[^\0-\x7f]{4}", text)
    doubt = "The file is not UTF-8, so its code page was guessed. If names look wrong, save it as UTF-8."
    return (caution(doubt, code="project-encoding-guessed", level="basis"),) if foreign else ()


def parse_toml(text: str) -> Keys:
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        found = re.search(r"(.*) \(at line (\d+), column \d+\)", str(error))
        lines = text.rstrip().split("\n")
        number = min(int(found[2]), len(lines)) if found else len(lines)
        line, cause = lines[number - 1].strip(), found[1] if found else str(error)[:80]
        raise refuse(
            f"This is not valid TOML ({cause}): {quoted(line)}.", _advice(line, cause), f"line {number}"
        ) from None


def _advice(line: str, cause: str) -> str:
    if "overwrite" in cause or "twice" in cause:
        return "Each key and each [table] may appear only once. Zones, alternatives and lookups take double brackets."
    if line.startswith(("{", "PK", "<")):
        return advise(
            "This is not a project file. For a Life-365 project, use ",
            remedy("import", "coverlife import"),
            ".",
        )
    if "\\" in line:
        return "Write paths with forward slashes, and save the file as UTF-8."
    if bare := re.fullmatch(r"([\w.]+)\s*=\s*([^\"'#]+?)\s*(#.*)?", line):
        return f'Put the value in quotes: {bare[1]} = "{bare[2][:200]}"'
    return 'Lines are key = "value" or [table]. Check the quotes and brackets.'


def flattened(table: Keys, prefix: str = "") -> Keys:
    """Nested tables as dotted keys. A [cost] table counts even when it is empty, so it leaves the key "cost"."""
    keys: Keys = {}
    for name, value in table.items():
        key = prefix + name
        is_one_value = key == "correlation" or (key in INPUTS and INPUTS[key].file == "always")
        if isinstance(value, dict) and not is_one_value and key.count(".") < 3:
            inner = flattened(value, f"{key}.")
            if key == "cost" or not (inner or key in TABLES):
                inner[key] = {}
        else:
            inner = {key: value}
        if twice := inner.keys() & keys.keys():
            raise refuse("This key is given twice.", "Keep one.", min(twice))
        keys |= inner
    return keys


def pop_list(document: Keys, name: str) -> list[Keys]:
    """Take the zones, the alternatives or the lookups out of the document."""
    entries = document.pop(name, [])
    if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
        raise refuse(f"{name.capitalize()}s are a list.", f"Start each with [[{name}]].", name)
    return entries


def split_document(document: Keys, problems: Problems) -> tuple[Keys, list[Keys], list[Keys]]:
    """The base's keys, each zone's and each alternative's."""
    version = document.pop("format", None)
    if isinstance(version, int) and version > FORMAT:
        raise refuse(
            f"This file is in format {version}, from a later coverlife.", "Upgrade coverlife.", "format"
        )
    if str(version) != str(FORMAT):
        cause = "It is missing." if version is None else f"{quoted(version)} is not a format."
        problems.append(Problem(cause, f"Begin the file with the line: format = {FORMAT}", "format"))
    document.pop(LOOKUP, None)
    zones, alternatives = (pop_list(document, name) for name in LISTS)
    if max(len(zones), 1) * max(len(alternatives), 1) > MAX_CASES:
        cause = f"There are more than {MAX_CASES}."
        if zones and alternatives:
            cause = (
                f"{len(zones)} zones times {len(alternatives)} alternatives are more than {MAX_CASES} cases."
            )
        if zones:
            raise refuse(cause, "Divide the zones among several projects.", "zone")
        raise refuse(cause, advise("Use ", remedy("batch", "coverlife sweep or batch"), "."), "alternative")
    base = flattened(document)
    if any(key.startswith("cost.") and key in INPUTS for key in base):
        base["cost"] = {}
    return base, list(map(flattened, zones)), list(map(flattened, alternatives))


def written_keys(text: str) -> tuple[Keys, list[Keys]]:
    """What a project's text enters for the base and for each alternative, whether or not the values can be read."""
    base, _, alternatives = split_document(parse_toml(straightened(text)), Problems())
    return base, alternatives


def keys_by_place(text: str) -> dict[Place, Keys]:
    """The keys that a project's text enters in each place: the base, then the zones, then the alternatives."""
    base, zones, alternatives = split_document(parse_toml(straightened(text)), Problems())
    in_zones = ((zone_place(index), keys) for index, keys in enumerate(zones))
    return dict([(None, base), *in_zones, *enumerate(alternatives)])


def unit_system(layers: Iterable[Keys]) -> UnitSystem:
    """The project's system of units, which is that of its first cover.

    `layers` are the keys of the base, the zones and the alternatives.
    """
    covers = [keys[COVER.key] for keys in layers if COVER.key in keys]
    return "us" if covers and has_us_unit(COVER, covers[0]) else "si"
