import json
import tracemalloc

import numpy as np
import pytest
from projects import BENTZ, QUAY, first, project
from scipy import optimize, stats

import coverlife
from coverlife.probability import sampling, sobol, threads
from coverlife.probability.events import Events
from coverlife.probability.form_sorm import importance_centres
from coverlife.probability.sensitivity import sobol_indices
from coverlife.project.schema import INPUTS
from tests import awkward

# With only the cover and D random and lognormal, the time is lognormal too, so the truth is known.
LOGNORMAL = QUAY | {
    "concrete.ageing": 0.3,
    "concrete.initial_chloride": None,
    "exposure.surface_chloride": "2.5 % binder",
    "steel.critical_chloride": "0.6 % binder",
}


def lognormal_truth(rank=0.0):
    cover, diffusion = np.sqrt(np.log1p([(10 / 55) ** 2, 0.4**2]))
    at_means = first(LOGNORMAL, samples=16).initiation.deterministic
    variance = 4 * cover**2 + diffusion**2 - 4 * cover * diffusion * 2 * np.sin(np.pi * rank / 6)
    return stats.lognorm(
        np.sqrt(variance) / 0.7, scale=at_means * np.exp((diffusion**2 / 2 - cover**2) / 0.7)
    )


@pytest.mark.parametrize("method", ["sobol", "monte-carlo", "importance", "form", "sorm"])
@pytest.mark.parametrize("rank", [0, 0.6])
def test_every_method_finds_a_known_distribution(method, rank):
    extra = f'[[correlation]]\ninputs = ["member.cover", "concrete.diffusion"]\nrank = {rank}'
    state, truth = first(LOGNORMAL, extra=extra, method=method).initiation, lognormal_truth(rank)
    assert state.curve.probability == pytest.approx(truth.cdf(state.curve.years), abs=2e-3)
    assert (state.service_life, state.median) == pytest.approx(truth.ppf([0.1, 0.5]), rel=5e-3)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["sobol", "monte-carlo", "importance"])
def test_95_percent_intervals_hold_the_truth_95_times_in_100(method):
    events, exact = awkward.curved(5)
    probability, life = exact(50), optimize.brentq(lambda time: exact(time) - 0.1, 1, 100)
    centres, _ = importance_centres(events, [50.0], 100)
    sample = {
        "sobol": lambda seed: sampling.sobol(events, [50.0], 8192, seed),
        "monte-carlo": lambda seed: sampling.monte_carlo(events, [50.0], 20_000, seed),
        "importance": lambda seed: sampling.importance(events, centres, [50.0], 8192, seed),
    }[method]
    curves = [sample(seed)[0] for seed in range(200)]
    for truth, intervals in (
        (probability, [curve.probability_interval(50) for curve in curves]),
        (life, [curve.time_interval(0.1) for curve in curves]),
    ):
        low, high = np.transpose(intervals)
        assert 0.91 <= np.mean((low <= truth) & (truth <= high)) <= 0.985


@pytest.mark.slow
@pytest.mark.parametrize("method", ["sobol", "monte-carlo", "importance", "grid"])
def test_the_number_of_cores_changes_nothing(method, monkeypatch):
    results = []
    for cores in (1, 3):
        monkeypatch.setattr(threads, "cores", lambda cores=cores: cores)
        results.append(json.dumps(coverlife.run(project(BENTZ), method=method, samples=70_000).to_dict()))
    assert results[0] == results[1]


def test_sobol_points_are_scipys_as_normal_quantiles():
    uniform = stats.qmc.Sobol(5, bits=30, rng=np.random.default_rng([7, 2])).random(4096) + 2.0**-31
    assert np.abs(next(sampling.sobol_points(5, 4096, 7, 2)) - stats.norm.ppf(uniform).T).max() < 1e-5


@pytest.mark.parametrize(
    ("dimension", "count", "chunk"), [(1, 1, 8), (3, 2, 8), (7, 4096, 256), (128, 512, 512)]
)
def test_linearly_scrambled_points_are_exactly_scipys(dimension, count, chunk):
    expected = stats.qmc.Sobol(dimension, bits=30, rng=np.random.default_rng(3)).random(count).T + 2.0**-31
    chunks = sobol.linearly_scrambled(dimension, count, chunk, np.random.default_rng(3))
    assert np.array_equal(np.hstack(list(chunks)), expected)


