"""An inspected structure: the reliability that new work achieved, and the remaining life of an old one."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np
from scipy import special

from coverlife.document.parts import Block, Row, Sentence, Table, table_of_rows
from coverlife.inputs.case import Resolved
from coverlife.inputs.units import UnitSystem
from coverlife.studies.alternative import Alternative
from coverlife.studies.limit_state import LimitState
from coverlife.views import wording
from coverlife.views.alternatives import grouped, state_cells

if TYPE_CHECKING:
    from coverlife.studies.inspection import Inspection
    from coverlife.studies.inspection.preposterior import MoreMeasurements

_FRACTILES = (0.05, 0.5, 0.95)
_OUTLOOK_HEADINGS = (
    "Probability today",
    "Remaining life, years",
    "Service life, years",
    "Probability at design life",
)
_ACCEPTANCE_HEADINGS = ("Probability at design life", wording.BETA, "Service life, years")


def acceptance_blocks(
    alternative: Alternative, inspection: "Inspection", units: UnitSystem
) -> Iterator[Block]:
    rows = []
    for event, state in enumerate(alternative.limit_states):
        bases = {"as built": state, "as designed": state.written}
        for declared, states in inspection.outlook.causes if inspection.outlook else ():
            bases[f"only the {declared.label.lower()} as built"] = states[event]
        for element in alternative.elements:
            bases[f"by the covers of {element.name}"] = element.states[event]
        rows += [
            _basis_row(alternative, state, basis, shown, _ACCEPTANCE_HEADINGS)
            for basis, shown in bases.items()
            if shown
        ]
    yield table_of_rows("Acceptance: the reliability achieved", rows, labels=2)
    yield _measured_against_designed(alternative, inspection, units)
    if alternative.initiation.written is None:
        yield Sentence(
            "To compare with the design, enter the designed value of each measured input.", "quiet"
        )


def _basis_row(
    alternative: Alternative, state: LimitState, basis: str, shown: LimitState | None, headings: Sequence[str]
) -> Row:
    """The figures of `state` as they are `shown` on some basis, which an observation may have ruled out."""
    figures = state_cells(alternative, shown, *headings) if shown else {headings[0]: "ruled out"}
    return {"Limit state": wording.LIMIT_STATE_TITLES[state.name], "Case": basis, **figures}


def _measured_against_designed(
    alternative: Alternative, inspection: "Inspection", units: UnitSystem
) -> Table:
    rows = []
    designed = {resolved.declared: resolved for resolved in inspection.replaced}
    for declared in (resolved.declared for findings in inspection.findings for resolved in findings.inputs):
        built = alternative.case[declared]
        shown = designed.get(declared, built)  # in the unit that the design was entered in
        rows.append((declared.label, f"as built, {built.source}", *_fractiles(built, shown, units)))
        if declared in designed:
            rows.append((declared.label, "as designed", *_fractiles(shown, shown, units)))
    return Table("Measured against designed", ("Input", "Case", "5 %", "Median", "95 %"), tuple(rows), 2)


def _fractiles(resolved: Resolved, shown: Resolved, units: UnitSystem) -> list[str]:
    values = [resolved.mean for _ in _FRACTILES]
    if resolved.distribution:
        values = resolved.distribution.from_normal(special.ndtri(np.array(_FRACTILES))).tolist()
    return [wording.quantity(value, shown, units) for value in values]


def outlook_blocks(alternative: Alternative, inspection: "Inspection") -> Iterator[Block]:
    rows = [
        _basis_row(alternative, state, basis, shown, _OUTLOOK_HEADINGS)
        for event, state in enumerate(alternative.limit_states)
        for basis, shown in _bases(event, state, inspection)
    ]
    yield table_of_rows(_title(alternative, inspection), rows, labels=2)
    if (outlook := inspection.outlook) and alternative.governing:
        yield from (Sentence(found.unknown.reason) for found in outlook.ranges)
        ahead = [state for state in alternative.limit_states if state.remaining_life]
        next_reached = min(ahead, key=lambda state: state.remaining_life or 0, default=alternative.governing)
        for more in outlook.more:
            yield from _more_sentences(more, next_reached, alternative.horizon - alternative.case.today)


def compared_blocks(alternatives: Sequence[Alternative]) -> Iterator[Block]:
    """For several alternatives: a table for each limit state, and a column for each basis."""
    rows, reasons = [], []
    for alternative in alternatives:
        inspection = alternative.inspection
        if inspection is None or inspection.age is None:
            continue
        for event, state in enumerate(alternative.limit_states):
            if state.target is None:
                continue
            noun = wording.LIMIT_STATE_NOUNS[state.name]
            title = f"{_title(alternative, inspection)}. Remaining life to {noun}, years"
            rows.append((title, _compared(alternative, inspection, event)))
        reasons += [found.unknown.reason for found in inspection.outlook.ranges] if inspection.outlook else []
    yield from (table_of_rows(title, of_table) for title, of_table in grouped(rows).items())
    yield from map(Sentence, dict.fromkeys(reasons))


def _compared(alternative: Alternative, inspection: "Inspection", event: int) -> dict[str, str]:
    state, left = alternative.limit_states[event], alternative.horizon - alternative.case.today
    row = {"Alternative": alternative.label, "Probability today": wording.percent(state.probability_today)}
    for basis, shown in _bases(event, state, inspection):
        row[basis.capitalize()] = wording.years(shown.remaining_life, left) if shown else "ruled out"
    for more in inspection.outlook.more if inspection.outlook else ():
        for prospect in more.prospects:
            if prospect.name == state.name:
                heading = f"With {more.count} more {more.noun}s, {100 * more.chance:.0f} % chance"
                row[heading] = _span(prospect.remaining_life, left)
    return row


def _title(alternative: Alternative, inspection: "Inspection") -> str:
    observed = f", observed: {inspection.observed}" if inspection.observed else ""
    return f"Inspection {alternative.case.calendar.when(inspection.age or 0)}{observed}"


def _bases(
    event: int, state: LimitState, inspection: "Inspection"
) -> Iterator[tuple[str, LimitState | None]]:
    """The limit state with the inspection, then for each part of the surface and each end of a range, then without."""
    yield "with the inspection", state
    if outlook := inspection.outlook:
        for part, states in outlook.parts:
            yield f"{part.name} part, {100 * part.share:.3g} %", states[event] if states else None
        for found in outlook.ranges:
            for value, states in zip(found.unknown.ends, found.states, strict=True):
                yield f"{found.unknown.declared.label.lower()} {value:g}", states[event] if states else None
    if state.written:
        yield "entered inputs alone", state.written


def remaining_range(alternative: Alternative, event: int) -> tuple[str, str] | None:
    """The range of the first input that the measurements do not settle, and the remaining life across it, as texts."""
    if not (alternative.inspection and alternative.inspection.outlook and alternative.inspection.age):
        return None
    if alternative.limit_states[event].target is None:
        return None
    for found in alternative.inspection.outlook.ranges:
        lives = [states[event].remaining_life for states in found.states if states]
        if len(lives) == 2:
            low, high = found.unknown.ends
            label = f"any {found.unknown.declared.label.lower()} from {low:g} to {high:g}"
            return label, _span(lives, alternative.horizon - alternative.case.today)
    return None


def _span(lives: Sequence[float | None], left: float) -> str:
    return " to ".join(dict.fromkeys(wording.years(life, left) for life in lives))


def _more_sentences(more: "MoreMeasurements", state: LimitState, left: float) -> Iterator[Sentence]:
    life = f"remaining life to {wording.LIMIT_STATE_NOUNS[state.name]}"
    for prospect in more.prospects:
        if prospect.name == state.name:
            change = 1 - prospect.chance_of_meeting if state.meets_target else prospect.chance_of_meeting
            text = (
                f"With {more.count} more {more.noun}s, the {life} would probably ({100 * more.chance:.0f} % chance) "
                f"come out at {_span(prospect.remaining_life, left)} years."
            )
            if state.meets_target is not None and change < 0.05:
                text += " They are unlikely to change the verdict."
            elif state.meets_target is not None:
                text += f" The chance that they change the verdict is about {5 * round(20 * change)} %."
            yield Sentence(text)
