"""Cracking as a mechanism. Its time is a period, which follows the start of corrosion."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from coverlife.inputs.case import Case
from coverlife.inputs.common import STEEL
from coverlife.inputs.files import Files
from coverlife.inputs.notation import parse_value
from coverlife.inputs.resolver import Resolver
from coverlife.mechanisms.cracking import inputs, required_inputs, warnings
from coverlife.mechanisms.cracking.physics import CrackingPhysics
from coverlife.mechanisms.protocol import Mechanism, Scaling, Unconfirmed
from coverlife.notices import Notice

if TYPE_CHECKING:
    from coverlife.document.calculation import Calculation, Term
    from coverlife.document.parts import Topics


class Cracking(Mechanism):
    switch = inputs.MODEL  # the input that turns cracking on

    def require(self, resolver: Resolver, files: Files) -> None:
        required_inputs.require(resolver)

    def physics(self, case: Case) -> CrackingPhysics:
        return CrackingPhysics(case)

    def scaling(self, case: Case) -> Scaling:
        """A period that is not entered is a loss of steel over the corrosion rate."""
        power = (inputs.PERIOD, 1) if inputs.PERIOD in case else (inputs.RATE, -1)
        return Scaling(inputs.PERIOD, (power,), hastens=False)

    def fixed_period(self, case: Case) -> float:
        """The propagation period in years: the case's own, or else Life-365's for its steel."""
        if inputs.PERIOD in case:
            return case.number(inputs.PERIOD)
        (preset,) = inputs.PRESETS.chosen(STEEL, case.word(STEEL) or "black", case.model)
        return parse_value(preset.values[inputs.PERIOD.key]).mean

    def equations(self, case: Case) -> "Topics":
        from coverlife.mechanisms.cracking.worked import passages

        return {"Cracking": passages(case)}

    def worked(self, work: "Calculation", horizon: float) -> "Term":
        from coverlife.mechanisms.cracking.worked import propagation_period

        return propagation_period(work)

    def warnings(self, case: Case) -> Iterable[Notice]:
        return warnings.about_inputs(case)

    def unconfirmed(self, case: Case) -> Iterable[Unconfirmed]:
        return warnings.unconfirmed(case)

    def assumptions(self, case: Case) -> Iterable[str]:
        return warnings.assumptions(case)


CRACKING = Cracking(
    models={},
    tables={"steel": "Steel", "propagation": "Cracking"},
    inputs=inputs.INPUTS,
    presets=inputs.PRESETS,
    references={
        "Torres-Acosta": 'A. A. Torres-Acosta and A. A. Sagüés, "Concrete Cracking by Localized Steel Corrosion - '
        'Geometric Effects", ACI Materials Journal 101(6), 2004. Its formula is taken at second hand.'
    },
)
