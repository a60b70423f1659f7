"""The project file's keys and notation in a reader's words, for the page, the report and the tables."""

import re
from collections.abc import Collection
from dataclasses import replace

from coverlife.advice import Option, Wording, worded
from coverlife.document.parts import Block, Sentence
from coverlife.document.typesetting import typeset as typeset
from coverlife.errors import InputError
from coverlife.inputs.case import Resolved
from coverlife.inputs.common import DESIGN_LIFE
from coverlife.inputs.file_lists import files_named
from coverlife.inputs.notation import Value, format_number, parse_value
from coverlife.inputs.reading import Correlations
from coverlife.inputs.units import UnitSystem
from coverlife.project.schema import INPUTS

_FAMILY_NAMES = {"weibull": "Weibull", "gumbel": "Gumbel"}
_KEY = re.compile(rf"(?<![\w./\\-])([a-z]+\.[a-z_0-9]+|{DESIGN_LIFE})(?:\.(mean|sd|cov))?(?!\w|\.\w)")
_PARTS = {"mean": "mean", "sd": "SD", "cov": "COV"}
_FAMILIES = "constant|normal|lognormal|beta|uniform|weibull|gamma|gumbel"
_DISTRIBUTION = re.compile(rf'"((?:{_FAMILIES})\([^()"]*\)[^"]*)"|\b((?:{_FAMILIES})\([^()]*\))')


def label(key: str) -> str:
    """What an input is called, such as "Cover" for "member.cover" and "Cover, SD" for "member.cover.sd"."""
    whole, _, part = key.rpartition(".")
    if whole in INPUTS and part in _PARTS:
        return f"{INPUTS[whole].label}, {_PARTS[part]}"
    return INPUTS[key].label if key in INPUTS else key


def value(used: Resolved, units: UnitSystem, currency: str = "") -> str:
    """An input's value, such as "beta distribution, mean 0.60, SD 0.15". A price is given its `currency`."""
    if used.calendar:
        return used.calendar.year(used.mean)
    if isinstance(used.reading, Correlations):
        pairs = used.reading.ranks
        return "; ".join(
            f"{label(one)} with {label(other).lower()}: {rank:.3g}" for (one, other), rank in pairs
        )
    is_calculated = used.unscaled or used.origin in ("derived", "fitted")
    text = used.text(units, 4 if is_calculated else 8)
    if used.declared.kind == "text" or files_named(used.declared, used.reading):
        return text
    if type(used.reading) is Value:  # a prediction from measurements describes itself
        shown = parse_value(text)
        unit = shown.unit
        if used.declared.dimension.name == "price":
            unit = currency + (unit or used.declared.dimension.fixed.label)
        return _in_words(shown, unit)
    if used.months:
        return typeset(f"monthly, from January: {text[1:].replace(']', '')}")
    if used.declared.kind == "target":
        return text.replace("beta", "reliability index")
    if used.declared.kind == "choice":
        return used.declared.choices.get(text, text)
    return typeset(text)


def _in_words(shown: Value, unit: str) -> str:
    def amount(number: float) -> str:
        # Two decimals, so that a mean of 0.6 and an SD of 0.15 read alike.
        is_short_fraction = shown.is_random and 0 < abs(number) < 1 and round(number, 1) == number
        return f"{f'{number:.2f}' if is_short_fraction else format_number(number)} {unit}".strip()

    if not shown.is_random:
        return typeset(amount(shown.mean))
    parts = [f"{_FAMILY_NAMES.get(shown.family, shown.family)} distribution"]
    if shown.family != "uniform":
        scatter = f"SD {amount(shown.deviation)}" if shown.cov is None else f"COV {100 * shown.cov:.4g} %"
        parts += [f"mean {amount(shown.mean)}", scatter]
    is_unit_beta = (shown.family, shown.lower, shown.upper, unit) == ("beta", 0, 1, "")
    if shown.lower is not None and shown.upper is not None and not is_unit_beta:
        parts.append(f"from {format_number(shown.lower)} to {amount(shown.upper)}")
    return typeset(", ".join(parts))


def on_paper(wanted: Option) -> str:
    """An option for a reader who has neither the command line nor the page at hand."""
    if wanted.name in INPUTS:
        return f"“{'; '.join(wanted.values)}” for {wanted.name}" if wanted.values else wanted.name
    if wanted.name == "missing":
        return f"Enter {', '.join(wanted.values)}"
    return wanted.said or f"the “{wanted.name.replace('_', ' ')}” option"


def sentence(text: str, options: Wording = on_paper, names: Collection[str] = ()) -> str:
    """A notice or any other sentence, with labels for its keys, its distributions in words and its figures typeset.

    `options` words the options of an `Advice`. Any key that it gives back becomes a label too. The user's own text
    stays as it is: the `names` of their zones, alternatives and files, and whatever is in quotes and is not a value.
    """
    at_risk = sorted((name for name in names if _reworded(name) != name), key=len, reverse=True)
    pattern = "|".join(['"[^"]*"', *(rf"(?<!\w){re.escape(name)}(?!\w)" for name in at_risk)])
    pieces = re.split(f"({pattern})", str(worded(text, options)))
    return "".join(
        piece if index % 2 and not _is_value(piece.strip('"'), names) else _reworded(piece)
        for index, piece in enumerate(pieces)
    )


def _is_value(text: str, names: Collection[str]) -> bool:
    try:
        return text not in names and not re.search(r"\.[A-Za-z]", parse_value(text).unit)  # as in "1e-12.csv"
    except InputError:
        return False


def _reworded(text: str) -> str:
    def labelled(key: re.Match[str]) -> str:
        return f"“{label(key[0])}”" if key[1] in INPUTS else key[0]

    def described(notation: re.Match[str]) -> str:
        try:
            shown = parse_value(notation[1] or notation[2])
        except InputError:  # it is a pattern, such as normal(mean, sd)
            return notation[0]
        return _in_words(shown, shown.unit)

    return typeset(_DISTRIBUTION.sub(described, _KEY.sub(labelled, text)))


def block(shown: Block, names: Collection[str] = ()) -> Block:
    """A sentence or a table that was made outside the views. A table's labels may be a user's text, and stay."""
    if isinstance(shown, Sentence):
        return replace(shown, text=sentence(shown.text, names=names))
    rows = tuple((*row[: shown.labels], *map(typeset, row[shown.labels :])) for row in shown.rows)
    title = sentence(shown.title, names=names)
    return replace(shown, title=title, columns=tuple(map(typeset, shown.columns)), rows=rows)