def test_there_are_direction_numbers_for_the_sensitivity_of_every_random_input_at_once():
    dimension = 2 * sum(declared.random for declared in INPUTS.values())
    assert next(sampling.sobol_points(dimension, 2, 0)).shape == (dimension, 2)


def test_a_seed_changes_the_samples():
    assert first(QUAY, seed=1).initiation.probability != first(QUAY, seed=2).initiation.probability


def test_monte_carlo_states_the_binomial_error():
    curve = first(QUAY, method="monte-carlo", samples=12_345).initiation.curve
    p = np.array(curve.probability)
    assert p * 12_345 == pytest.approx(np.round(p * 12_345))
    assert curve.standard_error == pytest.approx(np.sqrt(p * (1 - p) / 12_345))


def test_counts_are_exact_at_whole_years_and_at_marks():
    times = np.array([0, 1e-5, 1, np.nextafter(1, 2), 12.3, np.nextafter(12.3, 13), 1000, np.inf])
    events = Events(1, 1, lambda u: times[None, : u.shape[1]])
    (curve,) = sampling.grid(events, [12.3])
    assert (8 * curve.at(np.array([0, 1, 2, 12.3, 13, 999, 1000]))).tolist() == [1, 3, 4, 5, 6, 6, 7]


def test_a_nan_from_a_model_is_never_counted():
    with pytest.raises(ArithmeticError):
        sampling.grid(Events(1, 1, lambda u: u * np.nan), [1.0])


def test_with_no_failure_or_no_survivor_there_is_a_bound():
    none = first(QUAY, {"design_life": "1 year"}, method="monte-carlo", samples=3000).initiation
    assert (none.status, none.probability, none.meets_target) == ("no failures", 0, True)
    assert none.probability_interval == pytest.approx((0, 1e-3), rel=0.01)
    assert none.to_dict()["beta"] is None
    every = first(LOGNORMAL, {"member.cover": "lognormal(5, 0.5) mm"}).initiation
    assert (every.status, every.probability, every.meets_target) == ("all failed", 1, False)


def test_too_few_failures_give_no_verdict_unless_the_method_sees_the_tail():
    rare = {"design_life": "1 year", "target.initiation": "beta 4.5"}
    sampled = first(QUAY, rare, method="sobol")
    assert sampled.initiation.meets_target is None
    assert [notice.code for notice in sampled.notices] == ["too-few-failures"]
    for method in ("importance", "lines"):
        assert first(QUAY, rare, method=method).initiation.meets_target is True


def test_memory_does_not_grow_with_the_samples():
    def peak(samples):
        tracemalloc.start()
        with threads.one_thread():
            first(QUAY, method="monte-carlo", samples=samples)
        found = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return found

    assert peak(3_000_000) < 1.5 * peak(200_000)


def test_progress_rises_to_one():
    shares = []
    coverlife.run(project(QUAY), method="monte-carlo", samples=300_000, progress=shares.append)
    assert shares == sorted(shares)
    assert len(shares) > 2
    assert shares[-1] == 1


def test_sobol_indices_of_the_ishigami_function():
    def ishigami(u):
        x = np.pi * (2 * stats.norm.cdf(u) - 1)
        return np.sin(x[0]) + 7 * np.sin(x[1]) ** 2 + 0.1 * x[2] ** 4 * np.sin(x[0])

    found, constant = sobol_indices(
        lambda u: np.array([ishigami(u), 0 * u[0]]), 3, [[0], [1], [2]], 65_536, 1
    )
    assert constant is None
    assert found.first_order[0] == pytest.approx([0.3139, 0.4424, 0], abs=0.003)
    assert found.total[0] == pytest.approx([0.5576, 0.4424, 0.2437], abs=0.003)
    assert np.ptp(found.total[1:], axis=0).max() < 0.01
