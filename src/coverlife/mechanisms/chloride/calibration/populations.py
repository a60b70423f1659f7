"""From fitted cores to a prediction for any other location: sound and cracked concrete, and their mixture.

f(D0, Cs) = (1 − p) f_sound + p f_cracked,    where p is the cracked share of the surface
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from coverlife.advice import advise
from coverlife.fitting.predictive import (
    MIN_SPECIMENS,
    MeasuredInput,
    Population,
    counted,
    fit_populations,
    predictive_input,
    rank_correlation,
    sample_size_notices,
)
from coverlife.fitting.preposterior import with_simulated_specimens
from coverlife.inputs.case import Case
from coverlife.mechanisms.calibration import FittedInputs, Subpopulation
from coverlife.mechanisms.chloride.calibration.core_fit import LOG_DIFFUSIONS, CoreFit
from coverlife.mechanisms.chloride.inputs import CRACKED_SHARE, DIFFUSION, PROFILE_OPTIONS, SURFACE
from coverlife.notices import Notice, caution, grave
from coverlife.numerics import Array
from coverlife.probability.distributions import Distribution
from coverlife.probability.mixture import Coupling, Mixture

SOUND, CRACKED = "sound", "cracked"
_MIN_SPREAD = 0.5  # of ln D, in placing a core within its bounds
_OUTCOMES = 200
_PAIR = (DIFFUSION.key, SURFACE.key)


@dataclass(frozen=True, eq=False)
class Specimen:
    """A core with its fit. `kind` is SOUND or CRACKED."""

    name: str
    kind: str
    fit: CoreFit
    is_clean: bool  # it shows no chloride from outside

    @property
    def is_determined(self) -> bool:
        return self.fit.is_determined


class CoreSample:
    """The cores as a statistical sample. `logs` holds ln D0 and ln Cs for each specimen that counts."""

    def __init__(self, specimens: Sequence[Specimen]) -> None:
        self.specimens = tuple(specimens)
        self.logs = _estimates(specimens)
        self.groups = {kind: logs for kind, logs in _by_kind(self.logs).items() if len(logs)}
        # One of each shows no scatter within either.
        self.is_pooled = len(self.groups) == len(self.logs) == 2
        if self.is_pooled:
            self.groups = {SOUND: np.array(list(self.logs.values()))}
        self._outcomes: dict[int, list[dict[str, Population]]] = {}

    @cached_property
    def populations(self) -> dict[str, Population]:
        """By kind. It is empty for a single core, which shows no scatter."""
        return _populations(self.groups) if len(self.logs) > 1 else {}

    def preposterior(self, count: int) -> list[dict[str, Population]]:
        """The populations in each of many simulated outcomes of `count` more cores."""
        if count not in self._outcomes:
            random = np.random.default_rng(0)
            self._outcomes[count] = [
                _populations(with_simulated_specimens(self.groups, count, random)) for _ in range(_OUTCOMES)
            ]
        return self._outcomes[count]


def _by_kind(logs: Mapping[Specimen, tuple[float, float]]) -> dict[str, Array]:
    return {
        kind: np.array([pair for specimen, pair in logs.items() if specimen.kind == kind])
        for kind in (SOUND, CRACKED)
    }


def _populations(groups: dict[str, Array]) -> dict[str, Population]:
    """The distribution of each kind of core. With few cracked cores, their median D0 is at least the sound ones'."""
    found = fit_populations(groups)
    if len(found) == 2 and found[CRACKED].count < MIN_SPECIMENS:
        log_diffusion, log_surface = found[CRACKED].centre
        found[CRACKED] = replace(
            found[CRACKED], centre=(max(log_diffusion, found[SOUND].centre[0]), log_surface)
        )
    return found


def _estimates(specimens: Sequence[Specimen]) -> dict[Specimen, tuple[float, float]]:
    """The ln D0 and ln Cs that each core counts as.

    A core that determines its own curve counts as its best fit. The others are imputed from their peers, which
    are the determined cores of the same kind, or of either kind if there are none.
    """
    estimates = {
        core: (core.fit.log_diffusion, core.fit.log_surface) for core in specimens if core.is_determined
    }
    determined = np.array(list(estimates.values()))
    peers = {kind: logs if len(logs) else determined for kind, logs in _by_kind(estimates).items()}
    for core in specimens:
        if not core.is_determined and not core.is_clean:
            estimates[core] = _within_bounds(core.fit, peers[core.kind])
    if len(estimates) > 1 and len(determined):
        # Far below the rest, a clean core would widen the scatter both ways, and so shorten the life.
        # It counts as the peer that has taken up the least chloride, which goes as Cs √D0.
        mildest = {kind: logs[np.argmin(logs[:, 0] / 2 + logs[:, 1])] for kind, logs in peers.items()}
        estimates |= {core: tuple(mildest[core.kind].tolist()) for core in specimens if core.is_clean}
    return estimates


def _within_bounds(fit: CoreFit, peers: Array) -> tuple[float, float]:
    """The mean of the peers' normal law of ln D0, truncated to what the slices allow; and the best Cs there."""
    allowed = LOG_DIFFUSIONS[fit.allowed]
    if len(peers):
        distances = (allowed - peers[:, 0].mean()) / max(float(peers[:, 0].std()), _MIN_SPREAD)
        weights = np.exp((np.min(distances**2) - distances**2) / 2)
        log_diffusion = float(weights @ allowed / weights.sum())
    elif fit.is_steep:
        log_diffusion = float(allowed[-1])
    else:
        return fit.log_diffusion, fit.log_surface
    return log_diffusion, float(np.interp(log_diffusion, LOG_DIFFUSIONS, fit.log_surfaces))


