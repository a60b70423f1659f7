"""Which parts of the model a case uses. The equations and the worked calculation must agree on them."""

from coverlife.inputs import common
from coverlife.inputs.case import Case
from coverlife.inputs.declaration import Input
from coverlife.inputs.units import CHLORIDE
from coverlife.mechanisms.chloride import inputs


def _may_be_positive(case: Case, declared: Input) -> bool:
    return declared in case and bool(case.number(declared) or case[declared].distribution)


def has_changing_surface(case: Case) -> bool:
    return inputs.HISTORY in case or _may_be_positive(case, inputs.BUILD_UP)


def has_convection_zone(case: Case) -> bool:
    return _may_be_positive(case, inputs.CONVECTION)


def has_temperature_factor(case: Case) -> bool:
    return inputs.SLOPE in case or inputs.ENERGY in case


def mixes_chloride_bases(case: Case) -> bool:
    return len({r.unit.basis for r in case.inputs.values() if r.declared.dimension is CHLORIDE}) > 1


def is_seasonal(case: Case) -> bool:
    return case[inputs.TEMPERATURE].months is not None and case.model == "life365"


def has_life365_mix(case: Case, declared: Input) -> bool:
    """Whether Life-365's formula gave the input. The only other derivation is fib's table, for a binder."""
    return case[declared].origin == "derived" and common.BINDER not in case
