"""Propagation: years from initiation to the first visible crack, about 0.05 mm wide.

Each model's arguments are named after the inputs that feed them. Lengths are in mm, stresses in MPa, and
the corrosion rate is the loss of bar radius in mm a year.
"""

import inspect
from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np

from coverlife.inputs.case import Case, Values
from coverlife.inputs.common import BAR_DIAMETER, COVER
from coverlife.inputs.declaration import Input
from coverlife.mechanisms.cracking import inputs
from coverlife.mechanisms.protocol import Physics
from coverlife.numerics import Samples


def fixed(period: Samples) -> Samples:
    """A period that the engineer, or the type of steel, supplies."""
    return period


def alonso(cover: Samples, diameter: Samples, corrosion_rate: Samples) -> Samples:
    """Alonso and others: the cover cracks at a loss of 7.53 + 9.32 c/d µm."""
    return (7.53 + 9.32 * cover / diameter) / 1000 / corrosion_rate


def torres_acosta(
    cover: Samples, diameter: Samples, corroding_length: Samples, corrosion_rate: Samples
) -> Samples:
    """Torres-Acosta and Sagüés: the cover cracks at a loss of 0.011 (c/d) (c/L + 1)^1.8 mm."""
    return 0.011 * cover / diameter * np.power(cover / corroding_length + 1, 1.8) / corrosion_rate


def cylinder(
    *,
    cover: Samples,
    diameter: Samples,
    corrosion_rate: Samples,
    tensile_strength: Samples,
    elastic_modulus: Samples,
    rust_expansion: Samples,
    porosity: Samples,
    transition_zone: Samples,
    poisson_ratio: Samples,
    nonlinearity_factor: Samples,
    pitting_factor: Samples,
    reinforcement_factor: Samples,
    damage: Samples,
    creep: Samples,
    relaxation: Samples,
) -> Samples:
    """A thick-walled cylinder after Bohner, reconstructed from a description and not from his equations.

    Rust grows by u = (λ − 1) x and first fills the pores around the bar, so the bar's radius grows by
    u − p d_tz tanh(u / (p d_tz)). The cover cracks when that reaches
    fct / E_eff · [d/2 + (1 + ν) c (c + d) / d] · k_nonlin k_local k_μ, with E_eff = Ec (1 − D) / (1 + ρ φ).
    """
    strain = tensile_strength * (1 + relaxation * creep) / (elastic_modulus * (1 - damage))
    geometry = diameter / 2 + (1 + poisson_ratio) * cover * (cover + diameter) / diameter
    critical_growth = strain * geometry * nonlinearity_factor * pitting_factor * reinforcement_factor
    pores = np.maximum(porosity * transition_zone, 1e-12)
    rust = pores * _undo_pore_filling(np.maximum(critical_growth / pores, 1e-12))
    return rust / (rust_expansion - 1) / corrosion_rate


def _undo_pore_filling(growth: Samples) -> Samples:
    """Solve w − tanh w = growth. It is convex and the start is above the root, so Newton cannot stray."""
    w = np.cbrt(3 * growth) + growth
    for _ in range(5):
        tanh = np.tanh(w)
        w = w - (w - tanh - growth) / tanh**2
    return w


_MODELS: dict[str, Callable[..., Samples]] = {
    "fixed": fixed,
    "cylinder": cylinder,
    "alonso": alonso,
    "torres-acosta": torres_acosta,
}


@cache
def arguments_of(model: str) -> dict[str, Input]:
    """The input behind each argument of a model."""
    named = {declared.name: declared for declared in (COVER, BAR_DIAMETER, *inputs.INPUTS)}
    return {name: named[name] for name in inspect.signature(_MODELS[model]).parameters}


class CrackingPhysics(Physics):
    """Under convolution the period is `independent` of initiation, so it draws `copies` of what they share."""

    def __init__(self, case: Case) -> None:
        super().__init__(case)
        self._model = case.word(inputs.MODEL)
        self.independent = case.word(inputs.COMBINE) == "convolution"
        self.copies: dict[Input, Input] = {}
        if self.independent and COVER in arguments_of(self._model).values():
            self.copies[COVER] = replace(COVER, key=f"{COVER} (propagation)", label="Cover, in propagation")
        self._arguments = {
            name: self.copies.get(each, each) for name, each in arguments_of(self._model).items()
        }
        self.own_inputs = set(self._arguments.values()) - {COVER}

    def times(self, values: Values, count: int, *, fine: bool = True) -> Samples:
        return _MODELS[self._model](**{name: values[each] for name, each in self._arguments.items()})
