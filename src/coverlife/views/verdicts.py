"""The one table of an answer: a ranking, the acceptance of new work, or a lone alternative's limit states."""

from collections.abc import Mapping, Sequence

import numpy as np

from coverlife.document.parts import Row, Table, table_of_rows
from coverlife.inputs.case import Resolved
from coverlife.inputs.common import COVER
from coverlife.inputs.units import UnitSystem
from coverlife.labels import Label
from coverlife.studies.alternative import Alternative
from coverlife.studies.limit_state import LimitState
from coverlife.views import wording
from coverlife.views.alternatives import calendar_of, is_as_built, outcomes, with_units_in_headings

_MOST_ELEMENTS = 6  # that pass, in each zone of an acceptance


def answer_table(alternatives: Sequence[Alternative], units: UnitSystem) -> Table:
    """`alternatives` are in the order of the ranking."""
    works = [alternative for alternative in alternatives if not alternative.repairs]
    is_one_in_each_zone = [work.zone for work in works] == list(
        dict.fromkeys(run.zone for run in alternatives)
    )
    if is_one_in_each_zone and all(map(is_as_built, alternatives)):
        return _acceptance(works, [alternative for alternative in alternatives if alternative.repairs], units)
    return ranking(alternatives) if len(alternatives) > 1 else _limit_states(alternatives[0])


def _has_choice(alternatives: Sequence[Alternative]) -> bool:
    return len(alternatives) > len({alternative.zone for alternative in alternatives})


def ranking(alternatives: Sequence[Alternative], years: Mapping[Label, Row] | None = None) -> Table:
    """A row for each alternative. A plan gives each treatment's `years`, which take the place of its lives."""
    headings, rows = _probability_headings(alternatives), []
    is_judged = any(alternative.governing for alternative in alternatives)
    for alternative in alternatives:
        name = alternative.name if years or _has_choice(alternatives) else ""
        states = _weakest_states(alternative)
        rows.append(
            {
                "Zone": alternative.zone or "",
                "Treatment" if years else "Alternative": name,
                "Verdict": wording.verdict(alternative) if is_judged else "",
                **(years[alternative.label] if years else {}),
                "Expected cost": wording.expected_cost(alternative, alternatives),
                wording.CARBON: wording.carbon(alternative, alternatives),
                **{
                    heading: wording.highest_probability(states[state]) if state in states else ""
                    for state, heading in headings.items()
                },
                **({} if years else _lives(alternative, alternative.governing, alternatives)),
                "Life-365's life, years": "" if years else wording.life365_life(alternative),
            }
        )
    spans = {wording.judged_span(alternative) for alternative in alternatives}
    title = f"Maximum probabilities {spans.pop() if len(spans) == 1 else 'up to the design life'}"
    if scope := wording.cost_scope(alternatives):
        title += f", and life-cycle cost of {scope}, with patching"
    return with_units_in_headings(table_of_rows(title, rows, 3))


def _weakest_states(alternative: Alternative) -> dict[str, LimitState]:
    """Each limit state by name. New work is judged element by element, so it shows the weakest."""
    states = (
        *alternative.limit_states,
        *(state for element in alternative.elements for state in element.states),
    )
    return {state.name: state for state in sorted(states, key=lambda state: state.highest_probability or 0)}


def _probability_headings(alternatives: Sequence[Alternative]) -> dict[str, str]:
    """A heading for each limit state that has a target, or for all if none has. It gives a target that all share."""
    states = [state for _, state in outcomes(alternatives)]
    judged = [state for state in states if state.target is not None]
    headings = {}
    for name in dict.fromkeys(state.name for state in judged or states):
        targets = {wording.target(state) for state in states if state.name == name}
        shared = f" (≤ {targets.pop()})" if judged and len(targets) == 1 else ""
        headings[name] = wording.LIMIT_STATE_NOUNS[name].capitalize() + shared
    return headings


def _lives(alternative: Alternative, state: LimitState | None, among: Sequence[Alternative]) -> Row:
    is_dated = calendar_of(among).built is not None
    is_new = not (alternative.case.today or is_dated)
    return {
        "Service life, years": wording.service_life(alternative, state) if is_new else "",
        "Remaining life, years": wording.remaining_life(alternative, state),
        "Life ends in": wording.end_of_life(alternative, state) if is_dated else "",
    }


def _against_target(state: LimitState) -> Row:
    return {
        "Verdict": wording.verdict(state),
        "Probability": wording.highest_probability(state),
        "Target": wording.target(state),
        wording.BETA_AND_TARGET: wording.beta_and_target(state),
    }


def _limit_states(only: Alternative) -> Table:
    rows = [
        {
            "Limit state": wording.LIMIT_STATE_TITLES[state.name],
            **_against_target(state),
            **_lives(only, state, [only]),
        }
        for state in only.limit_states
    ]
    return table_of_rows(f"Verdict {wording.judged_span(only)}", rows, labels=2)


def _acceptance(zones: Sequence[Alternative], remedies: Sequence[Alternative], units: UnitSystem) -> Table:
    """Each zone's elements with the worst first, its design and its remedies, by the limit state that governs it."""
    rows, left_out, targets = [], 0, set()
    for work in zones:
        event = [state.name for state in work.limit_states].index((work.governing or work.initiation).name)
        whole, covers = work.limit_states[event], work.inspection.covers if work.inspection else ()
        noun = wording.LIMIT_STATE_NOUNS[whole.name]
        targets.add(
            f"probability of {noun} {wording.judged_span(work)}, against a target of {wording.target(whole)}"
        )
        ranked = sorted(
            work.elements, key=lambda part: (not part.fails, -(part.states[event].probability or 0))
        )
        shown = ranked[: len(work.failing_elements) + _MOST_ELEMENTS]
        left_out += len(ranked) - len(shown)
        # Beside an element that fails, a verdict on the pooled readings would be quoted as an acceptance.
        parts: list[tuple[str, LimitState, Sequence[float], str]] = [
            (part.name, part.states[event], part.covers, wording.verdict(part.states[event]))
            for part in shown
        ]
        parts += (
            [("All readings pooled", whole, covers, "")]
            if shown
            else [("As built", whole, covers, wording.verdict(whole))]
        )
        parts += [("As designed", whole.written, (), "")] if whole.written else []
        parts += [
            (f"With {remedy.name}", _weakest_states(remedy)[whole.name], (), wording.verdict(remedy))
            for remedy in remedies
            if remedy.zone == work.zone
        ]
        rows += [
            {
                "Zone": work.zone or "",
                "Element": name,
                "Verdict": verdict,
                **_survey(readings, work.case[COVER], units),
                noun.capitalize(): wording.highest_probability(state),
                wording.BETA_AND_TARGET: wording.beta_and_target(state),
                **_lives(work, state, zones),
            }
            for name, state, readings, verdict in parts
        ]
    title = f"Acceptance: {targets.pop()}" if len(targets) == 1 else "Acceptance of the work as built"
    title += f" ({left_out} more pass)" if left_out else ""
    return with_units_in_headings(table_of_rows(title, rows, labels=3))


def _survey(covers: Sequence[float], cover: Resolved, units: UnitSystem) -> Row:
    if len(covers) < 2:
        return {}
    mean, sd = (
        wording.quantity(float(value), cover, units) for value in (np.mean(covers), np.std(covers, ddof=1))
    )
    return {"Readings": str(len(covers)), "Mean cover": mean, "SD": sd}
