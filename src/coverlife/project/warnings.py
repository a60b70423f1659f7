"""Warnings that follow from a case's inputs: values that are unconfirmed, unsuited or probably mistyped."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

from coverlife.advice import advise, entry
from coverlife.codes import cover as code
from coverlife.inputs.case import Case, Resolved
from coverlife.inputs.declaration import Input, Preset
from coverlife.inputs.reading import Target
from coverlife.mechanisms.protocol import Unconfirmed
from coverlife.mechanisms.registry import acting_in, mechanism_of, owner_of
from coverlife.notices import Listing, Notice, caution, grave

_TEST_AGES = (28, 56, 90)  # days
_STEEPEST_MONTH = 20  # degC


def unconfirmed(case: Case) -> list[Unconfirmed]:
    """The values and formulas marked [B] or [C] that the case rests on."""
    return [found for found in (*_marked_values(case), *_marked_formulas(case)) if found[2] in ("B", "C")]


def _marked_values(case: Case) -> Iterator[Unconfirmed]:
    for used in case.inputs.values():
        has_own_mean = any(change.startswith("mean") for change in used.changes)
        yield f"{'scatter of the ' if has_own_mean else ''}{used.declared.noun}", used.declared, used.mark
        if isinstance(used.reading, Target):
            yield used.declared.noun, used.declared, used.reading.mark
    yield from code.unconfirmed(case)


def _marked_formulas(case: Case) -> list[Unconfirmed]:
    return [found for mechanism in acting_in(case) for found in mechanism.unconfirmed(case)]


def _source_notices(case: Case) -> Iterator[Notice]:
    """Only an unconfirmed value is a check, since the user can replace it."""

    def marked(found: Iterable[Unconfirmed], wanted: str) -> list[tuple[str, str]]:
        return [(name, declared.key) for name, declared, mark in found if mark == wanted]

    if items := marked(_marked_values(case), "C"):
        pattern = "These values are not confirmed against any source: {}. Confirm them, or enter your own."
        yield Listing.of("caution", pattern, items, code="values-unconfirmed")
    if items := marked(_marked_formulas(case), "C"):
        pattern = "This part of the model is not confirmed against any source [C]: {}."
        yield Listing.of("caution", pattern, items, code="formula-unconfirmed").under_basis()
    if items := marked(unconfirmed(case), "B"):
        pattern = "These were read in a secondary source [B]: {}."
        yield Listing.of("caution", pattern, items, code="values-from-secondary-source").under_basis()


def input_warnings(case: Case) -> Iterator[Notice]:
    """All the warnings about a case's inputs. They are found again once measurements have changed the case."""
    for resolved in case.inputs.values():
        yield from resolved.notices
    yield from _source_notices(case)
    for mechanism in acting_in(case):
        yield from mechanism.warnings(case)
    yield from code.cover_warnings(case)
    yield from _for_another_agent(case)
    for resolved in case.inputs.values():
        yield from _likely_mistakes(resolved)


def _for_another_agent(case: Case) -> Iterator[Notice]:
    """Warn of a preset that is for chloride but used with carbonation, or the reverse.

    Chloride corrodes steel some ten times as fast, so a rate for one is wrong for the other.
    """
    agent = mechanism_of(case.model).agent
    bound = [preset for mechanism in acting_in(case) for preset in mechanism.presets if preset.agent]
    for preset in bound:
        if not preset.key and preset.agent != agent:
            yield from _default_for_another_agent(case, preset)
        chosen = case.inputs.get(preset.key)
        if chosen and chosen.reading == preset.name and preset.agent != agent:
            suited = ", ".join(
                other.name for other in bound if (other.key, other.agent) == (preset.key, agent)
            )
            fix = f"Choose one of {suited}" if suited else "Enter your own value"
            yield grave(
                f"The chosen {chosen.declared.noun} is for corrosion started by {preset.agent}, which this model "
                f"does not calculate. {fix}.",
                preset.key,
                code="preset-for-another-agent",
            )


def _default_for_another_agent(case: Case, default: Preset) -> Iterator[Notice]:
    for key in default.values:
        if key in case.inputs and case.inputs[key].origin in ("default", "preset"):
            used = case.inputs[key]
            text = advise(
                f"The {used.declared.noun}, {used.text()}, is {default.source}'s for corrosion started by "
                f"{default.agent}. Enter your own as ",
                used.declared.as_option,
                ", or choose a cracking model with a corrosion rate.",
            )
            yield caution(text, key, code="default-for-another-agent")


def _likely_mistakes(resolved: Resolved) -> Iterator[Notice]:
    """Values that are within their usual range, yet are more often a mistake than meant."""
    declared, reading = resolved.declared, resolved.reading
    if isinstance(reading, Target) and reading.probability > 0.5:
        meant = entry(declared, f"{100 * (1 - reading.probability):.3g} %")
        text = f"The {declared.noun} is the accepted probability of failure, and is over 50 %. Did you mean "
        yield grave(advise(text, meant, "?"), declared, code="target-over-half")
    if declared.key.endswith("_age") and resolved.unit.label == "years" and resolved.mean in _TEST_AGES:
        meant = entry(declared, f"{resolved.mean:g} days")
        text = f"The {declared.noun} is {resolved.text()}. Did you mean "
        yield grave(advise(text, meant, "?"), declared, code="age-may-be-days")
    if months := resolved.months:
        steepest = max(abs(one - next_one) for one, next_one in pairwise([*months, months[0]]))
        if steepest > _STEEPEST_MONTH:
            text = f"The temperature jumps by over {_STEEPEST_MONTH} degC from one month to the next. Check the values."
            yield caution(text, declared, code="monthly-temperatures-jump")


def for_other_mechanisms(ignored: Sequence[Input], model: str) -> Iterator[Notice]:
    """Inputs that belong to other mechanisms than the model's: their repairs in one notice, the rest in another."""
    groups: dict[tuple[str, bool], list[tuple[str, str]]] = {}
    for declared in ignored:
        owner = owner_of(declared)
        assert owner
        group = (owner.agent or " and ".join(owner.models), declared.table in owner.repair_tables)
        groups.setdefault(group, []).append((declared.noun, declared.key))
    for (agent, is_repair), items in groups.items():
        if is_repair:
            pattern = (
                f"Repairs are calculated only for {agent}, so the {model} model ignores these inputs: {{}}."
            )
            yield Listing.of("grave", pattern, items, code="repair-for-another-mechanism")
        else:
            pattern = (
                f"The {model} model ignores these inputs, which are only for {agent}: {{}}. Remove them."
            )
            yield Listing.of("grave", pattern, items, code="input-for-another-mechanism")
