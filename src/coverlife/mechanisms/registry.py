"""The mechanisms that there are. A project's `model` chooses the one that starts corrosion."""

from coverlife.inputs.case import Case
from coverlife.inputs.declaration import Input
from coverlife.mechanisms.carbonation.mechanism import CARBONATION as CARBONATION
from coverlife.mechanisms.chloride.mechanism import CHLORIDE
from coverlife.mechanisms.cracking.mechanism import CRACKING as CRACKING
from coverlife.mechanisms.protocol import Mechanism

MECHANISMS: list[Mechanism] = [CHLORIDE, CARBONATION]


def mechanism_of(model: str) -> Mechanism:
    return next(mechanism for mechanism in MECHANISMS if model in mechanism.models)


def owner_of(declared: Input) -> Mechanism | None:
    """The mechanism that alone uses an input; None for one that they share."""
    return next((mechanism for mechanism in MECHANISMS if declared in mechanism.inputs), None)


def describes_repair(declared: Input) -> bool:
    return any(declared.table in mechanism.repair_tables for mechanism in MECHANISMS)


def acting_in(case: Case) -> tuple[Mechanism, ...]:
    """One for each of the case's limit states."""
    return (mechanism_of(case.model), CRACKING)[: len(case.limit_states)]
