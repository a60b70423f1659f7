"""The finite-volume solver for repairs, against exact solutions and a separate solver."""

import math
from dataclasses import replace

import finite_differences as fd
import numpy as np
import pytest
import repair_solver
from scipy import integrate, special

from coverlife.mechanisms.chloride.physics import ageing_and_temperature, surface_chloride
from coverlife.mechanisms.chloride.physics.initiation import initiation_time
from coverlife.mechanisms.chloride.physics.repair_results import initiation_times, mass_balance, profiles
from coverlife.mechanisms.chloride.physics.repaired_member import Coating, Member, Overlay
from coverlife.mechanisms.chloride.repair_schedule import repeated

RATE = 1e-12 * 1e6 * fd.YEAR  # mm² a year
UNTIL = 60.0


def diffusivity_of(m, diffusion, ageing):
    """The diffusivity without seasons, and their factors if the model follows them."""
    factors = ageing_and_temperature.temperature_factor(m.slope, np.array(m.temperatures), 20.0)
    is_seasonal = m.model == "life365" and len(factors) == 12
    rate = diffusion * 1e12 * RATE * (1 if is_seasonal else factors.mean())
    if m.model == "fib":
        return ageing_and_temperature.ApparentDiffusivity(rate, ageing, fd.T0, m.stop), None
    steady = ageing_and_temperature.InstantaneousDiffusivity(rate, ageing, fd.T0, m.exposure_age, m.stop)
    return steady, np.roll(factors, -m.first_month) if is_seasonal else None


def member_of(m, coat=None, lay=None):
    diffusivity, seasons = diffusivity_of(m, m.diffusion, m.ageing)
    if seasons is not None:
        diffusivity = ageing_and_temperature.SeasonalDiffusivity.build(diffusivity, seasons)
    exposure, content = surface_chloride.Surface(), m.surface
    if m.history:
        exposure, content = surface_chloride.from_table(*m.history), max(m.history[1])
    elif m.barrier:
        exposure = surface_chloride.behind_barrier(m.build_up, *m.barrier)
    elif m.build_up:
        exposure = surface_chloride.build_up(m.build_up)
    extent = {"thick": math.inf, "sealed": m.size}.get(m.shape, m.size / 2)
    coating = coat and Coating(repeated(coat.at, coat.every, UNTIL), coat.life, coat.equivalent_cover)
    overlay = lay and Overlay(
        repeated(lay.at, lay.every, UNTIL),
        lay.removal,
        lay.thickness - lay.removal,
        diffusivity_of(m, lay.diffusion, lay.ageing)[0],
        lay.initial,
    )
    return Member(
        diffusivity,
        exposure,
        content,
        m.initial,
        m.cover,
        m.zone,
        extent,
        m.shape == "circle",
        coating,
        overlay,
    )


def at_bar(member, times, refinement=1):
    moments = [(time, False) for time in times]
    return np.array([profile.at_bar[0] for profile in profiles(member, 1, moments, UNTIL, refinement)])


def plain(diffusion, cover, **repairs):
    return Member(
        ageing_and_temperature.ApparentDiffusivity(diffusion * RATE, 0.0, 1.0),
        surface_chloride.Surface(),
        1.0,
        0.0,
        cover,
        **repairs,
    )


def new_concrete(dates, removal, thickness, diffusion):
    return Overlay(
        dates,
        removal,
        thickness - removal,
        ageing_and_temperature.ApparentDiffusivity(diffusion * RATE, 0.0, 1.0),
        0.0,
    )


def two_layer_series(depth, years, thickness=30, top=0.5 * RATE, base=5 * RATE):
    """Carslaw and Jaeger's composite solid."""
    ratio, scale, n = math.sqrt(top / base), 2 * math.sqrt(top * years), np.arange(40)
    echo = (1 - ratio) / (1 + ratio)
    if depth < thickness:
        down, up = 2 * n * thickness + depth, (2 * n + 2) * thickness - depth
        return np.sum(echo**n * (special.erfc(down / scale) - echo * special.erfc(up / scale)))
    paths = (2 * n + 1) * thickness + ratio * (depth - thickness)
    return 2 * ratio / (1 + ratio) * np.sum(echo**n * special.erfc(paths / scale))


