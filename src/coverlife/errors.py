"""The one error that bad input raises, and helpers for wording it."""

import difflib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

from coverlife.advice import Wording, worded
from coverlife.labels import Label


@dataclass(frozen=True)
class Problem:
    """One fault in the input: where it is, what is wrong and how to fix it."""

    cause: str
    fix: str = ""
    where: str = ""  # a key, cell, line or option
    alternative: str = ""
    file: str = ""
    zone: str = ""

    def __str__(self) -> str:
        zone = f'zone "{self.zone}"' if self.zone else ""
        alternative = f'alternative "{self.alternative}"' if self.alternative else ""
        place = "".join(f"{part}: " for part in (self.file, zone, alternative, self.where) if part)
        return f"{place}{self.cause} {self.fix}".rstrip()

    def worded(self, wording: Wording) -> "Problem":
        cause, fix, where = (worded(text, wording) for text in (self.cause, self.fix, self.where))
        return replace(self, cause=cause, fix=fix, where=where)


class InputError(ValueError):
    """Bad input. `problems` holds every fault that was found."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = tuple(dict.fromkeys(problems))

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))

    def worded(self, wording: Wording) -> "InputError":
        """The same, with the options that it advises named as a shell names them."""
        return InputError(*(problem.worded(wording) for problem in self.problems))


def refuse(cause: str, fix: str = "", where: str = "") -> InputError:
    """An error of one problem. `cause` and `fix` are whole sentences."""
    return InputError(Problem(cause, fix, where))


@contextmanager
def located(where: str = "", *, alternative: str = "", file: str = "") -> Iterator[None]:
    """Give a place to the problems raised inside that lack one. A `Label` gives the zone as well."""
    zone = ""
    if isinstance(alternative, Label):
        zone, alternative = alternative.zone, alternative.alternative
    try:
        yield
    except InputError as error:
        raise InputError(
            *(
                replace(
                    problem,
                    where=problem.where or where,
                    alternative=problem.alternative or alternative,
                    file=problem.file or file,
                    zone=problem.zone or zone,
                )
                for problem in error.problems
            )
        ) from None


class Problems(list[Problem]):
    """Gathers faults, so that the user hears of all of them at once."""

    @contextmanager
    def gather(self, where: str = "", *, alternative: str = "") -> Iterator[None]:
        try:
            with located(where, alternative=alternative):
                yield
        except InputError as error:
            self.extend(error.problems)

    def raise_any(self) -> None:
        if self:
            raise InputError(*self)


def did_you_mean(word: str, known: Iterable[str], cutoff: float = 0.6) -> str:
    """A sentence that names the nearest known words, or nothing."""
    by_folded = {name.casefold(): name for name in known}
    near = difflib.get_close_matches(word.casefold()[:100], by_folded, n=2, cutoff=cutoff)
    return f"Did you mean {' or '.join(by_folded[name] for name in near)}?" if near else ""


def quoted(text: object, limit: int = 60) -> str:
    """A user's text for a message: in quotes, on one line and of bounded length."""
    shown = "".join(c if c.isprintable() else " " for c in str(text)[: limit + 1])
    return f'"{shown[:limit]}…"' if len(shown) > limit else f'"{shown}"'


def listed(names: Sequence[str], most: int = 6) -> str:
    """The first few names, for a message."""
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more
