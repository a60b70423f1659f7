"""The profiles that a project's own model can give: its clock, section, build-up and barrier.

Carrying over a constant-surface Da instead would count the build-up twice.
"""

import math
from dataclasses import replace

import numpy as np

from coverlife.inputs.case import Case, Resolved, Values
from coverlife.inputs.notation import Value
from coverlife.inputs.ranges import in_typical_concrete, most_chloride
from coverlife.inputs.units import CHLORIDE
from coverlife.mechanisms.chloride.inputs import AGEING, DIFFUSION, INITIAL, SURFACE
from coverlife.mechanisms.chloride.physics.model import ChloridePhysics
from coverlife.numerics import Array

# In % concrete: the content at which an error of 20 % equals the 0.002 % by which laboratories may differ.
FLOOR = 0.01


class Curves:
    """With the other inputs at their means. `floor` and the range of `surfaces` are in the case's unit."""

    def __init__(self, case: Case, ageing: float) -> None:
        # The two that are fitted need not be written, and their values here do not matter.
        stand_ins = {each.key: Resolved(each, Value(1.0), "default") for each in (DIFFUSION, SURFACE)}
        self._physics = ChloridePhysics(replace(case, inputs={**case.inputs, **stand_ins}))
        self._means = {**self._physics.means, AGEING: ageing}
        unit = CHLORIDE.unit(case.chloride_unit)
        self.initial, self.floor = case.number(INITIAL), in_typical_concrete(FLOOR, unit)
        self.surfaces = (max(self.initial, self.floor / 10), most_chloride(unit))

    def terms(self, diffusions: Array, depths: Array, ages: Array) -> tuple[Array, Array]:
        """The content as `base + Cs · shape`. A core is taken from the middle of a face, far from any corner."""
        terms = np.empty((2, len(depths)))
        for start in range(0, len(depths), self._physics.block):
            part = slice(start, start + self._physics.block)
            for surface in (0, 1):
                values: Values = {**self._means, DIFFUSION: diffusions[part], SURFACE: float(surface)}
                terms[surface, part] = self._physics.ingress(values, depths[part], math.inf).content(
                    ages[part]
                )
        return terms[0], np.maximum(terms[1] - terms[0], 0)