@pytest.mark.parametrize(("depth", "expected"), [(15, 0.60068), (50, 0.17704), (80, 0.12148)])
def test_two_layers_against_their_series(depth, expected):
    assert two_layer_series(depth, 50) == pytest.approx(expected, abs=1e-5)
    member = plain(5, depth, overlay=new_concrete((0.0,), 30.0, 30.0, 0.5))
    assert at_bar(member, [50]) == pytest.approx(expected, rel=0.01)


def image_integral(years, depth=60, rate=2 * RATE, sealed_at=15):
    def carried(source):
        kernel = sum(math.exp(-((depth - x) ** 2) / (4 * rate * years)) for x in (source, -source))
        return special.erfc(source / (2 * math.sqrt(rate * sealed_at))) * kernel

    return integrate.quad(carried, 0, 500)[0] / math.sqrt(4 * math.pi * rate * years)


def test_sealed_for_good_against_the_image_integral():
    expected = [0.16793, 0.26274, 0.27254, 0.24047]
    assert [image_integral(years) for years in (10, 30, 60)] == pytest.approx(expected[1:], abs=1e-5)
    member = plain(2, 60, coating=Coating((15.0,), 1e6))
    assert at_bar(member, [15, 25, 45, 75]) == pytest.approx(expected, rel=0.01)


def test_a_peak_behind_a_coating_starts_corrosion_only_if_it_is_high_enough():
    member, peak = plain(2, 60, coating=Coating((15.0,), 1e6)), max(map(image_integral, range(15, 30)))
    (times,) = initiation_times(member, peak * np.array([0.99, 1.01]), 100)
    assert image_integral(times[0] - 15) == pytest.approx(0.99 * peak, rel=0.003)
    assert times[1] == math.inf


def test_a_leaky_coating_against_cranks_surface_evaporation():
    years, depth, film = np.array([10.0, 30, 60]), 40, 50
    root = np.sqrt(3 * RATE * years)
    z = depth / (2 * root)
    expected = special.erfc(z) - np.exp(-(z**2)) * special.erfcx(z + root / film)
    member = plain(3, depth, coating=Coating((0.0,), 1e6, film))
    assert at_bar(member, years) == pytest.approx(expected, rel=0.01)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_random_plans_against_the_separate_solver(seed):
    plan = repair_solver.random_plan(seed)
    member, years = member_of(*plan), [15.0, 30.0, 45.0, UNTIL]
    times, expected, depths, profile = repair_solver.solve(*plan, UNTIL, steps=360)
    # 1 % of the content, or of the least critical content in use where there is less than that.
    assert at_bar(member, years) == pytest.approx(np.interp(years, times, expected), rel=0.01, abs=5e-4)
    (last,) = profiles(member, 1, [(UNTIL, False)], UNTIL, refinement=2)
    assert last.at(depths[20:200:10])[:, 0] == pytest.approx(profile[20:200:10], rel=0.01, abs=2e-3)

    critical, crossing = max(0.7 * expected.max(), 0.04), UNTIL
    if after := np.argmax(expected >= critical):
        crossing = np.interp(critical, expected[after - 1 : after + 1], times[after - 1 : after + 1])
    ((time,),) = initiation_times(member, np.array([critical]), UNTIL)
    assert min(time, UNTIL) == pytest.approx(crossing, rel=0.01)

    balance = mass_balance(member, 1, UNTIL, UNTIL)
    turnover = balance.at_first_repair + abs(balance.entered)
    assert balance.held == pytest.approx(balance.expected, abs=0.01 * turnover[0])


