"""Leave-one-out cross-validation of the cores: each is predicted from the others, slice by slice."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from statistics import median
from typing import Any

import numpy as np
from scipy import special

from coverlife.document.parts import Block, Sentence, Table
from coverlife.document.plots import Plot, Series
from coverlife.fitting.cross_validation import Score, Trial, rows_to_leave_out, scores_by_depth
from coverlife.inputs.notation import significant
from coverlife.inputs.units import LENGTH, UnitSystem, chloride_unit
from coverlife.mechanisms.calibration import CrossValidation
from coverlife.mechanisms.chloride.calibration.populations import CRACKED, SOUND, CoreInputs, CoreSample
from coverlife.mechanisms.chloride.inputs import PROFILES
from coverlife.notices import Notice, grave
from coverlife.probability.joint import Joint

MIN_CORES = 4
MAX_LEFT_OUT = 100
_NEAR = 2 / 3  # the share of the cover that slices must reach to say anything of the bar
# Fibonacci's lattice, which fills a square evenly.
_POINTS = special.ndtri((np.outer([1, 610], np.arange(987)) % 987 + 0.5) / 987)


@lru_cache(maxsize=32)
def leave_one_out(pair: CoreInputs, sample: CoreSample, threshold: float) -> tuple[tuple[Trial, ...], ...]:
    """For each core and slice, P(C(x) ≥ `threshold`) under the predictive distribution of the other cores of its kind.

    The probability is integrated over D0 and Cs on a fixed lattice, so it has no sampling noise.
    """
    specimens, found = sample.specimens, []
    if len(sample.logs) < MIN_CORES:
        return ()
    for row in rows_to_leave_out(len(specimens), MAX_LEFT_OUT):
        left_out = specimens[row]
        others = CoreSample([core for core in specimens if core is not left_out]).populations
        if not others:
            continue
        population = others.get(left_out.kind) or next(iter(others.values()))
        factor = np.linalg.cholesky([[1, population.correlation], [population.correlation, 1]])
        joint = Joint(("D0", "Cs"), tuple(pair.marginals(population)), factor.astype(float))
        diffusions, surfaces = joint.from_normal(_POINTS).values()
        chances = (left_out.fit.contents(np.log(diffusions), surfaces) >= threshold).mean(axis=1).tolist()
        slices = zip(left_out.fit.core.depths, chances, left_out.fit.core.contents, strict=True)
        found.append(tuple(Trial(left_out.name, left_out.kind, x, p, c >= threshold) for x, p, c in slices))
    return tuple(found)


@dataclass(frozen=True)
class CoreCrossValidation(CrossValidation):
    trials: tuple[tuple[Trial, ...], ...]  # for each core, one for each slice
    cores: int
    cover: float
    threshold: float
    unit: str

    @property
    def near_bar(self) -> list[Trial]:
        """One slice of each core, so that the trials are nearly independent."""
        return [min(slices, key=lambda trial: abs(trial.depth - self.cover)) for slices in self.trials]

    @property
    def tallies(self) -> dict[str, Score]:
        """The scores near the bar: of all cores, and of each kind where there are two."""
        near = self.near_bar
        kinds = {kind: [trial for trial in near if trial.kind == kind] for kind in (SOUND, CRACKED)}
        groups = {"all": near} | (kinds if all(kinds.values()) else {})
        return {name: Score.of(trials) for name, trials in groups.items() if trials}

    @property
    def bands(self) -> list[Score]:
        return scores_by_depth([trial for slices in self.trials for trial in slices])

    @property
    def reaches_bar(self) -> bool:
        return median(trial.depth for trial in self.near_bar) >= _NEAR * self.cover

    @property
    def falls_short(self) -> bool:
        return any(score.falls_short for score in self.tallies.values())

    def notices(self) -> Iterator[Notice]:
        for name, score in self.tallies.items():
            if score.falls_short:
                cores = "cores" if name == "all" else f"{name} cores"
                yield grave(
                    f"Cross-validation shows the prediction to be unconservative: near the bars, {score.happened} of "
                    f"{score.count} {cores} ({_percent(score.measured)}) exceed the critical content, against "
                    f"{_percent(score.predicted)} predicted. Look for unmarked cracks, cast-in chloride or mixed "
                    "exposures.",
                    PROFILES,
                    code="cross-validation-unconservative",
                )
                return

    def to_dict(self) -> dict[str, Any]:
        if not self.trials:
            return {"health": None}
        tallies = {name: score.to_dict() for name, score in self.tallies.items()}
        return {
            "health": {
                **tallies.pop("all"),
                "falls_short": self.falls_short,
                "threshold": self.threshold,
                "cover": self.cover,
                "reaches_bar": self.reaches_bar,
                "parts": tallies,
                "by_depth": [band.to_dict() for band in self.bands],
            }
        }

    def blocks(self, units: UnitSystem) -> Iterator[Block]:
        if not self.trials:
            yield Sentence(f"Leave-one-out cross-validation needs at least {MIN_CORES} cores.", "unsure")
            return
        yield self._sentence(units)
        length = LENGTH.shown(units)
        # The sentence has the figures for all cores.
        rows = [
            (f"near the bar, {name} cores", score) for name, score in self.tallies.items() if name != "all"
        ]
        rows += [(_span(band, units), band) for band in self.bands]
        yield Table(
            f"Leave-one-out cross-validation: slices with {self._level(units)} or more",
            (f"Depth, {length.label}", "Slices", "Predicted", "Measured"),
            tuple((name, str(t.count), _percent(t.predicted), _percent(t.measured)) for name, t in rows),
        )

    def _sentence(self, units: UnitSystem) -> Sentence:
        score, length = self.tallies["all"], LENGTH.shown(units)
        which = (
            "each core" if score.count == self.cores else f"each of {score.count} of the {self.cores} cores"
        )
        text = (
            f"In leave-one-out cross-validation, {which} was predicted from the others. In the slices nearest the "
            f"bar ({_span(score, units)} {length.label}), {_percent(score.predicted)} were predicted to hold the "
            f"critical chloride, and {_percent(score.measured)} do ({score.happened} of {score.count})."
        )
        if self.falls_short:
            return Sentence(f"{text} The prediction is clearly unconservative.", "bad")
        if not self.reaches_bar:
            cover = f"{significant(length.from_fixed(self.cover), 2)} {length.label}"
            return Sentence(
                f"{text} The cores stop short of the bar at {cover}, so it is unchecked there.", "unsure"
            )
        return Sentence(f"{text} That shows no clear bias today, but cannot test the years to come.")

    def _level(self, units: UnitSystem) -> str:
        content = chloride_unit(self.unit, units)
        return f"{significant(content.from_fixed(self.threshold))} {content.label}"

    def plots(self, units: UnitSystem) -> Iterator[Plot]:
        if not self.trials:
            return
        length, bands = LENGTH.shown(units), self.bands
        depths = [length.from_fixed(band.depth) for band in bands]
        yield Plot(
            "Leave-one-out cross-validation",
            f"Slices with {self._level(units)} or more. Line: each core predicted from the others.",
            f"Depth, {length.label}",
            "Share of slices, %",
            [
                Series("predicted", depths, line=[100 * band.predicted for band in bands]),
                Series("measured", depths, points=[100 * band.measured for band in bands]),
            ],
            guides={length.from_fixed(self.cover): "bar"},
            is_small=True,
        )


def _percent(share: float) -> str:
    return f"{100 * share:.0f} %"


def _span(score: Score, units: UnitSystem) -> str:
    ends = (f"{LENGTH.shown(units).from_fixed(depth):.3g}" for depth in score.depths)
    return "–".join(dict.fromkeys(ends))