@dataclass(frozen=True)
class CoreInputs:
    """The two inputs that cores measure, D0 and Cs."""

    measured: tuple[MeasuredInput, MeasuredInput]

    @classmethod
    def of(cls, case: Case) -> "CoreInputs":
        return cls((MeasuredInput.of(case, DIFFUSION), MeasuredInput.of(case, SURFACE)))

    def marginals(self, population: Population) -> list[Distribution]:
        return [
            measured.student(math.exp(centre), scale, population.freedom)
            for measured, centre, scale in zip(
                self.measured, population.centre, population.scales, strict=True
            )
        ]

    def alone(self, population: Population, source: str) -> FittedInputs:
        pairs = zip(self.measured, self.marginals(population), strict=True)
        inputs = tuple(measured.resolved(marginal, source) for measured, marginal in pairs)
        return FittedInputs(inputs, ((_PAIR, rank_correlation(population.correlation)),))

    def mixed(self, sound: Population, cracked: Population, share: float) -> FittedInputs:
        parts = zip(self.marginals(sound), self.marginals(cracked), strict=True)
        first, second = (Mixture.of(both, (1 - share, share)) for both in parts)
        coupling = Coupling(_PAIR, first, second, (sound.correlation, cracked.correlation))
        source = (
            f"{sound.count} sound and {counted(cracked.count, 'cracked core')}, {100 * share:.3g} % cracked"
        )
        inputs = (self.measured[0].resolved(first, source), self.measured[1].resolved(second, source))
        return FittedInputs(inputs, ((_PAIR, coupling.rank),), coupling)


def predict_one_population(
    case: Case, sample: CoreSample, ageing_is_fitted: bool
) -> tuple[FittedInputs, list[Notice]]:
    """D0 and Cs where all the cores are of one kind. A fitted ageing exponent costs D0 a degree of freedom."""
    ((kind, logs),) = sample.groups.items()
    noun = "cracked core" if kind == CRACKED else "core"
    terms = 2 if ageing_is_fitted and len(logs) > 2 else 1
    diffusion = predictive_input(case, DIFFUSION, logs[:, 0].tolist(), noun, terms)
    surface = predictive_input(case, SURFACE, logs[:, 1].tolist(), noun)
    fitted = FittedInputs((diffusion, surface))
    if len(logs) > 2 and diffusion.distribution and surface.distribution:
        fitted = replace(fitted, ranks=((_PAIR, rank_correlation(sample.populations[kind].correlation)),))
    return fitted, sample_size_notices(diffusion, len(logs), "cores")


def predict_mixture(
    pair: CoreInputs, sample: CoreSample, share: float
) -> tuple[FittedInputs, tuple[Subpopulation, ...]]:
    """D0 and Cs where `share` of the surface is cracked, and each of the two parts alone."""
    sound, cracked = sample.populations[SOUND], sample.populations[CRACKED]
    parts = (
        Subpopulation(SOUND, 1 - share, pair.alone(sound, counted(sound.count, "sound core"))),
        Subpopulation(CRACKED, share, pair.alone(cracked, counted(cracked.count, "cracked core"))),
    )
    for part in parts:
        if part.share == 1:
            return part.fitted, parts
    return pair.mixed(sound, cracked, share), parts


def cracked_share_of_cores(sample: CoreSample) -> float:
    return sum(core.kind == CRACKED for core in sample.logs) / len(sample.logs)


def cracking_notices(sample: CoreSample, given: float | None) -> Iterator[Notice]:
    """About cracked cores and their share. `given` is the cracked share, where the project has one."""
    among = cracked_share_of_cores(sample)
    if among > 0 and given != 0:
        yield caution(
            "In leave-one-out cross-validation on Florida's bridges, the prediction for cracked cores was "
            "unconservative at the depth of the bars. The life of the cracked concrete is an upper estimate.",
            CRACKED_SHARE,
            code="cracked-prediction-unconservative",
            level="basis",
        )
    if sample.is_pooled:
        text = "One sound and one cracked core show the scatter of neither, so the two are pooled. Take more cores."
        yield _with_share_ignored(text, given, code="sound-and-cracked-pooled")
    elif among == 0 and given:
        text = advise(
            "No cracked core is in use, so the result holds for sound concrete only. Core some cracks, or name the "
            "column that marks them as ",
            PROFILE_OPTIONS["cracked_column"].as_option,
            ".",
        )
        yield _with_share_ignored(text, given, code="no-cracked-cores")
    elif among == 1 and given != 1:
        text = "Every core in use is cracked, so the whole surface is taken to be cracked. Core sound concrete too."
        yield _with_share_ignored(text, given, code="no-sound-cores")
    elif 0 < among < 1:
        if given is None:
            yield caution(
                advise(
                    f"{100 * among:.0f} % of the cores are cracked, so the same share of the area is taken to be. "
                    "Cracks are usually sought out for coring, so enter their real share as ",
                    CRACKED_SHARE.as_option,
                    ".",
                ),
                CRACKED_SHARE,
                code="cracked-share-assumed",
            )
        yield from _small_population_notices(sample)


def _with_share_ignored(text: str, given: float | None, *, code: str) -> Notice:
    """A notice that the cores do not give both kinds of concrete. It is critical if a share was entered in vain."""
    if given is None:
        return caution(text, code=code)
    return grave(advise(f"The {CRACKED_SHARE.noun} is ignored. ", text), CRACKED_SHARE, code=code)


def _small_population_notices(sample: CoreSample) -> Iterator[Notice]:
    for kind, population in sample.populations.items():
        if population.count < MIN_SPECIMENS:
            text = (
                f"With only {counted(population.count, f'{kind} core')}, the scatter of that part is uncertain, which "
                f"widens the prediction. Take at least {MIN_SPECIMENS} of each kind."
            )
            yield caution(text, code="few-cores-of-one-kind")
