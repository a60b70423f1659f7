"""What each core counts as, and the populations that they make."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from coverlife.laboratory.populations import ENOUGH, Population, populations, with_more
from coverlife.mechanisms.chloride.calibration.core_fit import LOG_DIFFUSIONS, CoreFit
from coverlife.numerics import Array

SOUND, CRACKED = "sound", "cracked"
_LEAST_SPREAD = 0.5  # of ln D, in placing a core within its bounds
_FUTURES = 200


@dataclass(frozen=True, eq=False)
class Specimen:
    name: str
    kind: str
    fit: CoreFit
    is_clean: bool  # it shows no chloride from outside

    @property
    def is_determined(self) -> bool:
        return self.fit.is_determined


class Evidence:
    """`logs` holds ln D0 and ln Cs for each specimen that counts."""

    def __init__(self, specimens: Sequence[Specimen]) -> None:
        self.specimens = tuple(specimens)
        self.logs = _placed(specimens)
        kinds = [kind for kind in (SOUND, CRACKED) if any(each.kind == kind for each in self.logs)]
        self.groups = {
            k: np.array([logs for each, logs in self.logs.items() if each.kind == k]) for k in kinds
        }
        # One of each shows no scatter within either.
        self.is_pooled = len(self.groups) == len(self.logs) == 2
        if self.is_pooled:
            self.groups = {SOUND: np.array(list(self.logs.values()))}
        self._futures: dict[int, list[dict[str, Population]]] = {}

    @cached_property
    def populations(self) -> dict[str, Population]:
        """Empty for a single core, which shows no scatter."""
        return _populations(self.groups) if len(self.logs) > 1 else {}

    def futures(self, count: int) -> list[dict[str, Population]]:
        """Many ways in which the populations might come out with `count` more cores."""
        if count not in self._futures:
            random = np.random.default_rng(0)
            self._futures[count] = [
                _populations(with_more(self.groups, count, random)) for _ in range(_FUTURES)
            ]
        return self._futures[count]


def _populations(groups: dict[str, Array]) -> dict[str, Population]:
    """A few cracked cores that happen to look good do not make cracked concrete tighter than sound."""
    found = populations(groups)
    if len(found) == 2 and found[CRACKED].count < ENOUGH:
        log_diffusion, log_surface = found[CRACKED].centre
        found[CRACKED] = replace(
            found[CRACKED], centre=(max(log_diffusion, found[SOUND].centre[0]), log_surface)
        )
    return found


def _placed(specimens: Sequence[Specimen]) -> dict[Specimen, tuple[float, float]]:
    """A core that fixes its own curve stands there. The others are placed by those of their kind."""
    placed = {
        each: (each.fit.log_diffusion, each.fit.log_surface) for each in specimens if each.is_determined
    }
    determined = np.array(list(placed.values()))
    peers = {
        kind: np.array([placed[each] for each in placed if each.kind == kind]) for kind in (SOUND, CRACKED)
    }
    peers = {kind: logs if len(logs) else determined for kind, logs in peers.items()}
    for each in specimens:
        if not each.is_determined and not each.is_clean:
            placed[each] = _within_bounds(each.fit, peers[each.kind])
    if len(placed) > 1 and len(determined):
        # Far below the rest, a clean core would widen the scatter both ways, and so shorten the life.
        mildest = {kind: logs[np.argmin(logs[:, 0] / 2 + logs[:, 1])] for kind, logs in peers.items()}
        placed |= {each: tuple(mildest[each.kind].tolist()) for each in specimens if each.is_clean}
    return placed


def _within_bounds(fit: CoreFit, peers: Array) -> tuple[float, float]:
    """The mean of ln D0 among its peers, given that it lies where the slices allow; and the best Cs there."""
    allowed = LOG_DIFFUSIONS[fit.allowed]
    if len(peers):
        distances = (allowed - peers[:, 0].mean()) / max(float(peers[:, 0].std()), _LEAST_SPREAD)
        weights = np.exp((np.min(distances**2) - distances**2) / 2)
        log_diffusion = float(weights @ allowed / weights.sum())
    elif fit.is_steep:
        log_diffusion = float(allowed[-1])
    else:
        return fit.log_diffusion, fit.log_surface
    return log_diffusion, float(np.interp(log_diffusion, LOG_DIFFUSIONS, fit.log_surfaces))
