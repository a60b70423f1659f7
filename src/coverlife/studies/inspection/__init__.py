"""An inspection applied to a case: its measurements replace the inputs that were entered."""

from collections.abc import Iterator, Sequence, Set
from dataclasses import dataclass, replace
from itertools import chain
from typing import TYPE_CHECKING, Any

from coverlife.advice import advise, remedy
from coverlife.errors import refuse
from coverlife.fitting.predictive import rescaled
from coverlife.inputs.case import Case, Resolved
from coverlife.inputs.common import AGE, CORRELATION, COVER, COVER_SURVEY, METHOD, OBSERVED, SHARES_SEEN
from coverlife.inputs.declaration import Input
from coverlife.inputs.files import Files
from coverlife.inputs.notation import PLAIN, Value
from coverlife.inputs.reading import Correlations
from coverlife.inputs.resolver import Variation
from coverlife.mechanisms.calibration import Calibration, CrossValidation
from coverlife.mechanisms.inspection_files import InspectedFile, filter_notices
from coverlife.mechanisms.registry import mechanism_of
from coverlife.notices import Listing, Notice, caution, grave, in_order
from coverlife.probability.joint import correlation_factor
from coverlife.project.schema import INPUTS
from coverlife.project.warnings import input_warnings
from coverlife.studies.inspection.condition import ObservedShare, calibrated
from coverlife.studies.inspection.covers import CoverCalibration, from_covers

if TYPE_CHECKING:
    from coverlife.studies.inspection.outlook import Element, Outlook


@dataclass(frozen=True)
class Inspection:
    """What the measurements gave. Without an `age`, it is the acceptance of new work."""

    age: float | None
    observed: str
    findings: tuple[Calibration, ...]  # one for each kind of table
    health: tuple[CrossValidation, ...] = ()
    replaced: tuple[Resolved, ...] = ()  # what was entered for the inputs that are measured
    outlook: "Outlook | None" = None  # only `run` works it out
    condition: tuple[ObservedShare, ...] = ()
    elements: "tuple[Element, ...]" = ()  # of new work, once it has been assessed

    @property
    def covers(self) -> tuple[float, ...]:
        """The readings of the whole cover survey, in mm."""
        return next((found.covers for found in self.findings if isinstance(found, CoverCalibration)), ())

    @property
    def calibration(self) -> dict[str, float]:
        """The factors that bring the model to the observed condition, by the key of what each multiplies."""
        return {observed.scaling.declared.key: observed.factor for observed in self.condition}

    def to_dict(self) -> dict[str, Any]:
        listed: dict[str, Any] = {
            "age": self.age,
            "as_built": self.age is None,
            "observed": self.observed or None,
            **{declared.name: None for declared in SHARES_SEEN},
            **{observed.declared.name: observed.share for observed in self.condition},
            "calibration": self.calibration,
            "elements": [element.to_dict() for element in self.elements],
        }
        listed |= {"cores": [], "cover_readings": 0}  # which are there even without their tables
        for part in (*self.findings, *self.health):
            listed |= part.to_dict()
        if self.outlook:
            listed |= self.outlook.to_dict()
        tables = [
            {"key": calibration.table.key, **reading.to_dict()}
            for calibration in self.findings
            for reading in calibration.readings
        ]
        return listed | {"tables": tables}


_CORRELATIONS_LEFT_OUT = grave(
    "The entered correlations are ignored for the inputs that the inspection replaces. Remove them.",
    CORRELATION,
    code="correlation-of-measured-input",
)


