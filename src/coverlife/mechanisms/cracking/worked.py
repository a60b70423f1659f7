"""What the report says of cracking: its equations, and its period worked out."""

import math
from collections.abc import Iterator

from coverlife.document.calculation import Calculation, Term, as_term, named, tanh
from coverlife.document.parts import Passage, Sentence, equation, prose
from coverlife.inputs import common
from coverlife.inputs.case import Case
from coverlife.mechanisms.cracking import inputs
from coverlife.mechanisms.cracking.warnings import DEFINITION

_PROPAGATION: dict[str, Passage] = {
    "fixed": (prose('The propagation period $t_"p"$ is an input.'),),
    "alonso": (
        prose("The formula of Alonso and others was read in a secondary source, and is unconfirmed [B]:"),
        equation("Loss at cracking", 'delta = (7.53 + 9.32 thin c slash d) thin "µm"'),
    ),
    "torres-acosta": (
        prose(
            "The formula of Torres-Acosta and Sagüés was read in a secondary source, and is unconfirmed [B]:"
        ),
        equation("Loss at cracking", 'delta = 0.011 thin (c slash d) (c slash L + 1)^1.8 thin "mm"'),
    ),
    "cylinder": (
        prose(
            "The cover is a thick-walled cylinder, after Bohner. This model is a reconstruction: it was built "
            "from a paper's description and chosen to match that paper's results, so it has no independent "
            "validation. Rust of thickness $u$ first fills the pores around the bar, and the cover cracks "
            "when the bar's radius has grown by $Delta r$."
        ),
        equation("Stiffness", 'E_"eff" = frac(E_"c" (1 - D_"m"), 1 + rho phi)'),
        equation(
            "Growth at cracking",
            'Delta r = frac(f_"ct", E_"eff") [frac(d, 2) + frac((1 + nu) c (c + d), d)]'
            ' k_"nonlin" k_"local" k_mu',
        ),
        equation("Rust at cracking", 'u - p d_"tz" tanh frac(u, p d_"tz") = Delta r'),
        equation("Loss at cracking", "delta = frac(u, lambda - 1)"),
    ),
}
_COMBINATIONS = {
    "joint": "The two periods are added sample by sample, so an input that they share acts on both.",
    "convolution": "The two periods are taken as independent: their distributions are convolved.",
}


def passages(case: Case) -> Iterator[Passage]:
    model = case.word(inputs.MODEL)
    yield (Sentence(DEFINITION), equation("Time to cracking", 't_"c" = t_"i" + t_"p"'))
    yield (Sentence(_COMBINATIONS[case.word(inputs.COMBINE)]),)
    if model != "fixed":
        yield (
            prose("The bar must lose $delta$ of its radius at the rate $v$; 1 µA/cm² is 11.6 µm a year:"),
            equation("Propagation", 't_"p" = frac(delta, v)'),
        )
    yield _PROPAGATION[model]


def propagation_period(work: Calculation) -> Term:
    model = work.case.word(inputs.MODEL)
    if model == "fixed":
        return work.given(inputs.PERIOD)
    cover, diameter = work.given(common.COVER), work.given(common.BAR_DIAMETER)
    loss = _LOSSES[model](work, cover, diameter)
    loss = work.step("Loss at cracking", "delta", loss, work.length.label)
    return work.step("Propagation", 't_"p"', loss / work.given(inputs.RATE), "years")


def _alonso(work: Calculation, cover: Term, diameter: Term) -> Term:
    return (7.53 + 9.32 * cover / diameter) * (1 / as_term(1000 * work.length.factor))


def _torres_acosta(work: Calculation, cover: Term, diameter: Term) -> Term:
    loss = 0.011 * cover / diameter * (cover / work.given(inputs.CORRODING_LENGTH) + 1) ** 1.8
    return loss if work.length.factor == 1 else loss / work.length.factor


def _cylinder(work: Calculation, cover: Term, diameter: Term) -> Term:
    unit, given = work.length.label, work.given
    stiffness = (
        given(inputs.MODULUS)
        * (1 - given(inputs.DAMAGE))
        / (1 + given(inputs.RELAXATION) * given(inputs.CREEP))
    )
    stiffness = work.step("Stiffness", 'E_"eff"', stiffness, work.unit_of(inputs.MODULUS).label)
    geometry = diameter / 2 + (1 + given(inputs.POISSON)) * cover * (cover + diameter) / diameter
    growth = work.given(inputs.STRENGTH) / stiffness * work.step("Geometry", "G", geometry, unit)
    for factor in (inputs.NONLINEARITY, inputs.PITTING, inputs.REINFORCEMENT):
        growth = growth * given(factor)
    growth = work.step("Growth at cracking", "Delta r", growth, unit)
    pores = work.step("Pore space", 'u_"p"', given(inputs.POROSITY) * given(inputs.TRANSITION_ZONE), unit)
    if not pores.value:
        return growth / (given(inputs.EXPANSION) - 1)

    from scipy import optimize  # slow to import, and only this model needs it

    def excess(rust: float) -> float:
        return rust - pores.value * math.tanh(rust / pores.value) - growth.value

    rust = named("u", optimize.brentq(excess, 0, 2 * (growth.value + pores.value), xtol=1e-15))
    work.say(f"By iteration, the rust that gives this growth is $u = {rust.numbers.text}$ {unit}:")
    work.step("Check of $u$", "Delta r", rust - pores * tanh(rust / pores), unit)
    return rust / (given(inputs.EXPANSION) - 1)


_LOSSES = {"alonso": _alonso, "torres-acosta": _torres_acosta, "cylinder": _cylinder}
