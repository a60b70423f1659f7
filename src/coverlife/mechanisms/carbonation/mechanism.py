"""Carbonation as a mechanism. Calibration and the account are imported only when they are wanted."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from coverlife.inputs.case import Case
from coverlife.inputs.common import BINDER, STEEL, WATER_BINDER
from coverlife.inputs.declaration import Input
from coverlife.inputs.files import Files
from coverlife.inputs.resolver import Resolver
from coverlife.mechanisms.carbonation import inputs, mixes, questions, required_inputs, warnings
from coverlife.mechanisms.carbonation.physics import CarbonationPhysics
from coverlife.mechanisms.protocol import (
    LEFT_TO_ENGINEER,
    Answers,
    Figure,
    Mechanism,
    Protection,
    Provision,
    Question,
    Scaling,
    Unconfirmed,
)
from coverlife.notices import Notice

if TYPE_CHECKING:
    from coverlife.document.calculation import Calculation, Term
    from coverlife.document.parts import Topics
    from coverlife.mechanisms.calibration import Calibration


class Carbonation(Mechanism):
    def require(self, resolver: Resolver, files: Files) -> None:
        required_inputs.require(resolver)

    def questions(self, model: str, answers: Answers) -> Iterable[Question]:
        return questions.questions(answers)

    def better_concretes(self, model: str, answers: Answers) -> Iterable[Protection]:
        return questions.better_concretes(answers)

    def protections(self, model: str, answers: Answers) -> Iterable[Protection]:
        return questions.PROTECTIONS

    def physics(self, case: Case) -> CarbonationPhysics:
        return CarbonationPhysics(case)

    def equations(self, case: Case) -> "Topics":
        from coverlife.mechanisms.carbonation.worked import passages

        return {"Carbonation": passages(case)}

    def worked(self, work: "Calculation", horizon: float) -> "Term | None":
        from coverlife.mechanisms.carbonation.worked import initiation

        return initiation(work)

    def warnings(self, case: Case) -> Iterable[Notice]:
        return warnings.about_inputs(case)

    def unconfirmed(self, case: Case) -> Iterator[Unconfirmed]:
        yield "equations of the carbonation model", inputs.DRIVING_RAIN, "B"

    def assumptions(self, case: Case) -> Iterable[str]:
        return warnings.ASSUMPTIONS

    def calibrate(self, case: Case, files: Files, varied: frozenset[str]) -> "Iterator[Calibration]":
        if case.names(inputs.SURVEY):
            from coverlife.mechanisms.carbonation.calibration import from_survey

            yield from_survey(case, files)

    def scaling(self, case: Case) -> Scaling:
        # The rate goes as the square root of the natural inverse resistance, kt R + εt.
        by_resistance = ((inputs.RESISTANCE, 2), (inputs.TEST_ERROR, 2))
        is_surveyed = case.names(inputs.SURVEY)
        return Scaling(
            inputs.RATE,
            by_resistance if inputs.RESISTANCE in case else ((inputs.RATE, 1),),
            hastens=True,
            is_unmeasured_rate=not is_surveyed,
            leaves_damage_to_period=is_surveyed,
        )

    def quality(self, case: Case) -> Input:
        return inputs.RESISTANCE if inputs.RESISTANCE in case else inputs.RATE

    def test_method(self, case: Case) -> str:
        if inputs.RESISTANCE in case:
            return "by the accelerated method of fib Bulletin 34"
        return "to EN 12390-10, and corrected to 65 % relative humidity and 400 ppm of carbon dioxide"

    def provisions(self, case: Case, figure: Figure) -> Iterator[Provision]:
        measured = "inverse carbonation resistance" if inputs.RESISTANCE in case else "carbonation rate"
        # fib's curing factor is 1 at 7 days, so a resistance is always that of specimens cured so.
        curing = figure(inputs.SPECIMEN_CURING, "maximum") if inputs.SPECIMEN_CURING in case else "7 days"
        text = (
            f"The {measured} shall be measured {self.test_method(case)}. The specimens shall be of the concrete "
            f"supplied, and shall be moist-cured for {curing} and no longer, whatever the method allows."
        )
        yield "Testing", text
        if BINDER not in case:
            yield LEFT_TO_ENGINEER, "the binder"
        if WATER_BINDER not in case:
            yield LEFT_TO_ENGINEER, "the water/binder ratio"
        yield "Curing", f"Exposed faces shall be kept moist for at least {figure(inputs.CURING, 'minimum')}."


CARBONATION = Carbonation(
    agent="carbonation",
    models={"carbonation": "Carbonation (fib)"},
    tables={"carbonation": "Carbonation"},
    inputs=inputs.INPUTS,
    advice="Choose carbonation for concrete that sees no salt.",
    table_options={inputs.SURVEY: inputs.SURVEY_OPTIONS},
    presets=inputs.PRESETS,
    exposure_classes=("XC",),
    least_cover=20.0,
    # fib's table ranks fly ash above Portland cement, which measured natural depths contradict.
    table_ranks_mixes=False,
    test_conditions={"curing": inputs.SPECIMEN_CURING},
    specified=(inputs.CURING, inputs.CO2),
    supplied=(*mixes.MIX, inputs.CURING, STEEL),
)