@pytest.mark.parametrize("seed", range(12))
def test_a_repair_that_changes_nothing_gives_the_closed_form(seed):
    bare = member_of(repair_solver.random_plan(seed)[0])
    years = np.array([20.0, 40, 60])
    expected = bare.unrepaired(bare.cover).content(years)
    time = initiation_time(bare.unrepaired(bare.cover), np.array([0.15]))
    steady = getattr(bare.diffusivity, "steady", bare.diffusivity)
    for repair in (
        {"coating": Coating((1.0, 11.0), 0.0)},
        {"coating": Coating((1.0,), 30.0, 0.0)},
        {"overlay": Overlay((2.0, 9.0), 0.0, 0.0, steady, 0.0)},
        {"overlay": Overlay((0.0,), 25.0, 0.0, steady, bare.initial_content)},
    ):
        member = replace(bare, **repair)
        assert at_bar(member, years) == pytest.approx(expected, rel=0.01, abs=5e-4)
        stepped = initiation_times(member, np.array([0.15]), 150)[0]
        assert np.minimum(stepped, 150) == pytest.approx(np.minimum(time, 150), rel=0.01)


def scattered(count, shape=math.inf, is_round=False):
    """Everything that may differ between samples does, and some of it wildly."""
    rng = np.random.default_rng(1)

    def between(low, high):
        return rng.uniform(low, high, count)

    steady = ageing_and_temperature.InstantaneousDiffusivity(
        between(50, 500), between(0, 0.6), fd.T0, fd.T0, 25.0
    )
    new = ageing_and_temperature.InstantaneousDiffusivity(
        between(10, 200), between(0, 0.6), fd.T0, fd.T0, 25.0
    )
    return Member(
        ageing_and_temperature.SeasonalDiffusivity.build(steady, 1 + 0.6 * np.cos(np.arange(12) * np.pi / 6)),
        surface_chloride.build_up(between(1, 20)),
        between(0.5, 1.5),
        between(0, 0.04),
        between(0, 80),
        between(0, 15),
        shape,
        is_round,
        Coating((5.0, 20.0, 35.0), between(0, 20), between(0, 500)),
        Overlay((12.0, 40.0), between(20, 100), between(-20, 20), new, between(0, 0.04)),
    )


@pytest.mark.parametrize("section", [(math.inf, False), (90.0, False), (90.0, True)])
def test_a_sample_does_not_depend_on_its_neighbours(section):
    member, critical = scattered(300, *section), np.full(300, 0.2)
    together = initiation_times(member, critical, UNTIL, (12.0, 40.0))
    assert not np.isnan(together).any()
    for index in np.array([[3], [77], [299]]):
        alone = initiation_times(member.take(index), critical[index], UNTIL, (12.0, 40.0))
        assert alone == pytest.approx(together[:, index], rel=1e-6)


def test_the_time_moves_smoothly_as_the_bar_passes_the_joint_and_a_life_passes_a_renewal():
    def largest_jerk(member):
        (times,) = initiation_times(member, np.full(201, 0.3), 200)
        return np.abs(np.diff(np.log(times), 2)).max()

    overlay = new_concrete((2.0,), 45.0, 45.0, 1.9)
    assert largest_jerk(plain(2, np.linspace(44, 46, 201), overlay=overlay)) < 5e-5
    assert largest_jerk(plain(2, 60, coating=Coating((2.0, 12.0), np.linspace(5, 7, 201)))) < 5e-5
    assert largest_jerk(plain(2, 60, coating=Coating((2.0, 12.0), np.linspace(9.9, 10.1, 201)))) < 5e-3


def test_only_a_removal_that_passes_the_bar_makes_it_passive_again():
    member = plain(5, np.array([30.0, 45, 55, 120]), overlay=new_concrete((20.0,), 50.0, 50.0, 1))
    critical = np.full(4, 0.3)
    unrepaired = initiation_time(member.unrepaired(member.cover), critical)
    before, after = initiation_times(member, critical, 200, (20.0,), bar_diameter=12.0)
    assert before == pytest.approx(unrepaired)
    assert list(before < 20) == [True, True, True, False]
    assert after[0] > 21
    assert list(after[1:3]) == list(before[1:3])
    assert after[3] > before[3]


def test_chloride_left_behind_the_bar_comes_back_through_the_new_concrete():
    def restart(removal):
        overlay = new_concrete((40.0,), removal, removal, 2)
        member = plain(8, 50, overlay=overlay, coating=Coating((40.0,), 1e6))
        return initiation_times(member, np.array([0.15]), 200, (40.0,))[1, 0]

    assert 40 < restart(55.0) < 41 < restart(62.0) < 60
    assert restart(200.0) == math.inf
