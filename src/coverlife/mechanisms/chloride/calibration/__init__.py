"""Chloride's inputs from an inspection's cores."""

from dataclasses import replace

from coverlife.inputs import common
from coverlife.inputs.case import Case
from coverlife.inputs.files import Files
from coverlife.mechanisms.chloride import inputs
from coverlife.mechanisms.chloride.calibration.profiles import from_profiles
from coverlife.mechanisms.findings import Findings, analysed

# A fit of cores depends on none of these.
_UNRELATED_TABLES = ("analysis", "cost", "propagation", "target", "coating", "overlay")
_UNRELATED = (inputs.CRITICAL, common.COVER, common.BAR_DIAMETER)


def from_cores(case: Case, files: Files, varied: frozenset[str]) -> Findings:
    relevant = {
        key: resolved
        for key, resolved in case.inputs.items()
        if resolved.declared.table not in _UNRELATED_TABLES and resolved.declared not in _UNRELATED
    }
    case, keep_ageing = replace(case, inputs=relevant), inputs.AGEING.key in varied
    return analysed(from_profiles, inputs.PROFILES, inputs.PROFILE_OPTIONS, case, files, keep_ageing)
