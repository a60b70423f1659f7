"""Which parts of the model a case uses. The equations and the worked calculation must agree on them."""

from coverlife.inputs.case import Case
from coverlife.inputs.units import CHLORIDE


def _may_be_positive(case: Case, key: str) -> bool:
    return key in case and bool(case.number(key) or case.inputs[key].distribution)


def has_changing_surface(case: Case) -> bool:
    return "exposure.history" in case or _may_be_positive(case, "exposure.build_up")


def has_convection_zone(case: Case) -> bool:
    return _may_be_positive(case, "exposure.convection_depth")


def has_temperature_factor(case: Case) -> bool:
    return "concrete.arrhenius_slope" in case or "concrete.activation_energy" in case


def mixes_chloride_bases(case: Case) -> bool:
    return len({r.unit.basis for r in case.inputs.values() if r.declared.dimension is CHLORIDE}) > 1


def is_seasonal(case: Case) -> bool:
    return case.monthly_temperatures is not None and case.word("model") == "life365"


def has_life365_mix(case: Case, key: str) -> bool:
    """Whether Life-365's formula gave the input. The only other derivation is fib's table, for a binder."""
    return case.inputs[key].origin == "derived" and "concrete.binder" not in case