def inspected(case: Case, files: Files, variations: Sequence[Variation]) -> tuple[Case, Inspection]:
    """The case with its measurements in place of what was entered. `variations` are the what-ifs of this run."""
    set_keys = frozenset(variation.key for variation in variations)
    calibrations = tuple(mechanism_of(case.model).calibrate(case, files, set_keys))
    if case.names(COVER_SURVEY):
        calibrations += (from_covers(case, files, _files_of(calibrations)),)
    fitted = {resolved.declared.key: resolved for found in calibrations for resolved in found.inputs}

    entered = _without_displaced(_without_input_warnings(case), calibrations)
    as_found = entered.with_inputs(*fitted.values())
    # Before any what-if, since it checks the structure as it was found.
    validations = tuple(filter(None, (calibration.health(as_found) for calibration in calibrations)))
    measured = _with_what_ifs(as_found, entered, [varied for varied in variations if varied.key in fitted])
    measured = _with_correlations(measured, calibrations, fitted.keys())

    notices = [*entered.notices, *chain.from_iterable(validation.notices() for validation in validations)]
    notices += [*filter_notices(case, _files_of(calibrations)), *measured.notices, *input_warnings(measured)]
    for calibration in calibrations:
        notices += [*calibration.doubts(measured), *calibration.notices]
        notices += _overruled(entered, calibration, set_keys)
        notices = [
            notice.under_basis() if notice.code in calibration.settled else notice for notice in notices
        ]
    if not case.today:
        notices += _not_measured(measured)
    age = case.number(AGE) if AGE in case else None
    replaced = tuple(entered.inputs[key] for key in fitted if key in entered.inputs)
    scaled, condition = calibrated(replace(measured, notices=tuple(notices)))
    inspection = Inspection(
        age, case.word(OBSERVED), calibrations, validations, replaced, condition=condition
    )
    return replace(scaled, notices=in_order(scaled.notices)), inspection


def _not_measured(work: Case) -> Iterator[Notice]:
    """New work is accepted on its cover and its concrete, so say if either is still as designed."""
    for declared in filter(None, (COVER, mechanism_of(work.model).quality(work))):
        tables = [table for table in declared.measured_by if table.ageless]
        if tables and not any(map(work.names, declared.measured_by)):
            text = (
                f"The {declared.noun} was not measured, so it is taken to be as designed. To prove it, enter "
            )
            yield caution(
                advise(text, tables[0].as_option, "."), tables[0], code="accepted-without-measurement"
            )


def _files_of(calibrations: Sequence[Calibration]) -> list[InspectedFile[Any]]:
    return [file for calibration in calibrations for file in calibration.files]


def _without_input_warnings(case: Case) -> Case:
    """Drop the warnings about the entered values. They are worked out again for the measured ones."""
    outdated = set(input_warnings(case))
    return replace(case, notices=tuple(notice for notice in case.notices if notice not in outdated))


def _with_what_ifs(case: Case, entered: Case, variations: Sequence[Variation]) -> Case:
    for variation in variations:
        key = variation.key
        case = case.with_inputs(_what_if(case.inputs[key], entered.inputs.get(key), variation))
    return case


def _with_correlations(case: Case, calibrations: Sequence[Calibration], fitted: Set[str]) -> Case:
    """The measurements' correlations replace any that were entered for the `fitted` keys."""
    ranks = {pair: rank for pair, rank in case.ranks.items() if fitted.isdisjoint(pair)}
    if len(ranks) < len(case.ranks):
        case = replace(case, notices=(*case.notices, _CORRELATIONS_LEFT_OUT))
    coupling = None
    for calibration in calibrations:
        ranks.update(calibration.ranks)
        coupling = coupling or calibration.coupling
    correlation_factor(sorted({key for pair in ranks for key in pair}), ranks)  # refuses an impossible set
    if coupling and case.word(METHOD) == "linearised":
        cause = "The linearised method has one lognormal life, and cannot hold a mixture of two populations."
        raise refuse(cause, "Use a sampling method, such as the default.", METHOD.key)
    inputs = {key: resolved for key, resolved in case.inputs.items() if key != CORRELATION.key}
    if ranks:
        correlations = Correlations(tuple(ranks.items()), coupling)
        inputs[CORRELATION.key] = Resolved(CORRELATION, correlations, "fitted")
    return replace(case, inputs={key: inputs[key] for key in INPUTS if key in inputs})


