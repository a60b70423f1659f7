"""For each planned repair, the years in which it can be made and still meet every target."""

import math
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from coverlife.mechanisms.protocol import Repair
from coverlife.probability.events import Progress
from coverlife.project.project import Project
from coverlife.studies import methods
from coverlife.studies.limit_state import Renewal
from coverlife.studies.margin import LIMIT, margin_of
from coverlife.studies.model import Model
from coverlife.studies.result import part_of
from coverlife.studies.subjects import subjects
from coverlife.studies.trials import Trials
from coverlife.studies.windows import Window, windows

_SCANNED = 6


@dataclass(frozen=True)
class Deadline:
    """Years count from first exposure. Any other repair of the plan stays at its date."""

    alternative: str
    repair: Repair
    searched: Window
    windows: tuple[Window, ...]
    passed_from: float | None  # when a target is passed while a renewal waits for the last year

    @property
    def last_year(self) -> float | None:
        return self.windows[-1][1] if self.windows else None

    def to_dict(self) -> dict[str, Any]:
        listed = {
            "alternative": self.alternative,
            "repair": self.repair.name,
            "dates": list(self.repair.dates),
        }
        spans = {"searched": list(self.searched), "windows": list(map(list, self.windows))}
        return {**listed, **spans, "last_year": self.last_year, "passed_from": self.passed_from}


def deadlines(project: Project, progress: Progress | None = None) -> tuple[Deadline, ...]:
    planned = [
        (index, repair)
        for index, each in enumerate(subjects(project))
        for repair in Model(each.case).physics.repairs
    ]
    return tuple(
        _deadline(project, index, repair, part_of(progress, done, len(planned)))
        for done, (index, repair) in enumerate(planned)
    )


def _deadline(project: Project, index: int, repair: Repair, progress: Progress | None) -> Deadline:
    trials = Trials.of(project, index, repair.date)
    first, last = trials.valid_range()

    def whole(year: float) -> float:
        return min(max(float(round(year)), first), last)

    @cache
    def outcome(year: float) -> tuple[float, float | None]:
        if progress:
            progress(min(outcome.cache_info().currsize / 15, 1))
        return _outcome(Model(trials.at(year).case))

    def margin(year: float) -> float:
        return outcome(whole(year))[0]

    def edge(one: float, other: float) -> float:
        meets, misses = (whole(one), whole(other)) if margin(one) >= 0 else (whole(other), whole(one))
        while (middle := whole((meets + misses) / 2)) not in (meets, misses):
            meets, misses = (middle, misses) if margin(middle) >= 0 else (meets, middle)
        return meets

    scanned = [first, *map(whole, [trials.start, *np.linspace(first, last, _SCANNED)]), last]
    found = tuple(windows(margin, scanned, edge))
    passed_from = outcome(whole(found[-1][1]))[1] if found else None
    return Deadline(project.alternatives[index], repair, (first, last), found, passed_from)


def _outcome(model: Model) -> tuple[float, float | None]:
    """The least margin over the targets, and when the first of them is passed before a renewal."""
    margins, passed = [], []
    for event, estimate in enumerate(methods.estimates(model, whole_curve=False)):
        margin = margin_of(model, event, estimate.curve)
        # A year that cannot be judged is not offered.
        margins.append(-LIMIT if math.isnan(margin) else margin)
        renewal = Renewal.of(estimate.curve, model.case.target(model.case.limit_states[event]))
        if renewal and renewal.passed_from is not None:
            passed.append(renewal.passed_from)
    return min(margins), min(passed, default=None)
