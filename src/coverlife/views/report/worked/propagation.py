"""The worked period from the start of corrosion to cracking."""

import math

from scipy import optimize

from coverlife.account.terms import Term, as_term, named, tanh
from coverlife.views.report.worked.calculation import Calculation


def propagation_period(work: Calculation) -> Term:
    model = work.case.word("propagation.model")
    if model == "fixed":
        return work.given("propagation.period")
    cover, diameter = work.given("member.cover"), work.given("steel.diameter")
    loss = _LOSSES[model](work, cover, diameter)
    loss = work.step("Loss at cracking", "delta", loss, work.length.label)
    return work.step("Propagation", 't_"p"', loss / work.given("propagation.corrosion_rate"), "years")


def _alonso(work: Calculation, cover: Term, diameter: Term) -> Term:
    return (7.53 + 9.32 * cover / diameter) * (1 / as_term(1000 * work.length.factor))


def _torres_acosta(work: Calculation, cover: Term, diameter: Term) -> Term:
    loss = 0.011 * cover / diameter * (cover / work.given("propagation.corroding_length") + 1) ** 1.8
    return loss if work.length.factor == 1 else loss / work.length.factor


def _cylinder(work: Calculation, cover: Term, diameter: Term) -> Term:
    def given(name: str) -> Term:
        return work.given(f"propagation.{name}")

    unit, modulus = work.length.label, "concrete.elastic_modulus"
    stiffness = work.given(modulus) * (1 - given("damage")) / (1 + given("relaxation") * given("creep"))
    stiffness = work.step("Stiffness", 'E_"eff"', stiffness, work.unit_of(modulus).label)
    geometry = diameter / 2 + (1 + given("poisson_ratio")) * cover * (cover + diameter) / diameter
    growth = work.given("concrete.tensile_strength") / stiffness * work.step("Geometry", "G", geometry, unit)
    for factor in ("nonlinearity", "pitting", "reinforcement"):
        growth = growth * given(f"{factor}_factor")
    growth = work.step("Growth at cracking", "Delta r", growth, unit)
    pores = work.step("Pore space", 'u_"p"', given("porosity") * given("transition_zone"), unit)
    if not pores.value:
        return growth / (given("rust_expansion") - 1)

    def excess(rust: float) -> float:
        return rust - pores.value * math.tanh(rust / pores.value) - growth.value

    rust = named("u", optimize.brentq(excess, 0, 2 * (growth.value + pores.value), xtol=1e-15))
    work.say(f"By trial, the rust that gives this growth is $u = {rust.numbers.text}$ {unit}:")
    work.step("Check of $u$", "Delta r", rust - pores * tanh(rust / pores), unit)
    return rust / (given("rust_expansion") - 1)


_LOSSES = {"alonso": _alonso, "torres-acosta": _torres_acosta, "cylinder": _cylinder}
