"""Lets each box of a distribution take a unit of its own, as in `normal(3 in, 6) mm`."""

import re

from coverlife.errors import InputError
from coverlife.inputs.declaration import Input
from coverlife.inputs.notation import PARAMETERS, format_number, parse_value
from coverlife.inputs.units import Dimension


def in_one_unit(declared: Input, text: str) -> str:
    """The value with every number in the unit that follows the bracket. What cannot be is left as typed."""
    call = re.fullmatch(r"([a-z]+)\(([^()]*)\)(.*)", text.strip())
    if declared.kind != "value" or call is None or call[1] not in PARAMETERS:
        return text
    family, inside, unit = call.groups()
    names = PARAMETERS[family]
    separator = ";" if ";" in inside or len(names) == 1 else ","
    parts = [part.strip() for part in inside.split(separator)]
    if len(parts) != len(names):
        return text
    converted = [
        _converted(part, declared.dimension, unit.strip(), is_difference=name == "sd")
        for name, part in zip(names, parts, strict=True)
    ]
    return text if converted == parts else f"{family}({f'{separator} '.join(converted)}){unit}"


def _converted(part: str, dimension: Dimension, label: str, *, is_difference: bool) -> str:
    try:
        value = parse_value(part)
        # An sd of "12 %" may be meant as a share of the mean, so it is left for the reader to refuse.
        if not value.unit or (is_difference and value.unit == "%" and label != "%"):
            return part
        own, wanted = dimension.unit(value.unit), dimension.unit(label)
    except InputError:
        return part
    if own.basis != wanted.basis:  # % binder and % concrete differ by the mix, not by a factor
        return part
    shift = 0 if is_difference else own.offset - wanted.offset
    return format_number((value.mean * own.factor + shift) / wanted.factor, 6)
