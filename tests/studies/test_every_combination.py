"""Seeded projects that cross every model, shape, method and limit state."""

import itertools
import json

import numpy as np
import pytest
from projects import NEW_YORK, project

import coverlife
from coverlife.inputs.common import METHOD
from coverlife.mechanisms.chloride.mechanism import CHLORIDE

SHAPES = ("thick", "slab", "rectangle", "circle")
MODELS, METHODS = tuple(CHLORIDE.models), tuple(METHOD.choices)
# Every pair of a model, a shape and a method occurs.
CASES = [
    pytest.param(seed, (model, shape, method), id=f"{model} {shape} {method}")
    for seed, (model, shape, method) in enumerate(itertools.product(MODELS, SHAPES, METHODS))
    if MODELS.index(model) == (SHAPES.index(shape) + METHODS.index(method)) % 3
]
PROPAGATION = (
    {"propagation.model": "fixed", "propagation.period": "lognormal(6, 2) years"},
    {"propagation.model": "alonso"},
    {"propagation.model": "torres-acosta", "propagation.corroding_length": "80 mm"},
    {
        "propagation.model": "cylinder",
        "concrete.tensile_strength": "3 MPa",
        "concrete.elastic_modulus": "30 GPa",
        "propagation.porosity": 0.14,
        "propagation.transition_zone": "0.18 mm",
    },
)


def random_project(seed, model, shape, method, *, us=False):
    """The same draws, written in metric or in US units."""
    rng = np.random.default_rng(seed)
    inch, length = (25.4, "in") if us else (1, "mm")
    cover, diffusion, warmth = rng.uniform(35, 65), 10 ** rng.uniform(-11.6, -11), rng.uniform(8, 25)
    size = f"{rng.uniform(200, 500) / inch!r} {length}"
    keys = {
        "name": "Random",
        "model": model,
        "design_life": "20 years",
        "analysis.horizon": "24 years",
        "analysis.method": method,
        "analysis.samples": 2048,
        "member.cover": f"lognormal({cover / inch!r}, {7 / inch!r}) {length}",
        "concrete.diffusion": f"lognormal({diffusion * 31_557_600 / 0.0254**2!r}, cov=0.3) in2/year"
        if us
        else f"lognormal({diffusion!r}, cov=0.3) m2/s",
        "concrete.ageing": rng.uniform(0.2, 0.4),
        "concrete.arrhenius_slope": "4800 K",
        "concrete.binder_content": "400 kg/m3",
        "exposure.surface_chloride": "lognormal(12, 3) kg/m3" if us else "lognormal(3, 0.75) % binder",
        "exposure.temperature": NEW_YORK
        if rng.random() < 0.5
        else f"{warmth * 1.8 + 32!r} degF"
        if us
        else f"{warmth!r} degC",
        "exposure.convection_depth": f"{rng.choice([0, 6]) / inch} {length}",
        "steel.critical_chloride": "0.5 % binder",
        "steel.diameter": f"{20 / inch!r} {length}",
        "propagation.corrosion_rate": "lognormal(1, 0.3) uA/cm2" if us else "lognormal(11.6, 3.48) um/year",
        "propagation.combine": rng.choice(["joint", "convolution"]),
    }
    keys |= {
        "slab": {"member.thickness": size},
        "rectangle": {"member.width": size},
        "circle": {"member.diameter": size},
    }.get(shape, {})
    keys |= {"member.shape": "slab" if shape == "thick" else shape} | PROPAGATION[seed % 4]
    keys |= (
        {},
        {"exposure.build_up": "4 years"},
        {"exposure.build_up": "3 years", "barrier.type": "sealer"},
    )[rng.integers(3)]
    return project(keys)


def states(project):
    result = coverlife.run(project)
    json.dumps(result.to_dict(), allow_nan=False)
    return result.alternatives[0].limit_states


def probabilities(state):
    return np.array(state.curve.probability, dtype=float)


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "case"), CASES)
def test_invariants(seed, case, tmp_path):
    base = random_project(seed, *case)
    changed = base.set({"member.cover": "90 mm"} if seed % 2 else {"concrete.diffusion": "1.5e-12 m2/s"})
    changed.save(tmp_path / "saved.toml")
    reloaded = coverlife.load(tmp_path / "saved.toml")
    assert reloaded == coverlife.loads(changed.to_toml())
    written, us = states(base), states(random_project(seed, *case, us=True))
    for state, in_us_units, better in zip(written, us, states(reloaded), strict=True):
        curve = probabilities(state)
        known = curve[~np.isnan(curve)]
        assert len(known) >= 20
        assert known[0] >= 0
        assert known[-1] <= 1
        assert (np.diff(known) >= 0).all()
        assert in_us_units.deterministic == pytest.approx(state.deterministic, rel=1e-6)
        assert in_us_units.probability == pytest.approx(state.probability, abs=2e-3)
        assert better.deterministic >= state.deterministic
        assert better.service_life >= state.service_life
    assert written[1].deterministic >= written[0].deterministic
    if case[2] in ("sobol", "monte-carlo", "grid", "importance"):
        assert (probabilities(written[1]) <= probabilities(written[0]) + 1e-12).all()


@pytest.mark.parametrize(
    "sets",
    [
        {"member.cover": "3 in"},
        {"concrete.ageing.sd": 0.02, "model": "fib"},
        {"exposure.temperature": "9 degC"},
    ],
)
def test_a_saved_project_gives_the_same_result(sets, tmp_path):
    changed = coverlife.new("parking").set(sets | {"analysis.samples": 256})
    changed.save(tmp_path / "saved.toml")
    for one, other in zip(
        *(coverlife.run(p).alternatives for p in (changed, coverlife.load(tmp_path / "saved.toml"))),
        strict=True,
    ):
        assert other.cracking.curve.probability == one.cracking.curve.probability
        assert other.cracking.deterministic == pytest.approx(one.cracking.deterministic, rel=1e-9)
