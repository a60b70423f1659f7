"""What the user should know about the footing of a case: unconfirmed values and models past their range."""

from collections.abc import Iterator, Mapping
from itertools import pairwise

from coverlife.inputs.case import Resolved
from coverlife.inputs.reading import Monthly, Target
from coverlife.project.presets import MARKS

# The least and greatest cover over bar diameter in the tests behind each formula.
_COVER_RATIOS = {"alonso": (1.25, 4.4), "torres-acosta": (1, 7)}
_MOST_COVER_OVER_LENGTH = 3
_TEST_AGES = (28, 56, 90)  # days
_STEEPEST_MONTH = 20  # degC


def caveats(inputs: Mapping[str, Resolved]) -> list[str]:
    words = {key: resolved.reading for key, resolved in inputs.items() if isinstance(resolved.reading, str)}
    propagation = words.get("propagation.model", "")
    marked = [(key, resolved.mark) for key, resolved in inputs.items()]
    marked += [(key, "C") for key, r in inputs.items() if isinstance(r.reading, Target) and r.text() == "RC2"]
    if words["model"] == "duracon":
        marked.append(("the detail of the duracon clock", "C"))
    if words.get("barrier.type", "none") != "none":
        marked.append(("the way a barrier acts", "C"))
    if propagation in _COVER_RATIOS:
        marked.append((f"the {propagation} formula", "B"))
    found = [
        f"The result rests on values {MARKS[mark]} [{mark}]: {', '.join(names)}. Check them before you sign."
        for mark in "BC"
        if (names := [name for name, its_mark in marked if its_mark == mark])
    ]
    if propagation == "cylinder":
        found.append(
            "The cylinder model of cracking is a reconstruction from a paper's description, chosen to match "
            "its results. It has no independent validation."
        )
    if propagation in _COVER_RATIOS and "member.cover" in inputs:
        found += _out_of_range(propagation, inputs)
    return found + list(_likely_slips(inputs))


def _likely_slips(inputs: Mapping[str, Resolved]) -> Iterator[str]:
    """Values that are within their usual range, yet are more often a mistake than meant."""
    for key, resolved in inputs.items():
        reading = resolved.reading
        if isinstance(reading, Target) and reading.probability > 0.5:
            meant = f"{100 * (1 - reading.probability):.3g} %"
            yield f'{key} is the accepted probability of failure, and is over 50 %. Did you mean "{meant}"?'
        if key.endswith("_age") and resolved.unit.label == "years" and resolved.mean in _TEST_AGES:
            yield f'{key} is {resolved.text()}. Did you mean "{resolved.mean:g} days"?'
        if isinstance(reading, Monthly):
            months = list(map(resolved.unit.to_fixed, reading.values))
            if max(abs(one - next_one) for one, next_one in pairwise([*months, months[0]])) > _STEEPEST_MONTH:
                yield f"{key} jumps by over {_STEEPEST_MONTH} degC from one month to the next. Check the values."


def _out_of_range(model: str, inputs: Mapping[str, Resolved]) -> list[str]:
    cover = inputs["member.cover"].mean
    ratios = {"cover / bar diameter": (cover / inputs["steel.diameter"].mean, *_COVER_RATIOS[model])}
    if length := inputs.get("propagation.corroding_length"):
        ratios["cover / corroding length"] = (cover / length.mean, 0, _MOST_COVER_OVER_LENGTH)
    return [
        f"The {model} model is outside its valid range: {name} is {ratio:.2g}, and its tests covered "
        f"{low:g} to {high:g}."
        for name, (ratio, low, high) in ratios.items()
        if not low <= ratio <= high
    ]
