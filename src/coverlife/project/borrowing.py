"""A written value that began as a preset's, and still has its mean or its scatter. A comment keeps the credit."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Literal

from coverlife.errors import InputError
from coverlife.inputs.case import Resolved
from coverlife.inputs.declaration import Input
from coverlife.inputs.notation import Value
from coverlife.inputs.reading import Reading, read
from coverlife.project.document import Keys
from coverlife.project.schema import INPUTS

Part = Literal["value", "mean", "scatter"]

_LINE = re.compile(
    r'^# (?P<key>[\w.]+) began as "(?P<value>[^"\n]*)", from (?P<source>.*?)(?: \[(?P<mark>[ABC])\])?\r?\n',
    re.MULTILINE,
)
_SHOWN_TO = 1e-3  # a form shows a supplied value to four digits, perhaps in other units


def with_credit(text: str, supplied: Resolved) -> str:
    """The text with a line that says what an input was before it was written."""
    mark = f" [{supplied.mark}]" if supplied.mark else ""
    line = f'# {supplied.declared} began as "{supplied.text()}", from {supplied.reference}{mark}'
    if line in text.splitlines():
        return text
    line_end = "\r\n" if "\r\n" in text else "\n"
    return f"{line}{line_end}{text}"


def without_idle_credits(text: str, layers: Sequence[Keys]) -> str:
    """Without the lines for inputs of which nothing is kept. `layers` are what the text writes."""

    def is_needed(key: str, original: str) -> bool:
        try:
            readings = [read(INPUTS[key], keys[key]) for keys in layers if key in keys and key in INPUTS]
        except InputError:
            return True  # it may be half typed
        return any(part_kept(INPUTS[key], each, original) for each in readings)

    return _LINE.sub(lambda line: line[0] if is_needed(line["key"], line["value"]) else "", text)


def credits_for(text: str, written: Mapping[str, Reading]) -> Iterator[tuple[str, tuple[str, str]]]:
    """By key, the source and the mark of whatever a written value has kept. The latest comes last."""
    for line in reversed(list(_LINE.finditer(text))):
        key = line["key"]
        if key in written and (part := part_kept(INPUTS[key], written[key], line["value"])):
            yield key, (f"with the {part} of {line['source']}", line["mark"] or "")


def part_kept(declared: Input, reading: Reading, original: object) -> Part | None:
    """What a value has in common with the one that it began as, which is given as a file holds it."""
    before = None
    with suppress(InputError):
        before = read(declared, original)
    if not isinstance(reading, Value) or not isinstance(before, Value):
        return None
    now, before = _in_fixed_unit(declared, reading), _in_fixed_unit(declared, before)
    has_mean = now.unit == before.unit and _is_same(now.mean, before.mean)
    has_scatter = now.family == before.family and _has_same_scatter(now, before)
    if has_mean and has_scatter:
        return "value"
    if has_mean:
        return "mean"
    return "scatter" if has_scatter and now.is_random else None


def _in_fixed_unit(declared: Input, value: Value) -> Value:
    """Its unit is then only the basis, if it has one."""
    unit = declared.dimension.unit(value.unit)
    return value.converted(unit.factor, unit.offset, unit.basis)


def _has_same_scatter(one: Value, other: Value) -> bool:
    if one.cov is not None and other.cov is not None:
        return _is_same(one.cov, other.cov)
    return one.unit == other.unit and _is_same(one.deviation, other.deviation)


def _is_same(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=_SHOWN_TO)
