"""Notices as data: how serious each is, where it is shown, which keys it concerns, and its text.

A *check* could change the decision, and is shown beside it with its remedy. Every other notice is a line under *Basis*.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, Self

from coverlife.advice import Wording, advise, worded
from coverlife.labels import briefly

Severity = Literal["grave", "caution", "note"]
Level = Literal["check", "basis"]

_ORDER = ("grave", "caution", "note")
_MOST_NAMES = 6


@dataclass(frozen=True)
class Notice:
    """`keys` are those of the project file, the one most concerned first.

    `code` names the kind of notice. It stays the same from release to release, while the text may change.
    """

    severity: Severity
    keys: tuple[str, ...]
    text: str
    code: str = field(kw_only=True)
    level: Level = field(default="check", kw_only=True)

    def prefixed(self, prefix: str) -> "Notice":
        return Notice(self.severity, self.keys, advise(prefix, self.text), code=self.code, level=self.level)

    def under_basis(self) -> Self:
        return replace(self, level="basis")

    def worded(self, wording: Wording) -> Self:
        return replace(self, text=worded(self.text, wording))

    def to_dict(self) -> dict[str, Any]:
        return {
            "code": self.code,
            "severity": self.severity,
            "level": self.level,
            "keys": list(self.keys),
            "text": str(self.text),
        }


@dataclass(frozen=True)
class Listing(Notice):
    """A notice that lists things, each with its key, so that alternatives can share part of the list."""

    pattern: str  # has {} where the list goes
    items: tuple[tuple[str, str], ...]

    @classmethod
    def of(cls, severity: Severity, pattern: str, items: Sequence[tuple[str, str]], *, code: str) -> Self:
        keys, text = (key for _, key in items), pattern.format(", ".join(name for name, _ in items))
        level: Level = "basis" if severity == "note" else "check"
        return cls(severity, tuple(dict.fromkeys(keys)), text, pattern, tuple(items), code=code, level=level)

    def listing(self, items: Sequence[tuple[str, str]]) -> Self:
        """The same notice about other items."""
        return replace(self.of(self.severity, self.pattern, items, code=self.code), level=self.level)


def grave(text: str, *keys: object, code: str) -> Notice:
    """Critical: the verdict may be wrong or unconservative, or an entry had no effect. `keys` may be inputs."""
    return Notice("grave", tuple(map(str, keys)), text, code=code)


def caution(text: str, *keys: object, code: str, level: Level = "check") -> Notice:
    """Something to check before signing. One that cannot change a decision has the level "basis"."""
    return Notice("caution", tuple(map(str, keys)), text, code=code, level=level)


def note(text: str, *keys: object, code: str) -> Notice:
    """An explanation, which needs no action."""
    return Notice("note", tuple(map(str, keys)), text, code=code, level="basis")


def in_order(notices: Iterable[Notice]) -> tuple[Notice, ...]:
    """Each once, the grave ones first."""
    return tuple(sorted(dict.fromkeys(notices), key=lambda notice: _ORDER.index(notice.severity)))


def at_level(level: Level, notices: Iterable[Notice]) -> tuple[Notice, ...]:
    return in_order(notice for notice in notices if notice.level == level)


def texts(notices: Iterable[Notice]) -> tuple[str, ...]:
    return tuple(str(notice.text) for notice in in_order(notices))


def as_json(notices: Iterable[Notice]) -> dict[str, Any]:
    """The two keys under which a result gives them."""
    ordered = in_order(notices)
    return {"warnings": list(texts(ordered)), "notices": [notice.to_dict() for notice in ordered]}


def said_once(by_name: Mapping[str, Sequence[Notice]]) -> tuple[Notice, ...]:
    """Each notice once, with the names of the parts that it concerns unless it concerns them all."""
    concerned: dict[Notice, list[str]] = {}
    for name, notices in by_name.items():
        for notice in dict.fromkeys(single for whole in notices for single in _singly(whole)):
            concerned.setdefault(notice, []).append(name)
    grouped: dict[tuple[object, ...], Notice] = {}
    for notice, names in concerned.items():
        group = (notice.pattern if isinstance(notice, Listing) else notice, tuple(names))
        earlier = grouped.get(group)
        if isinstance(notice, Listing) and isinstance(earlier, Listing):
            notice = notice.listing(earlier.items + notice.items)
        grouped[group] = notice
    return in_order(_named(notice, concerned[_singly(notice)[0]], by_name) for notice in grouped.values())


def _singly(notice: Notice) -> Sequence[Notice]:
    if isinstance(notice, Listing):
        return [notice.listing([item]) for item in notice.items]
    return [notice]


def _named(notice: Notice, names: Sequence[str], among: Collection[str]) -> Notice:
    if len(names) == len(among):
        return notice
    names = briefly(names, among)
    more = f" and {len(names) - _MOST_NAMES} more" if len(names) > _MOST_NAMES else ""
    return notice.prefixed(f"{'; '.join(names[:_MOST_NAMES])}{more}: ")
