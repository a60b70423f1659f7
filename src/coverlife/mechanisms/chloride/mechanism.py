"""Chloride as a mechanism. Calibration and the account are imported only when they are wanted."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from coverlife.errors import Problem
from coverlife.inputs.case import Case
from coverlife.inputs.common import STEEL
from coverlife.inputs.declaration import Input, Preset
from coverlife.inputs.files import Files
from coverlife.inputs.resolver import Resolver
from coverlife.mechanisms.chloride import (
    clause,
    climate,
    inputs,
    mixes,
    questions,
    repair_schedule,
    required_inputs,
    warnings,
)
from coverlife.mechanisms.chloride.physics.model import ChloridePhysics, physics_of
from coverlife.mechanisms.protocol import (
    Admixture,
    Answers,
    Figure,
    Hint,
    Mechanism,
    Protection,
    Provision,
    Question,
    Scaling,
    Treatment,
    Unconfirmed,
)
from coverlife.notices import Notice

if TYPE_CHECKING:
    from coverlife.document.calculation import Calculation, Term
    from coverlife.document.parts import Topics
    from coverlife.mechanisms.calibration import Calibration


class Chloride(Mechanism):
    def require(self, resolver: Resolver, files: Files) -> None:
        required_inputs.require(resolver, files)

    def physics(self, case: Case) -> ChloridePhysics:
        return physics_of(case)

    def faults(self, case: Case) -> Iterable[Problem]:
        return repair_schedule.faults(case)

    def equations(self, case: Case) -> "Topics":
        from coverlife.mechanisms.chloride.worked.equations import equations

        return equations(case)

    def worked(self, work: "Calculation", horizon: float) -> "Term | None":
        from coverlife.mechanisms.chloride.worked.initiation import initiation

        return initiation(work, self.physics(work.case), horizon)

    def warnings(self, case: Case) -> Iterable[Notice]:
        return warnings.about_inputs(case)

    def unconfirmed(self, case: Case) -> Iterable[Unconfirmed]:
        return warnings.unconfirmed(case)

    def assumptions(self, case: Case) -> Iterable[str]:
        return warnings.assumptions(case)

    def calibrate(self, case: Case, files: Files, varied: frozenset[str]) -> "Iterable[Calibration]":
        from coverlife.mechanisms.chloride.calibration import calibrate

        return calibrate(case, files, varied)

    def scaling(self, case: Case) -> Scaling:
        if case.names(inputs.PROFILES):  # the chloride is measured, so only the threshold is in doubt
            return Scaling(inputs.CRITICAL, ((inputs.CRITICAL, 1),), hastens=False)
        is_untested = not case.names(inputs.DIFFUSION_TESTS)
        return Scaling(
            inputs.DIFFUSION, ((inputs.DIFFUSION, 1),), hastens=True, is_unmeasured_rate=is_untested
        )

    def purchases(self, case: Case) -> Iterator[Admixture | Treatment]:
        if inputs.INHIBITOR_PRICE in case:
            yield Admixture(inputs.DOSE, inputs.INHIBITOR_PRICE)
        if inputs.BARRIER_PRICE in case:
            count = 1 + int(case.number(inputs.REAPPLICATIONS))
            yield Treatment("barrier", inputs.BARRIER_PRICE, 0, case.number(inputs.BARRIER_LIFE), count)
        if inputs.COATING_PRICE in case:
            dates, every = repair_schedule.coating_dates(case), case.number(inputs.COATING_EVERY, 0)
            product = (inputs.COATING_LIFE, inputs.EQUIVALENT_COVER)
            yield Treatment(
                "coating", inputs.COATING_PRICE, dates[0], every, len(dates), product, is_repair=True
            )
        if inputs.OVERLAY_PRICE in case:
            dates, every = repair_schedule.overlay_dates(case), case.number(inputs.OVERLAY_EVERY, 0)
            work = (inputs.REMOVAL, inputs.OVERLAY_THICKNESS, inputs.OVERLAY_DIFFUSION)
            yield Treatment(
                "overlay", inputs.OVERLAY_PRICE, dates[0], every, len(dates), work, is_repair=True
            )

    def quality(self, case: Case) -> Input:
        return inputs.DIFFUSION

    def tested_property(self, case: Case) -> str:
        return clause.TESTS[case.model][0]

    def test_method(self, case: Case) -> str:
        return clause.TESTS[case.model][1]

    def provisions(self, case: Case, figure: Figure) -> Iterable[Provision]:
        return clause.provisions(case, figure)

    def questions(self, model: str, answers: Answers) -> Iterable[Question]:
        return questions.questions(model, answers)

    def better_concretes(self, model: str, answers: Answers) -> Iterable[Protection]:
        return questions.better_concretes(model, answers)

    def protections(self, model: str, answers: Answers) -> Iterable[Protection]:
        return questions.protections(model, answers)

    def repairs(self) -> Iterable[Protection]:
        return questions.repairs()

    def hints(self, resolver: Resolver) -> Iterable[Hint]:
        return (*mixes.hints(resolver), *questions.hints(resolver))

    def places(self) -> Iterable[Preset]:
        return climate.as_presets()


CHLORIDE = Chloride(
    models={"fib": "fib", "duracon": "DuraCon", "life365": "Life-365"},
    tables={
        "exposure": "Exposure",
        "steel": "Steel",
        "barrier": "Membrane or sealer",
        "coating": "Repair: coating",
        "overlay": "Repair: overlay",
    },
    inputs=inputs.INPUTS,
    advice="The fib, DuraCon and Life-365 models are for chlorides, and their lives can differ several-fold.",
    for_a_checker='In a spreadsheet, erfc is ERFC, and $op("erfc")^(-1)(U)$ is −NORM.S.INV(U/2) / SQRT(2).',
    repair_tables=("coating", "overlay"),
    table_options={inputs.PROFILES: inputs.PROFILE_OPTIONS, inputs.DIFFUSION_TESTS: inputs.TEST_OPTIONS},
    presets=inputs.PRESETS,
    agent="chloride",
    exposure_classes=("XD", "XS"),
    least_cover=30.0,
    test_conditions={"age": inputs.REFERENCE_AGE, "temperature": inputs.REFERENCE_TEMPERATURE},
    supplied=(
        *(*mixes.MIX, inputs.AGEING, inputs.INITIAL),
        *(STEEL, inputs.INHIBITOR, inputs.DOSE, inputs.CRITICAL),
        *(inputs.BARRIER, inputs.EFFICIENCY, inputs.BARRIER_LIFE, inputs.REAPPLICATIONS),
    ),
    references={
        climate.SOURCE: f"City temperatures: {climate.SOURCE}. They may differ from those at the site."
    },
)
