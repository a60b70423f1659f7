import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special, stats

from coverlife.probability.distributions import Distribution
from coverlife.probability.joint import Joint, correlation_factor
from coverlife.probability.mixture import Coupling, Mixture

POINTS = special.ndtri(stats.qmc.Sobol(2, seed=0).random(2**16)).T


def part(median, scale, freedom, most=np.inf):
    return Distribution("log-student", median, scale, limits=(0, most), freedom=freedom)


def coupled(firsts, seconds, correlations, share):
    first, second = (Mixture.of(parts, (1 - share, share)) for parts in (firsts, seconds))
    coupling = Coupling(("a", "b"), first, second, correlations)
    factor = correlation_factor("ab", {("a", "b"): coupling.rank})
    return Joint(("a", "b"), (first, second), factor, coupling)


@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.floats(0.01, 0.99), st.floats(0, 6), st.floats(0.02, 2), st.integers(1, 200))
def test_quantiles_invert_scipys_mixed_distribution(share, gap, scale, freedom):
    mixture = Mixture.of([part(1, 0.4, 8), part(np.exp(gap), scale, freedom, 1e9)], (1 - share, share))
    u = np.linspace(-1.7, 4, 200)
    logs = np.log(mixture.from_normal(u))
    second = stats.t(freedom, gap, scale)
    below = (1 - share) * stats.t(8, 0, 0.4).cdf(logs) + share * second.cdf(logs) / second.cdf(np.log(1e9))
    inside = logs > -60  # no value is below 1e-30
    assert special.ndtri(below[inside]) == pytest.approx(u[inside], abs=1e-3)


@pytest.mark.parametrize(
    ("firsts", "seconds", "correlations", "share"),
    [
        ((part(1, 0.5, 8), part(6, 1.2, 4)), (part(3, 0.4, 8, 100), part(2, 0.6, 4, 100)), (-0.5, 0.3), 0.3),
        ((part(1, 0.1, 60), part(50, 0.1, 40)), (part(3, 0.1, 60), part(1, 0.2, 40)), (0.9, -0.98), 0.05),
        ((part(1, 0.5, 1, 1e4), part(2, 1, 2, 1e4)), (part(3, 0.4, 1, 20), part(9, 1, 2, 20)), (0, 0.8), 0.6),
    ],
)
def test_the_map_gives_each_population_by_its_share(firsts, seconds, correlations, share):
    def shares_above(joint):
        a, b = np.log(list(joint.from_normal(POINTS).values()))
        return np.array([[(a + k * b > level).mean() for level in range(-3, 8)] for k in (-2, 0, 1, 3)])

    alone = [
        shares_above(Joint(("a", "b"), (first, second), np.linalg.cholesky([[1, r], [r, 1]])))
        for first, second, r in zip(firsts, seconds, correlations, strict=True)
    ]
    mixed = shares_above(coupled(firsts, seconds, correlations, share))
    assert mixed == pytest.approx((1 - share) * alone[0] + share * alone[1], abs=1e-3)


def test_the_map_has_no_jump():
    joint = coupled((part(1, 0.5, 8), part(9, 1, 4)), (part(3, 0.4, 8), part(1, 0.6, 4)), (-0.5, 0.3), 0.2)

    def largest_step(count):
        line = np.linspace(-3, 3, count)
        return np.abs(np.diff(np.log(list(joint.from_normal(np.array([line, 0.5 * line])).values())))).max()

    assert largest_step(10_000) == pytest.approx(largest_step(1000) / 10, rel=0.02)


def test_rescaling_moves_and_stretches_the_logarithm():
    mixture = Mixture.of([part(1, 0.5, 8), part(9, 1, 4)], (0.8, 0.2))
    u = np.linspace(-3, 3, 13)
    expected = 5 * (mixture.from_normal(u) / mixture.mean) ** 2
    assert mixture.rescaled(5, 2 * mixture.sd).from_normal(u) == pytest.approx(expected, rel=1e-4)
