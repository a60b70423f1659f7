"""Warnings that follow from a case's inputs: values that are unconfirmed, unsuited or probably mistyped."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from coverlife.codes import cover as code
from coverlife.inputs.case import Case, Resolved
from coverlife.inputs.declaration import MARKS, Input, Preset
from coverlife.inputs.reading import Target
from coverlife.mechanisms.protocol import Unconfirmed
from coverlife.mechanisms.registry import acting_in, mechanism_of, owner_of
from coverlife.notices import Listing, Notice, caution, grave

_TEST_AGES = (28, 56, 90)  # days
_STEEPEST_MONTH = 20  # degC


def unconfirmed(case: Case) -> list[Unconfirmed]:
    """The values and formulas marked [B] or [C] that the case rests on."""
    marked = [(key, used.declared, used.mark) for key, used in case.inputs.items()]
    marked += [
        (key, used.declared, used.reading.mark)
        for key, used in case.inputs.items()
        if isinstance(used.reading, Target)
    ]
    for mechanism in acting_in(case):
        marked += mechanism.unconfirmed(case)
    marked += code.unconfirmed(case)
    return [(name, declared, mark) for name, declared, mark in marked if mark in ("B", "C")]


def input_warnings(case: Case) -> Iterator[Notice]:
    """All the warnings about a case's inputs. They are found again once measurements have changed the case."""
    for resolved in case.inputs.values():
        yield from resolved.notices
    marked = unconfirmed(case)
    if items := [(name, declared.key) for name, declared, mark in marked if mark == "B"]:
        pattern = f"These values were {MARKS['B']} [B]: {{}}."
        yield Listing.of("caution", pattern, items, code="values-from-secondary-source").under_basis()
    if items := [(name, declared.key) for name, declared, mark in marked if mark == "C"]:
        pattern = f"The result rests on values {MARKS['C']} [C]: {{}}. Confirm them, or enter your own."
        yield Listing.of("caution", pattern, items, code="values-unconfirmed")
    for mechanism in acting_in(case):
        yield from mechanism.warnings(case)
    yield from code.cover_warnings(case)
    yield from _for_another_agent(case)
    for key, resolved in case.inputs.items():
        yield from _likely_slips(key, resolved)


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
            fix = f"Choose one of {suited}" if suited else f"Write {', '.join(preset.values)} yourself"
            text = f'{preset.key} = "{preset.name}" is for corrosion started by {preset.agent}'
            yield grave(
                f"{text}, which the {case.model} model is not about. {fix}.",
                preset.key,
                code="preset-for-another-agent",
            )


def _default_for_another_agent(case: Case, default: Preset) -> Iterator[Notice]:
    for key in default.values:
        if key in case.inputs and case.inputs[key].origin in ("default", "preset"):
            text = (
                f"{key} is {case.inputs[key].text()}, which is {default.source}'s for corrosion started by "
                f"{default.agent}. Write your own, or choose a model of cracking with a corrosion rate."
            )
            yield caution(text, key, code="default-for-another-agent")


def _likely_slips(key: str, resolved: Resolved) -> Iterator[Notice]:
    """Values that are within their usual range, yet are more often a mistake than meant."""
    reading = resolved.reading
    if isinstance(reading, Target) and reading.probability > 0.5:
        meant = f"{100 * (1 - reading.probability):.3g} %"
        yield grave(
            f'{key} is the accepted probability of failure, and is over 50 %. Did you mean "{meant}"?',
            key,
            code="target-over-half",
        )
    if key.endswith("_age") and resolved.unit.label == "years" and resolved.mean in _TEST_AGES:
        yield grave(
            f'{key} is {resolved.text()}. Did you mean "{resolved.mean:g} days"?', key, code="age-may-be-days"
        )
    if months := resolved.months:
        steepest = max(abs(one - next_one) for one, next_one in pairwise([*months, months[0]]))
        if steepest > _STEEPEST_MONTH:
            text = f"{key} jumps by over {_STEEPEST_MONTH} degC from one month to the next. Check the values."
            yield caution(text, key, code="monthly-temperatures-jump")


def for_other_mechanisms(ignored: Sequence[Input], model: str) -> Iterator[Notice]:
    """Inputs that belong to other mechanisms than the model's: their repairs in one notice, the rest in another."""
    groups: dict[tuple[str, bool], list[tuple[str, str]]] = {}
    for declared in ignored:
        owner = owner_of(declared)
        assert owner
        group = (owner.agent or " and ".join(owner.models), declared.table in owner.repair_tables)
        groups.setdefault(group, []).append((declared.key, declared.key))
    for (agent, is_repair), items in groups.items():
        if is_repair:
            pattern = (
                f"Repairs are for {agent} only, so the {model} model ignores {{}}: the life is unrepaired."
            )
            yield Listing.of("grave", pattern, items, code="repair-for-another-mechanism")
        else:
            pattern = f"The {model} model ignores what is for {agent} only: {{}}."
            yield Listing.of("grave", pattern, items, code="input-for-another-mechanism")
