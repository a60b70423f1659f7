"""An inspection, or the acceptance of new work, as tables, sentences and charts."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, TypeVar

from coverlife.document.parts import Block, Chart, Sentence, Table
from coverlife.errors import listed
from coverlife.inputs.units import UnitSystem
from coverlife.studies.alternative import Alternative
from coverlife.views import readable, vega, wording
from coverlife.views.alternatives import grouped, names_unless_all, own_names
from coverlife.views.assessment import acceptance_blocks, compared_blocks, outlook_blocks
from coverlife.views.plots import plot_chart

if TYPE_CHECKING:
    from coverlife.mechanisms.calibration import Calibration, CrossValidation, Reportable
    from coverlife.studies.inspection import Inspection
    from coverlife.studies.inspection.condition import ObservedShare

_MOST_NAMED = 6

Shared = TypeVar("Shared", bound=Hashable)


def inspection_tables(alternatives: Sequence[Alternative], units: UnitSystem) -> Iterator[Block]:
    yield from condition_sentences(alternatives)
    for alternative in alternatives:
        whose = f" ({alternative.label})" if len(alternatives) > 1 else ""
        if alternative.inspection and alternative.inspection.age is None:
            yield from _named(acceptance_blocks(alternative, alternative.inspection, units), whose)
        elif alternative.inspection and alternative.inspection.age and len(alternatives) == 1:
            yield from outlook_blocks(alternative, alternative.inspection)
    if len(alternatives) > 1:
        yield from compared_blocks(alternatives)
    for shown, whose in (*shared_cross_validations(alternatives), *shared_calibrations(alternatives)):
        yield from _named(
            (readable.block(block, own_names(alternatives)) for block in shown.blocks(units)), whose
        )
    readings = (reading for found, _ in shared_calibrations(alternatives) for reading in found.readings)
    for reading in dict.fromkeys(readings):
        found = "; ".join(f"{role} from {readable.sentence(source)}" for role, source in reading.columns)
        yield Sentence(f"Read {reading.file}: {found}.{_left_out(reading.left_out)}", "quiet")


def condition_sentences(alternatives: Sequence[Alternative]) -> Iterator[Sentence]:
    """How the model was scaled to the observed condition, if there is one."""
    shared = _shared(alternatives, lambda inspection: [inspection.condition] if inspection.condition else [])
    for condition, whose in shared:
        for step, observed in enumerate(condition):
            found = (
                f"The inspection found {100 * observed.share:.3g} % of the area "
                f"{wording.CONDITIONS[observed.limit_state]}, where the model{whose} "
                f"{'then gave' if step else 'gave'} {wording.percent(observed.before)}."
            )
            if observed.is_upper_bound:
                found += " A share under 1 % is taken to mean at most 1 %."
            yield Sentence(
                f"{found} {_factor_in_words(observed)}", "plain" if observed.is_explained else "bad"
            )
    if shared:
        yield Sentence(wording.RULE_OF_PRACTICE, "quiet")


def _factor_in_words(observed: "ObservedShare") -> str:
    if observed.factor == 1:
        return "The model is left as it is."
    scaled = f"the {observed.scaling.declared.label.lower()} is multiplied by {observed.factor:.3g}"
    if carriers := [
        f"the {declared.label.lower()} by {observed.factor**power:.3g}"
        for declared, power in observed.scaling.powers
        if power != 1
    ]:
        scaled += f" (that is, {' and '.join(carriers)})"
    if not observed.is_explained:
        return f"It still gives {wording.percent(observed.after)} when {scaled}."
    event = "the cover crack" if observed.scaling.declared.table == "propagation" else "corrosion start"
    when = "sooner" if (observed.factor > 1) == observed.scaling.hastens else "later"
    return f"To match, {scaled}, which makes {event} {when}."


def _left_out(entries: Sequence[tuple[str, str]]) -> str:
    """What was left out, by name, since the checker of a printed report has nothing else to go by."""
    places = grouped((reason, where) for where, reason in entries)
    named = [f"{listed(wheres, _MOST_NAMED)} ({reason})" for reason, wheres in places.items()]
    if len(named) > _MOST_NAMED:
        named[_MOST_NAMED:] = ["and more, which the result's JSON lists"]
    return f" Left out: {'; '.join(named)}." if named else ""


def cross_validation_charts(alternatives: Sequence[Alternative], units: UnitSystem) -> dict[str, Chart]:
    found = charts_of(shared_cross_validations(alternatives), units)
    return {vega.numbered("health", number): chart for number, chart in enumerate(found, 1)}


def charts_of(shared: Iterable[tuple["Reportable", str]], units: UnitSystem) -> list[Chart]:
    return [
        plot_chart(replace(plot, title=plot.title + whose))
        for shown, whose in shared
        for plot in shown.plots(units)
    ]


def shared_calibrations(alternatives: Sequence[Alternative]) -> list[tuple["Calibration", str]]:
    return _shared(alternatives, lambda inspection: inspection.findings)


def shared_cross_validations(alternatives: Sequence[Alternative]) -> list[tuple["CrossValidation", str]]:
    return _shared(alternatives, lambda inspection: inspection.health)


def _shared(
    alternatives: Sequence[Alternative], of: Callable[["Inspection"], Iterable[Shared]]
) -> list[tuple[Shared, str]]:
    """Each once, with the alternatives that have it in brackets, unless they all do."""
    users = grouped(
        (found, alternative.label)
        for alternative in alternatives
        if alternative.inspection
        for found in of(alternative.inspection)
    )
    whose = {found: names_unless_all(names, alternatives) for found, names in users.items()}
    return [(found, f" ({names})" if names else "") for found, names in whose.items()]


def _named(blocks: Iterable[Block], whose: str) -> Iterator[Block]:
    for block in blocks:
        yield replace(block, title=block.title + whose) if isinstance(block, Table) else block
