"""Which cores are cracked, from the columns that say so: by words, by yes and no, or by a width."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from coverlife.advice import advise, option
from coverlife.errors import did_you_mean, listed, quoted, refuse
from coverlife.measurements.records import Profile
from coverlife.notices import Notice, caution, grave
from coverlife.tables.words import words

_SOUND_WORDS = (
    r"sound|intact|uncracked|(?:un|non|not|no|without|off) crack(?:s|ed|ing)?|crack free|ungerissen"
)
_CRACK_WORDS = r"crack(?:s|ed|ing)?|gerissen|riss\w*|fissur\w*|fisur\w*|grieta\w*|scheur\w*"
_SAYS_SOUND = re.compile(rf"(?:{_SOUND_WORDS})(?: concrete| core)?")
_SAYS_CRACKED = re.compile(
    rf"(?:(?:on|at|over|through|with|hairline|fine|wide) (?:a )?)?(?:{_CRACK_WORDS})|hairline"
)
_OF_CRACKS = re.compile(rf"\b(?:{_CRACK_WORDS})\b")
_OF_SOUND = re.compile(rf"(?:is )?(?:{_SOUND_WORDS})")
_BESIDE_THE_POINT = re.compile(r"\b(?:distance|dist|spacing|offset|nearest|from|to|abstand)\b")
_YES = ("yes", "y", "true", "x", "ja", "j", "oui", "si", "✓", "✔")
_NO = ("no", "n", "false", "nein", "nei", "non")
_NOTHING = ("", "-", "–", "—", "n/a", "na", "n.a.", "none", "nil")
_WIDTH = re.compile(r"[<>≤≥~]?=? ?(\d*[.,]?\d+(?:e-?\d+)?)(?: ?[-–/] ?[\d.,]+)? ?(?:mm|in|[µμu]m|mils?|\")?")


@dataclass(frozen=True)
class Cracks:
    columns: tuple[str, ...] = ()
    cracked: frozenset[str] = frozenset()  # the names of those cores
    notices: tuple[Notice, ...] = ()


def read_cracks(profiles: Sequence[Profile], named: str = "") -> Cracks:
    """Which cores are cracked, from the column `named`, or else from their names and every column about cracks.

    A core is cracked if any of its cells says so.
    """
    if named.casefold() == "none":
        return Cracks()
    columns, notices = [], []
    cracked = set() if named else {profile.name for profile in profiles if _name_says_cracked(profile.name)}
    if cracked:
        text = f"By their names, these cores count as cracked: {listed(sorted(cracked))}."
        notices.append(caution(text, code="cracked-by-name", level="basis"))
    for heading in _columns_of_cracks(profiles, named):
        marks = {text: _is_cracked(heading, text) for text in _texts(heading, profiles)}
        if None in marks.values():
            notices.append(_unclear(heading, marks, is_named=bool(named)))
        else:
            columns.append(heading)
            cracked |= {
                profile.name for profile in profiles if any(map(marks.get, profile.entries.get(heading, ())))
            }
    return Cracks(tuple(columns), frozenset(cracked), (*notices, *_unmarked(profiles, columns, len(cracked))))


def _columns_of_cracks(profiles: Sequence[Profile], named: str) -> list[str]:
    headings = list(dict.fromkeys(heading for profile in profiles for heading in profile.entries))
    if named:
        return [_column(headings, named)]
    return [heading for heading in headings if _speaks_of_cracks(heading, profiles)]


def _unclear(heading: str, marks: Mapping[str, bool | None], is_named: bool) -> Notice:
    """The notice that a column's entries cannot be understood. If the user named the column, it is an error."""
    unclear = listed([quoted(text) for text, mark in marks.items() if mark is None])
    cause = f"The column {quoted(heading)} leaves it unclear which cores are cracked: {unclear}."
    fix = 'Write "cracked" or "sound", yes or no, or the width of the crack'
    if is_named:
        raise refuse(cause, f"{fix}.", option("cracked_column"))
    text = advise(f"{cause} It is not used. {fix}; or give ", option("cracked_column", "none"), ".")
    return grave(text, code="crack-marks-unclear")


def _unmarked(profiles: Sequence[Profile], columns: Sequence[str], cracked: int) -> Iterator[Notice]:
    """Warn of cores marked neither way. If only cracked cores are marked, a blank means sound, and draws none."""
    blank = [profile.name for profile in profiles if not any(map(profile.entries.get, columns))]
    if columns and cracked and blank and cracked + len(blank) < len(profiles):
        text = f"Cores marked neither cracked nor sound count as sound: {listed(blank)}."
        yield caution(text, code="unmarked-cores-taken-as-sound", level="basis")


def _name_says_cracked(name: str) -> bool:
    """Whether a name says so, as `K3 (cracked)` does, but not `K4 (no crack)` or `K5, 200 mm from crack`."""
    return any(
        _SAYS_CRACKED.fullmatch(words(part)) for part in re.split(r"[(\[,;:]|\d+[a-zA-Z]?\b", name[:200])
    )


def _column(headings: Sequence[str], named: str) -> str:
    for spelling in (words, lambda heading: words(re.split(r"[(\[]", heading)[0])):
        for heading in headings:
            if spelling(heading) == words(named):
                return heading
    spare = f"Its other columns are {listed(list(map(quoted, headings)))}." if headings else "Add one."
    fix = did_you_mean(named, headings) or spare
    raise refuse(
        f"The table has no column {quoted(named)} that describes its cores.", fix, option("cracked_column")
    )


def _texts(heading: str, profiles: Sequence[Profile]) -> list[str]:
    return list(dict.fromkeys(text for profile in profiles for text in profile.entries.get(heading, ())))


def _speaks_of_cracks(heading: str, profiles: Sequence[Profile]) -> bool:
    title = words(heading[:200])
    if _OF_CRACKS.search(title) or _OF_SOUND.fullmatch(title):
        return not _BESIDE_THE_POINT.search(title)
    cells = [words(text[:200]) for text in _texts(heading, profiles)]
    return any(_OF_CRACKS.search(cell) and not _SAYS_SOUND.fullmatch(cell) for cell in cells)


def _is_cracked(heading: str, text: str) -> bool | None:
    """Whether a cell says that its core is cracked, or None if the cell cannot be understood."""
    plain, spelled = text[:200].strip().casefold(), words(text[:200])
    if plain in _NOTHING or plain in ("s", "u", "uc", "nc") or _SAYS_SOUND.fullmatch(spelled):
        return False
    if plain in ("c", "cr") or _SAYS_CRACKED.fullmatch(spelled):
        return True
    if width := _WIDTH.fullmatch(plain):
        is_yes = bool(re.search("[1-9]", plain.partition("e")[0] if "e" in width[1] else plain))
    elif plain in (*_YES, *_NO):
        is_yes = plain in _YES
    else:
        return None
    asks_if_sound = bool(_OF_SOUND.fullmatch(words(heading[:200])))
    return is_yes != asks_if_sound
