"""Chloride's inputs from an inspection's cores, or from tests of the concrete as built."""

from collections.abc import Iterator
from dataclasses import replace

from coverlife.inputs import common
from coverlife.inputs.case import Case
from coverlife.inputs.files import Files
from coverlife.mechanisms.calibration import Calibration, analysed
from coverlife.mechanisms.chloride import inputs
from coverlife.mechanisms.chloride.calibration import populations
from coverlife.mechanisms.chloride.calibration.cores import PROFILE_TABLE, from_profiles
from coverlife.mechanisms.chloride.calibration.diffusion_tests import from_tests
from coverlife.mechanisms.chloride.calibration.results import CoreCalibration

# A fit of cores depends on none of these.
_UNRELATED_TABLES = ("analysis", "cost", "propagation", "target", "coating", "overlay")
_UNRELATED = (
    *(inputs.DIFFUSION, inputs.SURFACE, inputs.CRITICAL, inputs.CRACKED_SHARE),
    *(common.DESIGN_LIFE, common.COVER, common.BAR_DIAMETER),
)


def calibrate(case: Case, files: Files, varied: frozenset[str]) -> Iterator[Calibration]:
    """The calibration from the cores, or from the diffusion tests if there are no cores."""
    if case.names(inputs.PROFILES):
        yield _predicted(case, _from_cores(case, files, varied))
    elif case.names(inputs.DIFFUSION_TESTS):
        yield from_tests(case, files)


def _from_cores(case: Case, files: Files, varied: frozenset[str]) -> CoreCalibration:
    relevant = case.without(*_UNRELATED, tables=_UNRELATED_TABLES)
    kept = frozenset(declared for declared in (inputs.AGEING, inputs.INITIAL) if declared.key in varied)
    return analysed(from_profiles, relevant, files, PROFILE_TABLE.read(case, files), kept)


def _predicted(case: Case, cores: CoreCalibration) -> CoreCalibration:
    """Add the predictive distributions of D0 and Cs.

    This is apart from the cached fit, so that another cracked share or entered value does not fit the cores again.
    """
    sample = cores.evidence
    given = case.number(inputs.CRACKED_SHARE) if inputs.CRACKED_SHARE in case else None
    notices = list(populations.cracking_notices(sample, given))
    if len(sample.groups) == 1:
        ageing_is_fitted = any(resolved.declared == inputs.AGEING for resolved in cores.inputs)
        fitted, about_count = populations.predict_one_population(case, sample, ageing_is_fitted)
        notices += about_count
    else:
        share = populations.cracked_share_of_cores(sample) if given is None else given
        fitted, parts = populations.predict_mixture(cores.pair, sample, share)
        cores = replace(cores, parts=parts, cracked_share=share)
    keyed = (replace(notice, keys=notice.keys or (cores.table.key,)) for notice in notices)
    return replace(
        cores,
        inputs=(*cores.inputs, *fitted.inputs),
        notices=(*cores.notices, *keyed),
        ranks=fitted.ranks,
        coupling=fitted.coupling,
    )
