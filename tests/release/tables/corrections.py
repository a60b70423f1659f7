"""The recorded tables that the release read wrongly, by name, each with the reason and the right reading."""

from collections import Counter
from collections.abc import Callable
from statistics import fmean
from typing import NamedTuple

import pytest


class Correction(NamedTuple):
    reason: str
    is_right: Callable[[dict], bool]  # of today's outcome, as `readers.read` gives it


def asks(words):
    """The right outcome is a question or a refusal that holds these words, such as the option to give."""
    return lambda outcome: words in outcome.get("question", "")


def reads(kind, summary, expected):
    """The right outcome has numbers of this kind, such as "covers", whose `summary` is as expected."""
    return lambda outcome: (
        kind in outcome.get("numbers", {}) and summary(outcome["numbers"][kind]) == expected
    )


def count_and_mean(readings):
    return len(readings), pytest.approx(fmean(reading[1] for reading in readings), rel=1e-3)


def names(profiles):
    return [profile["name"] for profile in profiles]


def ages(profiles):
    return {profile["age"] for profile in profiles}


_DAMAGED = "damaged_layouts/a_spoilt_table_never_crashes_the_reader"
_A_CORE_FOR_EACH_SLICE = "The column of depths was named as the cores too, which made a core of every slice."

PROFILES: dict[str, Correction] = {
    "faults/lowest.csv": Correction(
        "Two cores were dropped for their names.", reads("profiles", names, ["Highest", "Middle", "Lowest"])
    ),
    "faults/filldown.csv where": Correction(
        "The member was not filled down into its second core.", reads("profiles", names, ["K3", "K4"])
    ),
    **{
        f"{_DAMAGED}/{number}": Correction(
            "An age that is written in a core's first row did not reach all its slices.",
            reads("profiles", ages, {10, 20}),
        )
        for number in (25, 186)
    },
    **{
        f"{_DAMAGED}/{number}": Correction(_A_CORE_FOR_EACH_SLICE, asks("--core-column"))
        for number in (4, 104, 116, 147, 164, 219, 234, 263, 265, 329, 330)
    },
}

_SPOILT = "damaged_layouts/a_spoilt_table_never_crashes_the_reader"
_DEPTHS_AS_COVERS = Correction(
    "The depths of a chloride profile were taken for covers.", asks("holds profiles")
)

SURVEYS: dict[str, Correction] = {
    "faults/nominal.csv": Correction(
        "The drawing's cover was taken for the survey.", reads("covers", count_and_mean, (24, 36.46))
    ),
    "faults/thin-sheet.xlsx": Correction(
        "A sheet was dropped for the word Min in its heading.", reads("covers", count_and_mean, (23, 48.35))
    ),
    "faults/five-traces.csv": Correction(
        "Five scans of four bars counted as 20 readings.", reads("covers", count_and_mean, (4, 50))
    ),
    "faults/filldown-covers.csv group": Correction(
        "A member's name held only for the row in which it is written.",
        reads("covers", lambda covers: Counter(group for *_, group in covers), {"Pier 1": 12, "Pier 2": 12}),
    ),
    **{f"{_SPOILT}/{number}": _DEPTHS_AS_COVERS for number in (8, 99, 218)},
    f"{_SPOILT}/63": Correction(
        "A footer's mean, standard deviation and count were taken for covers.", asks('--layout "rows 30-31')
    ),
    f"{_SPOILT}/295": Correction(
        "A ditto gives 1.5 in where the next column has 35 mm, and was believed.", asks("--cover-column")
    ),
}

REGISTERS: dict[str, Correction] = {
    "columns/a_row_that_may_be_no_member_is_pointed_out/2": Correction(
        "The closing mean, with more digits than any cover, was run as a member.", reads("members", len, 3)
    ),
    "faults/apostrophes.csv": Correction(
        "A comma between apostrophes split B2's row.",
        reads("members", lambda members: [member[1] for member in members], [1968, 1955, 1981, 1990]),
    ),
    "faults/spaced-ids.csv": Correction(
        "The spaces in ids were collapsed.",
        reads(
            "members", lambda members: [member[0] for member in members], ["7 -  12", "7 - 112", "7 -   3"]
        ),
    ),
}

CORRECTIONS = PROFILES | SURVEYS | REGISTERS
