"""Chooses the points of each profile that a fit uses."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from coverlife.advice import option
from coverlife.errors import did_you_mean, quoted, refuse
from coverlife.laboratory.records import Profile

AUTOMATIC = "auto"
EXCLUDED = "excluded"


@dataclass(frozen=True)
class Selection:
    profile: Profile
    reasons: tuple[str, ...]  # for each point, why it is left out, or empty text if it is used

    @property
    def depths(self) -> tuple[float, ...]:
        """Of the points that are used, in mm."""
        return tuple(x for x, reason in zip(self.profile.depths, self.reasons, strict=True) if not reason)

    @property
    def contents(self) -> tuple[float, ...]:
        return tuple(c for c, reason in zip(self.profile.contents, self.reasons, strict=True) if not reason)

    @property
    def excluded(self) -> bool:
        """Whether the user left the whole core out."""
        return set(self.reasons) == {EXCLUDED}


def select_points(
    profiles: Sequence[Profile],
    *,
    skip: int | str = 1,
    exclude: Collection[str] = (),
    from_depth: float = 0.0,
) -> tuple[Selection, ...]:
    """The selection for each profile.

    `skip` leaves out that many of the shallowest depths; "auto" leaves out those above the highest content,
    where rain and drying rather than diffusion shape the profile. `exclude` holds names of profiles and
    cells of single points (`Profile.cells`). Points above `from_depth`, in mm, are left out as well.
    """
    count = _count(skip)
    names, cells = _resolve(profiles, [exclude] if isinstance(exclude, str) else exclude)
    return tuple(
        Selection(profile, (EXCLUDED,) * len(profile.cells))
        if profile.name in names
        else _select(profile, count, cells, from_depth)
        for profile in profiles
    )


def _count(skip: int | str) -> int | None:
    text = str(skip).strip().casefold()
    if text == AUTOMATIC:
        return None
    if not (text.isascii() and text.isdigit() and len(text) < 7):
        raise refuse(
            f"{quoted(skip)} is not a number of points.", "Write 0, 1, 2, ... or auto.", option("skip")
        )
    return int(text)


def _resolve(profiles: Sequence[Profile], exclude: Collection[str]) -> tuple[set[str], set[str]]:
    """A name wins over a cell of the same spelling, so "cell C7" is there to mean the cell."""
    if not exclude:
        return set(), set()
    all_names = {profile.name.casefold(): profile.name for profile in profiles}
    all_cells = {cell.casefold(): cell for profile in profiles for cell in profile.cells}
    names, cells = set(), set()
    for entry in exclude:
        wanted = entry.strip().casefold()
        if wanted in all_names:
            names.add(all_names[wanted])
        elif wanted.removeprefix("cell ") in all_cells:
            cells.add(all_cells[wanted.removeprefix("cell ")])
        else:
            hint = did_you_mean(entry, all_names.values())
            fix = hint or 'Name a profile as it is listed, or the cell of one content, such as "cell C7".'
            raise refuse(f"{quoted(entry)} is neither a profile nor a point.", fix, option("exclude"))
    return names, cells


def _select(profile: Profile, count: int | None, cells: set[str], from_depth: float) -> Selection:
    points = list(zip(profile.depths, profile.contents, profile.cells, strict=True))
    if count is None:
        # An excluded outlier must not count as the peak.
        kept = [(content, -depth) for depth, content, cell in points if cell not in cells]
        peak = -max(kept)[1] if kept else 0.0
        skipped, why = {depth for depth in profile.depths if depth < peak}, "above the peak"
    else:
        # A lost surface slice counts, or the good one below it would go in its place.
        skipped, why = set(sorted({*profile.depths, *profile.lost_depths})[:count]), "near the surface"

    def reason(depth: float, cell: str) -> str:
        if cell in cells:
            return EXCLUDED
        if depth in skipped:
            return why
        return "in the convection zone" if depth < from_depth else ""

    return Selection(profile, tuple(reason(depth, cell) for depth, _, cell in points))
