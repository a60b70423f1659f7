"""The design chart: required cover against the concrete's quality, a line for each design life."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from coverlife.errors import InputError, refuse
from coverlife.inputs import common
from coverlife.inputs.declaration import Input
from coverlife.inputs.notation import Value
from coverlife.mechanisms.registry import mechanism_of
from coverlife.numerics import Array
from coverlife.probability.curve import beta_of
from coverlife.probability.events import Progress
from coverlife.project.project import Project
from coverlife.project.schema import LIMIT_STATES
from coverlife.studies import methods
from coverlife.studies.model import Model
from coverlife.studies.subjects import subject_of
from coverlife.studies.trials import Trials

_LIVES = (25.0, 50.0, 100.0)
_FACTORS = np.geomspace(0.25, 4, 7)
_SAMPLES = {"lines": 1024, "sobol": 8192}


@dataclass(frozen=True)
class DesignChart:
    """`covers[line][point]` is a mean in mm, or None where no valid cover just meets the target."""

    quality: Input  # the diffusion coefficient, or its like in another mechanism
    design_lives: tuple[float, ...]
    qualities: tuple[float, ...]
    covers: tuple[tuple[float | None, ...], ...]

    def to_dict(self) -> dict[str, Any]:
        lines = zip(self.design_lives, self.covers, strict=True)
        return {
            self.quality.name: list(self.qualities),
            "lines": [{"design_life": life, "cover": list(covers)} for life, covers in lines],
        }


def design_chart(project: Project, index: int, limit_state: str, progress: Progress | None) -> DesignChart:
    """One run gives every design life at once, so the lines share their runs. Good to about 1 %."""
    case = subject_of(project, index).case
    quality = mechanism_of(case.model).quality(case)
    if quality is None:
        raise refuse(f"The {case.model} model has no design chart.", "Leave the chart out.", "model")
    trials = Trials.of(project, index, quality)
    lives = np.union1d(_LIVES, [case.number(common.DESIGN_LIFE)])
    project = project.set({common.HORIZON.key: Value(float(lives[-1]), "years")})
    if case.word(common.METHOD) in _SAMPLES and case.target(limit_state) >= 0.02:
        project = project.set({common.SAMPLES.key: _SAMPLES[case.word(common.METHOD)]})
    qualities = [value for value in (trials.start * _FACTORS).tolist() if trials.is_valid(value)]
    columns = []
    for done, value in enumerate(qualities, 1):
        columns.append(
            _required_covers(
                Trials.of(project.set(trials.setting(value)), index, common.COVER), limit_state, lives
            )
        )
        if progress:
            progress(done / len(qualities))
    return DesignChart(quality, tuple(lives.tolist()), tuple(qualities), tuple(zip(*columns, strict=True)))


def _required_covers(trials: Trials, limit_state: str, lives: Array) -> list[float | None]:
    event, margins = LIMIT_STATES.index(limit_state), {}

    def measure(log_cover: float) -> None:
        try:
            model = Model(trials.at(float(np.exp(log_cover))).case)
            betas = beta_of(methods.estimates(model)[event].curve.at(lives))
        except InputError:  # so thin a cover contradicts what was observed
            return
        exact = np.log(max(model.deterministic[event], 1e-9) / lives)
        margins[log_cover] = np.clip(
            betas - beta_of(model.case.target(limit_state)) if model.joint else exact, -6, 6
        )

    def crossing(line: int) -> float | None:
        known = [(x, margins[x][line]) for x in sorted(margins) if not np.isnan(margins[x][line])]
        for (before, below), (after, above) in pairwise(known):
            if below < 0 <= above:
                # The two points nearest the target give a better slope than the ends of the bracket.
                (x, at_x), (other, at_other) = sorted(known, key=lambda point: abs(point[1]))[:2]
                secant = x + (other - x) * at_x / (at_x - at_other) if at_x != at_other else after
                return float(
                    secant if before < secant < after else before + (after - before) * below / (below - above)
                )
        return None

    low, high = np.log(trials.valid_range())
    for log_cover in np.linspace(low + 1e-9, high - 1e-9, 5):
        measure(log_cover)
    for line in range(len(lives)):
        for _ in range(5):
            guess = crossing(line)
            if guess is None or min(abs(margin[line]) for margin in margins.values()) < 0.04:
                break
            measure(guess)
    return [None if (found := crossing(line)) is None else float(np.exp(found)) for line in range(len(lives))]
