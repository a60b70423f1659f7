"""Sets the values that Life-365 stored beside those that follow from the imported inputs."""

import math

from coverlife.inputs.case import Case
from coverlife.inputs.common import DENSITY
from coverlife.inputs.notation import Value
from coverlife.inputs.units import CHLORIDE, convert_chloride
from coverlife.project.life365.alternatives import Alternative
from coverlife.project.life365.conventions import Conventions

_STORED_AS = {
    "concrete.diffusion": "dRef",
    "concrete.ageing": "m",
    "concrete.ageing_stops": "hydration",
    "steel.critical_chloride": "ct",
    "propagation.period": "propagationInYears",
}
_ROUNDING = 0.005


def note_differences(alternative: Alternative, case: Case, conventions: Conventions) -> None:
    """A difference means a stale result, a value typed over the recipe's, or a preset of ours that differs."""
    mix = alternative.fields.child("concreteMixDesign")
    differences = []
    for key, name in _STORED_AS.items():
        stored, ours = mix.stored(name), case.inputs[key].reading
        assert isinstance(ours, Value)
        agreeing = [ours.mean]
        if name == "ct":  # Life-365 does not always convert it when the project's unit changes
            units = CHLORIDE.unit(ours.unit), CHLORIDE.unit(conventions.chloride)
            agreeing.append(ours.mean * convert_chloride(*units, None, case.number(DENSITY, 1)))
        if stored and not any(math.isclose(stored, value, rel_tol=_ROUNDING) for value in agreeing):
            differences.append(f"{key} is {Value(ours.mean, ours.unit).text(4)} here and {stored:.4g} there")
    if differences:
        mix.note(
            f"The recipe gives other values than Life-365 stored: {'; '.join(differences)}. "
            "Stored values can be out of date. If they were typed on purpose, write them into this alternative."
        )


def stored_results(alternative: Alternative) -> str:
    """What to compare a first run with, or nothing for a project that was never computed."""
    mix = alternative.fields.child("concreteMixDesign")
    if not (years := mix.stored("initiationInYears")):
        return ""
    return f"Life-365 stored {years:.4g} years to initiation, which may predate its last edit."
