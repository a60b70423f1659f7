"""Calibration to the observed condition: the model is scaled until it gives the shares of the area that were seen.

    P(t_event ≤ age | factor × input) = share

A probability is read as a share of the area. The factor multiplies a whole input, scatter included, and each
mechanism says which input. This is a rule of practice, and has not been validated against the field.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache

import numpy as np

from coverlife.errors import refuse
from coverlife.inputs import common
from coverlife.inputs.case import Case, Resolved
from coverlife.inputs.common import AGE, CORRODING_SHARE, DAMAGED_SHARE
from coverlife.inputs.declaration import Input
from coverlife.mechanisms.protocol import Scaling
from coverlife.mechanisms.registry import CRACKING, mechanism_of
from coverlife.notices import Notice, caution, grave
from coverlife.numerics import Array, find_roots
from coverlife.probability.sampling import alignment, sobol_points
from coverlife.studies.model import Model

SMALLEST_SHARE = 0.01  # one below it is only an upper bound
_LIMIT_STATES = {CORRODING_SHARE: "initiation", DAMAGED_SHARE: "cracking"}
_SAMPLES = {"closed form": 8192, "numerical": 8192, "intricate": 2048}
_LOG_TIME_TOLERANCE, _SHARE_TOLERANCE = 1e-4, 0.001
_UNRELATED_TABLES = ("analysis", "code", "cost", "report")

Step = tuple[Input, Scaling]  # a share that was seen, and what is scaled to give it


@dataclass(frozen=True)
class ObservedShare:
    """A share of the area that was seen, and the factor that brings the model to it.

    `before` and `after` are the model's own share at the inspection, without and with this factor.
    """

    declared: Input
    share: float
    scaling: Scaling
    factor: float
    before: float
    after: float

    @property
    def limit_state(self) -> str:
        return _LIMIT_STATES[self.declared]

    @property
    def is_upper_bound(self) -> bool:
        return self.share < SMALLEST_SHARE

    @property
    def is_explained(self) -> bool:
        if self.is_upper_bound:
            return self.after <= SMALLEST_SHARE + _SHARE_TOLERANCE
        return abs(self.after - self.share) <= _SHARE_TOLERANCE


def calibrated(case: Case) -> tuple[Case, tuple[ObservedShare, ...]]:
    """The case scaled to the shares that were seen, if it has any."""
    seen = [declared for declared in _LIMIT_STATES if declared in case]
    if not seen:
        return case, ()
    initiation = mechanism_of(case.model).scaling(case)
    if initiation is None:
        raise refuse(f"The {case.model} model cannot be calibrated to it.", "Leave it out.", seen[0].key)
    if not Model(_as_found(case)).joint:
        raise refuse(
            "No input has any scatter, so the model gives either none of the area or all of it.",
            "Give the cover and the concrete as distributions.",
            seen[0].key,
        )
    steps = [(seen[0], initiation)]
    if len(seen) == 2:
        steps.append((DAMAGED_SHARE, CRACKING.scaling(case)))
    elif seen == [DAMAGED_SHARE] and initiation.leaves_damage_to_period:
        steps = [(DAMAGED_SHARE, CRACKING.scaling(case))]
    return _calibrated_by(case, steps)


def with_hidden_corrosion(
    case: Case, condition: Sequence[ObservedShare]
) -> tuple[Case, tuple[ObservedShare, ...]] | None:
    """Calibrate the case again, explaining its small damage by a longer propagation period, not by later corrosion.

    Where the longest period allowed is not enough, later corrosion explains the rest. Returns None unless damage was
    the only observation and the first calibration delayed the start of corrosion.
    """
    if [observed.declared for observed in condition] != [DAMAGED_SHARE]:
        return None
    (damage,), period = condition, CRACKING.scaling(case)
    if damage.scaling == period or damage.after >= damage.before:
        return None
    case = case.uncalibrated()
    scaled, longer = _calibrated_by(case, [(DAMAGED_SHARE, period)])
    if longer[0].is_explained:
        return scaled, longer
    return _calibrated_by(case, [(DAMAGED_SHARE, period), (DAMAGED_SHARE, damage.scaling)])


def _as_found(case: Case) -> Case:
    """Only what the condition at the inspection depends on: no repairs, prices or options of the analysis."""
    unrelated = [common.TODAY]
    if DAMAGED_SHARE not in case or common.BAR_DIAMETER not in CRACKING.physics(case).own_inputs:
        unrelated.append(common.BAR_DIAMETER)  # an overlay asks for it
    if DAMAGED_SHARE not in case:
        unrelated.append(common.TARGETS["cracking"])
    case = case.without(*unrelated, tables=(*_UNRELATED_TABLES, *mechanism_of(case.model).repair_tables))
    return case.with_inputs(replace(case[AGE], declared=common.DESIGN_LIFE))


def _calibrated_by(case: Case, steps: Sequence[Step]) -> tuple[Case, tuple[ObservedShare, ...]]:
    condition = []
    for declared, scaling in steps:
        inputs = tuple(_as_found(case).inputs.values())
        condition.append(_matched(case.model, case.chloride_unit, inputs, declared, scaling))
        case = _scaled(case, scaling, condition[-1].factor)
    return replace(case, notices=(*_notices(case, condition), *case.notices)), tuple(condition)


def _scaled(case: Case, scaling: Scaling, factor: float) -> Case:
    return case.with_inputs(*(case[declared].scaled(factor**power) for declared, power in scaling.powers))


@lru_cache(maxsize=256)
def _matched(
    model_name: str, chloride_unit: str, inputs: tuple[Resolved, ...], declared: Input, scaling: Scaling
) -> ObservedShare:
    """Finds the factor at which the share's fractile of the event's time equals the age at the inspection.

    Every trial takes the same points, so the fractile is continuous and monotonic in the factor. They have their
    own seed, so that the factor does not depend on the project's method, samples or seed.
    """
    case = Case.of(inputs, model_name, chloride_unit)
    event, log_age = case.limit_states.index(_LIMIT_STATES[declared]), math.log(case.number(AGE))
    share, model = case.number(declared), Model(case)
    sobol = next(sobol_points(len(model.joint), _SAMPLES[model.physics.effort], seed=0))
    points = alignment(model.events)(sobol)

    @cache
    def log_times(factor: float) -> Array:
        return np.asarray(Model(_scaled(case, scaling, factor)).events.log_times(points)[event])

    def lateness(factor: float) -> float:
        return float(np.quantile(log_times(factor), max(share, SMALLEST_SHARE))) - log_age

    is_too_late = lateness(1.0) > 0
    factor = scaling.limit if is_too_late == scaling.hastens else 1 / scaling.limit
    if is_too_late and share < SMALLEST_SHARE:
        factor = 1.0
    elif (lateness(factor) > 0) != is_too_late:
        # The logarithm of the time is nearly linear in that of the factor, so few trials are needed.
        bound, sign = factor, -1 if is_too_late else 1
        start, end = sign * lateness(1.0), sign * lateness(bound)
        (power,) = find_roots(
            lambda powers, _: np.array([sign * lateness(bound ** float(powers[0]))]),
            low=np.zeros(1),
            high=np.ones(1),
            guess=np.array([start / (start - end)]),
            slope=end - start,
            tolerance=_LOG_TIME_TOLERANCE,
        )
        factor = bound ** float(power)
    before, after = (float(np.mean(log_times(at) <= log_age)) for at in (1.0, factor))
    return ObservedShare(declared, share, scaling, factor, before, after)


def _notices(case: Case, condition: Sequence[ObservedShare]) -> Iterator[Notice]:
    for observed in {observed.declared: observed for observed in condition}.values():
        declared, scaled = observed.declared, observed.scaling.declared
        if not observed.is_explained:
            notice = grave(
                f"The model does not explain this structure: the {declared.noun} is {100 * observed.share:.3g} %, "
                f"but the model gives {100 * observed.after:.3g} % even with the {scaled.noun} multiplied by "
                f"{observed.factor:.3g}. Check that share and the inputs, and that corrosion is the cause.",
                declared,
                code="condition-not-explained",
            )
            # A miss that is small beside the target is within the scatter of a survey.
            is_near = abs(observed.after - observed.share) < case.target(observed.limit_state) / 5
            is_harmless = is_near and observed.after > observed.share / 3
            yield notice.under_basis() if is_harmless else notice
        elif observed.factor != 1 and scaled.key in case.changed and declared.key not in case.changed:
            text = f"Changing the mean {scaled.noun} has no effect: the model is calibrated to the {declared.noun}."
            yield caution(text, scaled, declared, code="change-absorbed-by-fit")
