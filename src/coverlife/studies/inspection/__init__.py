"""An existing structure: a case whose cover, clock and surface content come from measurements."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import lru_cache

import numpy as np

from coverlife.errors import InputError, located, refuse
from coverlife.inputs.case import Case, Resolved
from coverlife.inputs.files import Files
from coverlife.inputs.notation import PLAIN, Value
from coverlife.inputs.reading import Correlations
from coverlife.inputs.resolver import Variation
from coverlife.laboratory.records import listed as some_of
from coverlife.probability.joint import correlation_factor
from coverlife.project.schema import INPUTS
from coverlife.studies.inspection.covers import from_covers
from coverlife.studies.inspection.findings import (
    AGEING,
    DIFFUSION,
    SURFACE,
    Findings,
    Inspection,
)
from coverlife.studies.inspection.predictive import varied
from coverlife.studies.inspection.profiles import from_profiles

# Key prefixes of the inputs that a fit of cores does not depend on.
_UNRELATED = ("analysis.", "cost.", "propagation.", "target.", "steel.critical", "member.cover")


def inspected(case: Case, files: Files, variations: Sequence[Variation]) -> tuple[Case, Inspection]:
    """The case with its measurements in place of what was written."""
    findings = list(_findings(case, files, any(variation.key == AGEING for variation in variations)))
    fitted = {key: resolved for each in findings for key, resolved in each.inputs.items()}
    inputs, warnings = {**case.inputs, **fitted}, [warning for each in findings for warning in each.warnings]
    for variation in variations:
        if (key := variation.key) in fitted:
            is_fitted = inputs[key].origin == "fitted"
            inputs[key] = (
                _what_if(inputs[key], case.inputs[key], variation) if is_fitted else case.inputs[key]
            )
    ranks = {pair: rank for pair, rank in case.ranks.items() if fitted.keys().isdisjoint(pair)}
    if len(ranks) < len(case.ranks):
        warnings.append("Correlations written for inputs that the inspection measures are left out.")
    if findings and findings[0].rank:
        ranks[DIFFUSION, SURFACE] = findings[0].rank
    correlation_factor(sorted({key for pair in ranks for key in pair}), ranks)
    inputs.pop("correlation", None)
    if ranks:
        inputs["correlation"] = Resolved(INPUTS["correlation"], Correlations(tuple(ranks.items())), "fitted")
    inspection = Inspection(
        case.number("inspection.age"),
        case.word("inspection.observed"),
        tuple(core for each in findings for core in each.cores),
        tuple(cover for each in findings for cover in each.covers),
        tuple(each.reading for each in findings),
    )
    in_order = {key: inputs[key] for key in INPUTS if key in inputs}
    measured = replace(case, inputs=in_order, warnings=(*case.warnings, *warnings))
    if measured.number("member.cover") >= measured.deepest:
        cause = (
            f"The measured cover, about {measured.number('member.cover'):.3g} mm, does not fit in the member."
        )
        raise refuse(cause, "Check the table's unit and the member's size.", "inspection.covers")
    return replace(
        measured, warnings=(*_already_corroding(measured, inspection), *measured.warnings)
    ), inspection


def _already_corroding(case: Case, inspection: Inspection) -> Iterator[str]:
    """The cores that no curve fits are often the cracked and the saturated, so look at what they measured."""
    cover, critical = case.number("member.cover"), case.number("steel.critical_chloride")
    names = [
        core.name
        for core in inspection.cores
        if core.status not in ("ok", "excluded") and core.depths and core.depths[-1] > 0.75 * cover
        if np.interp(cover, core.depths, core.contents) >= critical
    ]
    if names:
        yield (
            f"Near the depth of the bar, {len(names)} of the {len(inspection.cores)} cores ({some_of(names)}) are "
            "already above the critical chloride, yet could not be fitted. Without them the result is too hopeful."
        )


@contextmanager
def _options_as_keys() -> Iterator[None]:
    """The table reader advises options of `coverlife fit`. In a project they are keys."""

    def as_key(option: re.Match[str]) -> str:
        key = f"inspection.{option[1].replace('-', '_')}"
        return key if key in INPUTS else f"{option[0]} (with coverlife fit)"

    try:
        yield
    except InputError as error:
        pattern = re.compile(r"--([a-z][a-z-]+)")
        raise InputError(
            *(
                replace(
                    p,
                    where=pattern.sub(as_key, p.where),
                    fix=pattern.sub(as_key, p.fix).replace("give it several times", "list several"),
                )
                for p in error.problems
            )
        ) from None


@lru_cache(maxsize=32)
def _analysed(
    table: str, data: bytes, unit: str, inputs: tuple[Resolved, ...], keep_ageing: bool
) -> Findings:
    """Given only the inputs that a table's fit depends on, so that a design or a sweep fits it once."""
    case = Case("", {resolved.declared.key: resolved for resolved in inputs}, unit)
    found = (
        from_covers(case, data) if table == "inspection.covers" else from_profiles(case, data, keep_ageing)
    )
    if b"synthetic" in data[:200].lower():  # as the title of a starter project's tables does
        return replace(
            found, warnings=(f"{case.word(table)} holds synthetic data, not measurements.", *found.warnings)
        )
    return found


def _findings(case: Case, files: Files, keep_ageing: bool) -> Iterator[Findings]:
    relevant = {
        "inspection.profiles": [key for key in case.inputs if not key.startswith(_UNRELATED)],
        "inspection.covers": [key for key in case.inputs if key.startswith(("inspection.", "member.cover"))],
    }
    for table, keys in relevant.items():
        if table in case:
            with located(table), _options_as_keys():
                inputs = tuple(case.inputs[key] for key in keys)
                found = _analysed(
                    table, files.read(case.word(table)), case.chloride_unit, inputs, keep_ageing
                )
            yield found


def _what_if(fitted: Resolved, written: Resolved, variation: Variation) -> Resolved:
    """A measurement beats what is written, but a variation acts on the measurement."""
    new = variation.reading
    if not isinstance(new, Value) or new.family != PLAIN:
        return written
    if variation.part in ("", "mean"):
        return varied(fitted, median=written.mean)
    sd = written.distribution.sd if written.distribution else 0.0
    return varied(fitted, cov=new.mean if variation.part == "cov" else sd / fitted.mean)
