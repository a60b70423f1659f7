"""The warnings and assumptions of the models of cracking."""

from collections.abc import Iterator

from coverlife.inputs.case import Case
from coverlife.inputs.common import BAR_DIAMETER, CORRELATION, COVER
from coverlife.mechanisms.cracking import inputs
from coverlife.mechanisms.cracking.physics import arguments_of
from coverlife.mechanisms.protocol import Unconfirmed
from coverlife.notices import Notice, caution, grave

DEFINITION = "Cracking means the first visible crack, about 0.05 mm wide."
# The minimum and maximum cover over bar diameter in the tests behind each formula.
_COVER_RATIOS = {"alonso": (1.25, 4.4), "torres-acosta": (1, 7)}
_MAX_COVER_OVER_LENGTH = 3


def assumptions(case: Case) -> Iterator[str]:
    yield f"{DEFINITION} It is neither spalling nor a loss of strength."
    if inputs.RATE in case:
        yield "Once corrosion has started, its rate is constant."


def unconfirmed(case: Case) -> Iterator[Unconfirmed]:
    if (model := case.word(inputs.MODEL)) in _COVER_RATIOS:
        yield f"{inputs.MODEL.choices[model]} cracking formula", inputs.MODEL, "B"


def about_inputs(case: Case) -> Iterator[Notice]:
    model = case.word(inputs.MODEL)
    if model == "cylinder":
        yield caution(
            "The cylinder model of cracking is reconstructed from a paper, and has no independent validation. "
            "Check that the decision holds with another cracking model.",
            inputs.MODEL,
            code="cracking-model-unvalidated",
        )
    if model in _COVER_RATIOS and COVER in case:
        yield from _out_of_range(case, model)
    if case.word(inputs.COMBINE) == "convolution":
        of_propagation = {declared.key for declared in arguments_of(model).values()}
        for first, second in case.ranks:
            is_across = (first in of_propagation) != (second in of_propagation)
            if is_across and {first, second} <= case.inputs.keys() - {COVER.key}:
                one, other = (case.inputs[key].declared.noun for key in (first, second))
                yield grave(
                    f"The correlation of the {one} with the {other} is ignored, because convolution treats the two "
                    "periods as independent. Combine them jointly instead.",
                    CORRELATION,
                    inputs.COMBINE,
                    code="correlation-ignored-by-convolution",
                )


def _out_of_range(case: Case, model: str) -> Iterator[Notice]:
    cover = case.number(COVER)
    ratios = {"bar diameter": (cover / case.number(BAR_DIAMETER), *_COVER_RATIOS[model])}
    if inputs.CORRODING_LENGTH in case:
        length = case.number(inputs.CORRODING_LENGTH)
        ratios["corroding length"] = (cover / length, 0, _MAX_COVER_OVER_LENGTH)
    for name, (ratio, low, high) in ratios.items():
        if not low <= ratio <= high:
            yield caution(
                f"The ratio of cover to {name} is {ratio:.2g}, but the {inputs.MODEL.choices[model]} formula was "
                f"tested only from {low:g} to {high:g}. Choose another cracking model.",
                inputs.MODEL,
                code="cracking-model-out-of-range",
            )
