"""The names that the page gives alternatives."""

import re
from collections.abc import Sequence
from itertools import chain, count

from coverlife.errors import InputError
from coverlife.inputs.declaration import NOW, Input
from coverlife.inputs.notation import Value
from coverlife.inputs.reading import read


def unused_name(name: str, names: Sequence[str]) -> str:
    return next(each for each in chain([name], (f"{name} ({n})" for n in count(2))) if each not in names)


def dated_name(repair: str, date: str) -> str:
    return f"{repair} {NOW}" if date == NOW else f"{repair} at {date}"


def redated(name: str, declared: Input, text: str) -> str | None:
    """The new name of a plan that is called after its repair's date, once that date is `text`."""
    found = re.fullmatch(rf"({declared.table}) (?:{NOW}|at [\d.]+ [a-z]+)(?: \(\d+\))?", name, re.IGNORECASE)
    try:
        date = read(declared, text)
    except InputError:
        return None
    if isinstance(date, Value) and (date.mean < 0 or not date.unit):
        return None  # it is half typed
    return dated_name(found[1], str(date)) if found and (date == NOW or isinstance(date, Value)) else None
