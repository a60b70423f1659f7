"""Text that names options, which each shell words in its own way: as a flag, a key or a box in the page."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Option:
    """A setting by its name in Python, such as "core_column", with any values to give it."""

    name: str
    values: tuple[str, ...] = ()
    several: bool = False  # it is to be given more than one value, which the user must choose
    said: str = ""  # the command line's words for what is no flag there, such as a key of the file


Wording = Callable[[Option], str]


class Advice(str):
    """Reads as the command line's wording, and keeps its `parts` for the other shells.

    Formatting or joining it gives a plain `str` again, so build longer text with `advise`.
    """

    parts: tuple[str | Option, ...]


def option(name: str, *values: str, several: bool = False) -> Advice:
    return advise(Option(name, values, several))


def entry(key: object, value: str) -> Advice:
    """A value to give a key of the project file."""
    return advise(Option(str(key), (value,), said=f'{key} = "{value}"'))


def remedy(name: str, said: str, *values: str) -> Advice:
    """Words that suit only the file and the command line. Another shell has its own for this `name`."""
    return advise(Option(name, values, said=said))


def advise(*pieces: str | Option) -> Advice:
    """The pieces joined, with every option in them kept."""
    parts: list[str | Option] = []
    for piece in pieces:
        parts += piece.parts if isinstance(piece, Advice) else [piece]
    advice = Advice("".join(part if isinstance(part, str) else as_flag(part) for part in parts))
    advice.parts = tuple(parts)
    return advice


def joined(separator: str, texts: Iterable[str]) -> Advice:
    """As `str.join`, with every option kept."""
    pieces = [piece for text in texts for piece in (separator, text)]
    return advise(*pieces[1:])


def worded(text: str, wording: Wording) -> str:
    """The text with its options as a shell words them. Any that `wording` gives back as advice are kept."""
    if not isinstance(text, Advice):
        return text
    return advise(*(part if isinstance(part, str) else wording(part) for part in text.parts))


def options_in(*texts: str) -> list[Option]:
    parts = (part for text in texts if isinstance(text, Advice) for part in text.parts)
    return [part for part in parts if isinstance(part, Option)]


def as_flag(wanted: Option) -> str:
    if wanted.said:
        return wanted.said
    flag = f"--{wanted.name.replace('_', '-')}"
    if wanted.values:
        return " ".join(f"{flag} {_as_argument(value)}" for value in wanted.values)
    return f"{flag} (once for each)" if wanted.several else flag


def _as_argument(value: str) -> str:
    return value if value.replace("-", "").isalnum() else f'"{value}"'
