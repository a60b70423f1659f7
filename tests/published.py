"""Published and independently computed figures, by source. The tests and docs/validation.md both use them."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from networks import six_decks
from projects import (
    BENTZ,
    COAT,
    DAMAGED,
    DECK,
    FACADE,
    MILL,
    NATURAL_RATE,
    PATCHED,
    QUAY,
    RAIN,
    REPAIRED,
    REPLACE,
    TREATMENTS,
    first,
    project,
)

import coverlife
from coverlife.probability.linearised import linearise


@dataclass
class Figure:
    """`ours` must lie within `tolerance` of `computed`, or of `published` where there is no other."""

    label: str
    published: str
    computed: float | None
    ours: float
    tolerance: float = 0.02
    absolute: bool = False


QUAY_CRACKING = {
    "target.cracking": "7 %",
    "steel.diameter": "16 mm",
    "propagation.model": "cylinder",
    "propagation.corrosion_rate": "lognormal(0.035, cov=0.3) mm/year",
    "concrete.tensile_strength": "normal(2.9, 0.29) MPa",
    "concrete.elastic_modulus": "normal(28300, 2000) MPa",
    "propagation.porosity": "normal(0.16, 0.02)",
    "propagation.transition_zone": "lognormal(0.20, 0.05) mm",
}
QUAY_CEM_I = QUAY_CRACKING | {
    "concrete.diffusion": "lognormal(12e-12, cov=0.4) m2/s",
    "concrete.ageing": "beta(0.30, 0.06, 0, 1)",
    "concrete.tensile_strength": "normal(3.1, 0.31) MPa",
    "concrete.elastic_modulus": "normal(29300, 2000) MPa",
    "propagation.porosity": None,
    "propagation.transition_zone": None,
}


def quay_wall():
    """Initiation-and-cracking study: a quay wall

    The study's results rest on 5,000 samples and are given in round figures. It combines the two periods by
    convolution. The [cylinder model](models.md#propagation) was chosen to match them, so they do not test it.
    """
    yield Figure("CEM I, years to 10 % initiation", "", 3.62, first(QUAY, QUAY_CEM_I).initiation.service_life)
    yield Figure("CEM III/A, years to 10 % initiation", "40", 41.1, first(QUAY).initiation.service_life)
    for name, keys, rate, published, joint, convolution in (
        ("CEM I", QUAY_CEM_I, 0.035, "2–3 after initiation", 5.40, 5.86),
        ("CEM III/A", QUAY_CRACKING, 0.035, "35", 34.6, 35.0),
        ("CEM I", QUAY_CEM_I, 0.0035, "about 18 after initiation", 22.5, 24.5),
        ("CEM III/A", QUAY_CRACKING, 0.0035, "about 18 after initiation", 58.7, 62.7),
    ):
        for combine, computed in (("joint", joint), ("convolution", convolution)):
            changes = {
                "propagation.corrosion_rate": f"lognormal({rate}, cov=0.3) mm/year",
                "propagation.combine": combine,
            }
            label = f"{name}, {rate} mm/year, years to 7 % cracking, {combine}"
            yield Figure(
                label,
                published * (combine != "joint"),
                computed,
                first(QUAY, keys | changes).cracking.service_life,
            )


def quay_wall_methods():
    """The CEM III/A quay wall, by every method

    The independent values come from millions of Monte Carlo samples and from OpenTURNS. The year-1
    probability is given only as "about 7e-7"; 1e9 plain samples give 7.5e-7 ± 0.5e-7 at 95 %.
    """
    sobol, form, sorm, rare = (
        first(QUAY, method=m).initiation for m in ("sobol", "form", "sorm", "importance")
    )
    yield Figure("Probability at 1 year, importance", "", 7e-7, rare.curve.probability[0], 0.2)
    yield Figure("Probability at 3 years, importance", "", 1.5e-4, rare.curve.probability[2], 0.05)
    yield Figure("FORM beta at 1 year", "", 4.752, form.curve.beta[0], 0.005, True)
    for year, probability, first_order, second_order in (
        (10, 0.00722, 2.3970, 2.4464),
        (50, 0.12701, 1.0923, 1.1393),
        (100, 0.25165, 0.6213, 0.6672),
    ):
        yield Figure(f"Probability at {year} years", "", probability, sobol.curve.probability[year - 1])
        yield Figure(f"FORM beta at {year} years", "", first_order, form.curve.beta[year - 1], 0.005, True)
        yield Figure(f"SORM beta at {year} years", "", second_order, sorm.curve.beta[year - 1], 0.005, True)
    factors = {row.input: row.importance for row in form.design_point}
    (indices,) = coverlife.sensitivity(project(QUAY)).alternatives[0].limit_states
    first_orders = {row.inputs[0]: row.first_order for row in indices.indices}
    for key, factor, index in (
        ("concrete.ageing", 0.501, 0.574),
        ("concrete.diffusion", 0.176, 0.134),
        ("member.cover", 0.154, 0.113),
        ("steel.critical_chloride", 0.089, 0.086),
        ("exposure.surface_chloride", 0.081, 0.092),
    ):
        yield Figure(f"FORM importance of {key}", "", factor, factors[key], 0.002, True)
        yield Figure(f"First-order Sobol index of {key}", "", index, first_orders[key], 0.01, True)
    for key, unit, computed in (("member.cover", "mm", 70.9), ("concrete.diffusion", "m2/s", 2.58e-12)):
        yield Figure(
            f"Required {key}, {unit}",
            "",
            computed,
            coverlife.design(project(QUAY), key).required[0].value,
            0.01,
        )


def cement_types():
    """DuraCon design study: years to 10 % for four cements

    CEM III/B is sensitive to the scatter of its ageing: an SD of 0.12 in place of the printed 0.15 gives 37 years.
    The study gives no activation energy, so 4800 K is assumed.
    """
    base = {
        "model": "fib",
        "design_life": "50 years",
        "member.cover": "normal(50, 5) mm",
        "concrete.arrhenius_slope": "4800 K",
        "exposure.surface_chloride": "normal(5.4, cov=0.1) % binder",
        "exposure.temperature": "21 degC",
        "steel.critical_chloride": "normal(0.48, 0.15) % binder",
    }
    for label, concrete, changes, published, computed in (
        ("CEM I", "cem-i", {}, "3–4", 3.0),
        ("CEM II/A-V", "cem-ii-a-v", {}, "9", 8.2),
        ("CEM I with silica fume", "cem-i-silica-fume", {}, "11–12", 11.0),
        ("CEM III/B", "cem-iii-b", {}, "32", 25.2),
        ("Silica fume, 70 mm cover", "cem-i-silica-fume", {"member.cover": "normal(70, 5) mm"}, "35", 30.9),
        (
            "Silica fume, 90 mm cover",
            "cem-i-silica-fume",
            {"member.cover": "normal(90, 5) mm"},
            "over 50",
            65.2,
        ),
        ("CEM I at 10 °C", "cem-i", {"exposure.temperature": "10 degC"}, "6", 7.5),
        ("Silica fume at 10 °C", "cem-i-silica-fume", {"exposure.temperature": "10 degC"}, "26", 27.8),
    ):
        result = first(base, changes | {"concrete.preset": f"duracon-{concrete}"})
        yield Figure(label, published, computed, result.initiation.service_life)


def three_models():
    """Three-model comparison: years to 10 % for one concrete

    The study's fib model has no temperature term. Its "Life-365" is the fib form with ageing that stops at
    25 years, not the integral that the Life-365 program uses.
    """
    base = {
        "model": "fib",
        "design_life": "100 years",
        "member.cover": "normal(50, 5) mm",
        "concrete.diffusion": "normal(3e-12, 0.3e-12) m2/s",
        "concrete.ageing": "normal(0.4, 0.04)",
        "concrete.arrhenius_slope": "4800 K",
        "exposure.surface_chloride": "lognormal(2.0, 0.4) % binder",
        "exposure.temperature": "normal(18, 3.6) degC",
        "steel.critical_chloride": "normal(0.4, 0.04) % binder",
    }
    for label, changes, published, computed in (
        ("fib, no temperature term", {"concrete.arrhenius_slope": "0 K"}, "near 80", 77.4),
        ("fib", {}, "", 84.4),
        ("duracon", {"model": "duracon"}, "under 50", 41.3),
        ("fib, ageing stops at 25 years", {"concrete.ageing_stops": "25 years"}, "about 52", 53.8),
        ("life365", {"model": "life365"}, "", 39.7),
    ):
        yield Figure(label, published, computed, first(base, changes).initiation.service_life)


def bentz_2003():
    """Bentz 2003: a parking deck

    The paper omits its Toronto temperatures, and Toronto's monthly normals give about 7.7 years rather than
    6.58. One constant temperature, 14.5 °C, was fitted to that single figure; the rest follow within about
    3 %. Small differences in the six times move the variance shares a lot, so they are also checked from
    the paper's own times.
    """
    linear = first(BENTZ, method="linearised").initiation
    yield Figure("Years at the means", "6.58", 6.60, linear.deterministic, 0.005)
    rows = {row.input: row for row in linear.slopes}
    table = (
        ("concrete.diffusion", 6.14, 6.10, 29.1, 38),
        ("concrete.ageing", 7.15, 7.05, 42.0, 26),
        ("exposure.surface_chloride", 6.38, 6.36, 8.3, 12),
        ("steel.critical_chloride", 6.82, 6.86, 5.0, 6),
        ("member.cover", 7.66, 7.77, 15.6, 18),
    )
    steps, deviations = np.transpose([(rows[key].step, rows[key].sd) for key, *_ in table])
    papers = linearise(6.58, np.array([row[1] for row in table]), steps, deviations)
    for (key, time, computed_time, share, computed_share), own in zip(table, papers.shares, strict=True):
        yield Figure(f"Years with {key} +10 %", f"{time}", computed_time, rows[key].time, 0.005)
        yield Figure(f"Share of {key}, %", f"{share}", computed_share, 100 * rows[key].share, 0.5, True)
        yield Figure("The same from the paper's times", f"{share}", None, 100 * own, 0.2, True)
    yield Figure("SD of ln t", "0.321", 0.319, linear.log_sd, 0.001, True)
    yield Figure("The same from the paper's times", "0.321", None, papers.log_sd, 0.001, True)
    yield Figure("Grid median, years", "6.9", 6.79, first(BENTZ, method="grid").initiation.median, 0.005)
    fly_ash = first(BENTZ, {"concrete.ageing": "normal(0.52, 0.05)"}, method="grid").initiation
    yield Figure("40 % fly ash, years at the means", "31.1", 32.0, fly_ash.deterministic, 0.005)
    yield Figure("40 % fly ash, grid median", "33.0", 33.7, fly_ash.median, 0.005)


def _deck(changes):
    plain = {"concrete.water_binder": 0.42, "concrete.fly_ash": None, "concrete.silica_fume": None}
    garage = {"exposure.surface_chloride": "0.8 % concrete", "exposure.build_up": "7.4 years"}
    return first(DECK, plain | garage | changes, method="linearised").initiation.deterministic


def life_365():
    """Life-365's own output: years to initiation of slabs in New York

    Life-365 uses 30-day months and a 60-node grid, and stops slightly short of the threshold, so an exact
    solution is 1 to 2.2 % longer. The shapes and barriers are from finite differences, good to 1 %, for
    w/b 0.42, a 50 mm cover and 300 mm members.
    """
    yield Figure(
        "w/b 0.31 with fly ash and silica fume",
        "72.5",
        74.1,
        first(DECK, method="linearised").initiation.deterministic,
        0.005,
    )
    yield Figure(
        "w/b 0.42, 2.5 in cover",
        "10.17",
        10.29,
        _deck({"member.thickness": "8.33 in", "member.cover": "2.5 in"}),
        0.005,
    )
    measured = {"exposure.surface_chloride": "0.60484 % concrete", "exposure.build_up": "7 years"}
    yield Figure(
        "w/b 0.42, 2 in cover",
        "8.08",
        8.17,
        _deck({"member.thickness": "8 in", "member.cover": "2 in"} | measured),
        0.005,
    )
    for label, changes, computed in (
        ("Slab", {}, 7.27),
        ("Square column", {"member.shape": "rectangle", "member.width": "300 mm"}, 5.53),
        ("Circular column", {"member.shape": "circle", "member.diameter": "300 mm"}, 6.57),
        ("Slab with a membrane", {"barrier.type": "membrane"}, 15.06),
        (
            "Slab with a sealer reapplied twice",
            {"barrier.type": "sealer", "barrier.reapplications": 2},
            10.39,
        ),
    ):
        yield Figure(
            label,
            "",
            computed,
            _deck({"member.thickness": "300 mm", "member.cover": "50 mm"} | changes),
            0.01,
        )


def life_365_cost():
    """Life-365's costs: a 200 mm slab at the default prices, per m2

    Corrosion is made to start at once, so that the propagation period sets the life exactly.
    """
    for life, repairs in ((78.5, "256.61"), (25.58, "441.29")):
        changes = {"concrete.initial_chloride": "0.5 % concrete", "propagation.period": f"{life} years"}
        cost = first(DECK, changes, "[cost]", samples=64).cost
        yield Figure(f"Repairs for a life of {life} years", repairs, None, cost.repairs, 0.005, True)
    yield Figure("Construction", "38.648", None, cost.construction, 0.0005, True)


def astm_c1556():
    """ASTM C1556: the standard's example profile

    Exposed for 365 days, with an initial content of 0.085 % and the first point left out.
    """
    from coverlife.studies.fit import fit_data

    depths = (1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 15, 20, 25)
    contents = (368, 450, 410, 326, 266, 231, 175, 183, 132, 124, 117, 80, 78)
    rows = "".join(f"{depth},{content / 1000}\n" for depth, content in zip(depths, contents, strict=True))
    (fit,) = fit_data(
        f"Depth [mm],Chloride [% concrete]\n{rows}", age="365 days", initial="0.085 % concrete"
    ).profiles
    yield Figure("Surface chloride, % concrete", "0.60484", None, fit.surface_chloride, 5e-5)
    yield Figure("Apparent diffusion coefficient, m2/s", "4.8593e-13", None, fit.diffusion, 5e-5)


def carbonation():
    """Carbonation: a facade, by the model of fib Bulletin 34

    The independent values are from four million plain samples. The one published figure is another
    program's depth at the means, for a sheltered face at 65 % humidity, cured for 7 days, with an inverse
    resistance of 6.8e-11 (m2/s)/(kg/m3). These check the arithmetic, and not the model against structures.
    """
    for name, changes, at_50, at_100, life, depth, at_means in (
        ("Sheltered", {}, 0.134, 0.434, 44.0, 20.2, 94.5),
        ("In the rain", RAIN, 0.0101, 0.0510, 144.8, 10.5, 518),
        ("Measured rate", NATURAL_RATE, 0.301, 0.672, 29.4, 25.2, 64.2),
    ):
        result = first(FACADE, changes)
        probability = result.initiation.curve.probability
        yield Figure(f"{name}, probability at 50 years", "", at_50, probability[49])
        yield Figure(f"{name}, probability at 100 years", "", at_100, probability[99])
        yield Figure(f"{name}, years to 10 %", "", life, result.initiation.service_life, 0.01)
        yield Figure(f"{name}, mean depth at 50 years, mm", "", depth, _mean_depth(changes), 0.01)
        yield Figure(f"{name}, years at the means", "", at_means, result.times_at_means[0], 0.002)
    means = {
        "carbonation.inverse_resistance": "6.8e-11 (m2/s)/(kg/m3)",
        "carbonation.humidity": "65 %",
        "carbonation.curing": "7 days",
        "carbonation.co2": "8.2e-4 kg/m3",
        "carbonation.test_factor": "1.25",
        "carbonation.test_error": "315.5 (mm2/year)/(kg/m3)",
    }
    yield Figure("Depth at the means after 50 years, mm", "15.7", 15.68, _mean_depth(means), 0.005, True)


def _mean_depth(changes):
    (found,) = coverlife.samples(project(FACADE, changes), samples=8192, age="50 years").alternatives
    return found.columns["carbonation_depth"].mean()


def repairs():
    """Repairs

    No published case was found that could be reproduced. The contents are shares of the surface content, from
    the series for two layers and from an image integral. The probabilities are from separate finite volumes on
    4,096 Sobol points, whose own sampling error is about 0.003. coverlife's are from its default run.
    """
    bare = {
        "model": "fib",
        "design_life": "75 years",
        "concrete.ageing": 0,
        "exposure.surface_chloride": "1 % concrete",
        "exposure.temperature": "20 degC",
        "steel.critical_chloride": "0.5 % concrete",
    }

    def at_bar(keys, years):
        return (
            coverlife.samples(project(bare, keys), age=f"{years} years")
            .alternatives[0]
            .columns["chloride_at_bar"][0]
        )

    layers = {"concrete.diffusion": "5e-12 m2/s", "overlay.at": "0 years", "overlay.removal": "30 mm"}
    layers |= {"overlay.diffusion": "0.5e-12 m2/s"}
    for depth, content in ((15, 0.60068), (50, 0.17704), (80, 0.12148)):
        ours = at_bar(layers | {"member.cover": f"{depth} mm"}, 50)
        yield Figure(
            f"30 mm of 0.5e-12 m2/s over 5e-12, after 50 years, at {depth} mm", "", content, ours, 0.01
        )
    sealed = {"concrete.diffusion": "2e-12 m2/s", "member.cover": "60 mm"}
    sealed |= {"coating.at": "15 years", "coating.life": "1000 years"}
    for year, content in ((15, 0.16793), (25, 0.26274), (45, 0.27254), (75, 0.24047)):
        label = f"2e-12 m2/s sealed at 15 years, at 60 mm in year {year}"
        yield Figure(label, "", content, at_bar(sealed, year), 0.01)
    for name, plan, computed in (
        ("No repair", {}, (0.037, 0.171, 0.311, 0.517, 0.668)),
        ("Coated at 10 and every 15", COAT, (0.037, 0.151, 0.233, 0.336, 0.409)),
        ("25 mm milled and 40 laid at 15", MILL, (0.037, 0.126, 0.128, 0.128, 0.128)),
        ("100 mm replaced at 25", REPLACE, (0.037, 0.171, 0.0, 0.0, 0.001)),
    ):
        state = first(REPAIRED | {"analysis.horizon": "75 years"}, plan).initiation
        for year, probability in zip((10, 20, 30, 50, 75), computed, strict=True):
            ours = state.curve.probability[year - 1]
            yield Figure(f"{name}: probability in year {year}", "", probability, ours, 0.005, True)


def observed_condition():
    """Observed condition: the deck above, inspected at 35 years

    Its propagation period is lognormal, with a mean of 8 years and a COV of 0.4. The independent values are from
    four million plain samples. These check the arithmetic of the rule, and not the rule against structures.
    """
    for name, seen, factors, shares in (
        ("Nothing seen", {"inspection.damaged_share": None}, (), {35: (0.373, 0.272), 75: (0.668, 0.628)}),
        ("10 % damaged", {}, (0.646,), {35: (0.162, 0.100), 50: (0.276, 0.216), 75: (0.431, 0.386)}),
        (
            "25 % corroding, 10 % damaged",
            {"inspection.corroding_share": "25 %"},
            (0.792, 1.88),
            {35: (0.250, 0.100), 50: (0.385, 0.248), 75: (0.545, 0.455)},
        ),
    ):
        result = first(DAMAGED, seen)
        for (key, ours), factor in zip(result.inspection.calibration.items(), factors, strict=True):
            yield Figure(f"{name}: factor on `{key}`", "", factor, ours, 0.005)
        for year, pair in shares.items():
            for state, share in zip(result.limit_states, pair, strict=True):
                ours = state.curve.probability[year - 1]
                yield Figure(f"{name}: {state.name} by year {year}", "", share, ours, 0.005, True)


def best_plans():
    """The best year for a treatment, and its expected cost in EUR

    The independent values are from runs at single dates, made separately from the search. The damaged deck is the one
    above, with 10 % damaged, 15 % accepted, and whatever cracks patched.
    """
    starter = coverlife.plan(coverlife.new("repair")).to_dict()["alternatives"]
    deck = coverlife.plan(project(DAMAGED | PATCHED, {"target.initiation": "none"}, TREATMENTS))
    patched, milled, replaced = deck.to_dict()["alternatives"]
    for name, found, last, best, cost in (
        ("The `repair` starter, mill and overlay", starter[2], 46, 46, 66_100),
        ("The `repair` starter, replace the cover", starter[3], 60, 60, 140_000),
        ("The damaged deck, replace the cover", replaced, 41, 35, 336_000),
    ):
        ((_, ours),) = found["plan"]["windows"]
        yield Figure(f"{name}: last year that passes", "", last, ours, 1, True)
        yield Figure(f"{name}: best year", "", best, found["plan"]["at"], 1, True)
        yield Figure(f"{name}: expected cost", "", cost, found["cost"]["expected_total"])
    for year, cost in ((36, 380_900), (41, 364_900)):
        yield Figure(f"The same in year {year}", "", cost, deck.plans[2].expected_costs[year - 35])
    lowest = milled["cracking"]["highest_probability"]
    yield Figure("The damaged deck, mill and overlay: share cracked at best", "", 0.185, lowest, 0.005, True)
    yield Figure(
        "The damaged deck, patch only: expected cost", "", 361_800, patched["cost"]["expected_total"]
    )


def zones():
    """A quay with three zones and three concretes: the nominal cover in mm

    The project is `tests/studies/zones.toml`.
    """
    result = coverlife.specify(coverlife.load(Path(__file__).parent / "studies" / "zones.toml"))
    covers = (80, 70, 65, 65, 60, 60, 55, 55, 55)
    for run, specified, cover in zip(result.alternatives, result.specifications, covers, strict=True):
        yield Figure(run.label, "", cover, specified.nominal_cover, 1e-9)
    yield Figure(
        "Fly ash in the splash zone, before rounding",
        "",
        69.9,
        result.specifications[1].calculated,
        0.1,
        True,
    )


def programme():
    """A programme of works for six decks over three years: the expected cost in EUR

    The project is `tests/programme/network.toml`. The independent values are from trying every combination, with the
    patching worked out apart from the yearly curves. Within 300,000 a year, B3 and B4 are overlaid in 2027, and the
    cover of B2 is replaced in 2028 and that of B1 in 2029. With no limit, all four are done in 2027.
    """
    limited = six_decks()
    for label, computed, ours in (
        ("No budget in those years", 1_420_600, limited.with_budget(0).expected_cost),
        ("300,000 a year", 1_296_900, limited.expected_cost),
        ("No limit", 1_256_900, limited.with_budget("unlimited").expected_cost),
        ("Patching alone", 2_192_600, limited.without_works),
    ):
        yield Figure(label, "", computed, ours, 0.015)


SOURCES = (
    quay_wall,
    quay_wall_methods,
    cement_types,
    three_models,
    bentz_2003,
    life_365,
    life_365_cost,
    astm_c1556,
    carbonation,
    repairs,
    observed_condition,
    best_plans,
    zones,
    programme,
)