def _without_displaced(case: Case, calibrations: Sequence[Calibration]) -> Case:
    """Drop the inputs that a measurement makes needless, such as the humidity once carbonation is measured."""
    for calibration in calibrations:
        if keys := [declared.key for declared in calibration.displaced if declared in case]:
            inputs = {key: found for key, found in case.inputs.items() if key not in keys}
            notices = [*case.notices, *_displacement_notices(case, calibration, keys)]
            ranks = tuple((pair, rank) for pair, rank in case.ranks.items() if set(pair).isdisjoint(keys))
            if len(ranks) < len(case.ranks):
                inputs[CORRELATION.key] = replace(case[CORRELATION], reading=Correlations(ranks))
                notices.append(_CORRELATIONS_LEFT_OUT)
            case = replace(case, inputs=inputs, notices=tuple(notices))
    return case


def _displacement_notices(case: Case, calibration: Calibration, keys: Sequence[str]) -> Iterator[Notice]:
    """Notices for the inputs that a measurement makes needless.

    One that was entered for the whole project draws a note. One that an alternative changes draws a critical notice,
    since the change has no effect.
    """
    table = calibration.table
    changed = [] if table.key in case.changed else [key for key in keys if key in case.changed]
    for key in changed:
        yield _no_effect([INPUTS[key]], [resolved.declared for resolved in calibration.inputs], table)
    entered = [key for key in keys if case.inputs[key].origin == "written" and key not in changed]
    if entered:
        pattern = f"The {table.noun} measures the outcome, so these inputs are not used: {{}}."
        items = [(INPUTS[key].noun, key) for key in entered]
        yield Listing.of("note", pattern, items, code="input-replaced-by-measurement")


def _no_effect(changed: Sequence[Input], measured: Sequence[Input], table: Input) -> Notice:
    """An alternative's change is overruled by what `table` measures. The remedy says how to try another value."""
    names, outcome = (
        " and the ".join(declared.noun for declared in listed) for listed in (changed, measured)
    )
    what = "it" if changed == measured else f"the {outcome}"
    what_if = f"To try another value, use --set or a sweep on {' or '.join(map(str, measured))}."
    text = f"Changing the {names} has no effect, because {what} is taken from the {table.noun}. "
    return grave(
        advise(text, remedy("what_if", what_if, table.key)),
        *changed,
        table,
        code="change-overruled-by-measurement",
    )


def _overruled(case: Case, calibration: Calibration, set_keys: frozenset[str]) -> Iterator[Notice]:
    """Notices for an alternative's changes that have no effect, because the inspection measures those inputs."""
    table = calibration.table
    if table.key in case.changed:
        return
    for resolved in calibration.inputs:
        key = resolved.declared.key
        if key in case.changed - set_keys:
            yield _no_effect([resolved.declared], [resolved.declared], table)
        elif key in case.inputs and (choices := sorted(case.changed.intersection(case.inputs[key].because))):
            yield _no_effect([INPUTS[choice] for choice in choices], [resolved.declared], table)
    for declared in calibration.absorbed:
        if declared in case and declared.key in case.changed:
            text = f"Changing the {declared.noun} has little or no effect: the fit to the {table.noun} offsets it."
            yield grave(text, declared, table, code="change-absorbed-by-fit")


def _what_if(measured: Resolved, entered: Resolved | None, variation: Variation) -> Resolved:
    """A measured input after a what-if. A plain value moves its median or sets its scatter; any other replaces it."""
    new = variation.reading
    if not isinstance(new, Value) or new.family != PLAIN or measured.origin != "fitted":
        return entered or measured
    if variation.part == "cov":
        return rescaled(measured, cov=new.mean)
    if entered is None:
        return rescaled(measured, cov=_sd_of(measured, new) / measured.mean)
    if variation.part == "sd":
        return rescaled(
            measured, cov=entered.distribution.sd / measured.mean if entered.distribution else 0.0
        )
    return rescaled(measured, median=entered.mean)


def _sd_of(measured: Resolved, sd: Value) -> float:
    """A standard deviation, converted to the measured input's unit."""
    declared = measured.declared
    given, own = declared.dimension.unit(sd.unit), declared.dimension.unit(measured.unit.label)
    if given.basis != own.basis:
        raise refuse(
            f"The measurements are in {own.label}.", "Enter the SD in that unit, or a COV.", declared.key
        )
    return sd.mean * given.factor / own.factor
