import re

import pytest
from projects import BENTZ, DECK, QUAY, codes, first, project
from published import QUAY_CRACKING

import coverlife

QUICK = {"analysis.samples": 2048}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("keys", "changes", "key", "limit_state", "bound"),
    [
        (QUAY, {}, "member.cover", "initiation", "minimum"),
        (QUAY, {"analysis.method": "sorm"}, "concrete.diffusion", "initiation", "maximum"),
        (
            QUAY,
            {"analysis.method": "importance", "target.initiation": "beta 3.8"},
            "member.cover",
            "initiation",
            "minimum",
        ),
        (QUAY, QUAY_CRACKING | {"model": "duracon"}, "member.cover", "cracking", "minimum"),
        (QUAY, {}, "concrete.ageing", "initiation", "minimum"),
        (QUAY, {}, "exposure.temperature", "initiation", "maximum"),
        (QUAY, {}, "steel.critical_chloride", "initiation", "minimum"),
        (DECK, QUICK | {"design_life": "30 years"}, "concrete.water_binder", "initiation", "maximum"),
        (DECK, QUICK | {"concrete.fly_ash": None}, "concrete.fly_ash", "initiation", "minimum"),
        (
            DECK,
            QUICK | {"steel.inhibitor": "calcium-nitrite", "design_life": "130 years"},
            "steel.inhibitor_dose",
            "initiation",
            "minimum",
        ),
    ],
)
def test_running_the_answer_just_meets_the_target(keys, changes, key, limit_state, bound):
    base = project(keys, changes)
    (required,) = coverlife.design(base, key, limit_state=limit_state).required
    assert (required.status, required.bound) == ("ok", bound)

    def state(value):
        return getattr(
            coverlife.run(base.set({key: f"{value} {required.unit}"})).alternatives[0], limit_state
        )

    assert state(required.value).meets_target
    assert state(required.value).beta == pytest.approx(state(required.value).target_beta, abs=0.01)
    assert state(required.practical.value).meets_target
    assert (required.practical.value >= required.value) == (bound == "minimum")


def test_practical_values_are_round_in_the_users_unit():
    texts = [
        coverlife.design(project(QUAY, changes)).required[0].practical.text
        for changes in ({}, {"member.cover": "lognormal(2, 0.4) in"})
    ]
    assert texts == ["75 mm", "3 in"]


def test_with_no_scatter_the_answer_is_exact():
    constants = {
        "member.cover": "55 mm",
        "concrete.diffusion": "4e-12 m2/s",
        "concrete.ageing": 0,
        "concrete.initial_chloride": None,
        "exposure.surface_chloride": "2 % binder",
        "steel.critical_chloride": "1 % binder",
    }
    assert coverlife.design(project(QUAY, constants)).required[0].value == pytest.approx(
        2 * 0.476936 * (4 * 3155.76) ** 0.5, rel=1e-3
    )


@pytest.mark.parametrize(
    ("life", "status"), [("2 years", "every value meets"), ("400 years", "no value meets")]
)
def test_says_when_there_is_no_crossing_in_the_valid_range(life, status):
    (required,) = coverlife.design(
        project(DECK, QUICK | {"design_life": life}), "concrete.water_binder"
    ).required
    assert (required.status, required.value, required.searched) == (status, None, (0.25, 0.6))


@pytest.mark.parametrize(
    ("changes", "options", "told"),
    [
        ({}, {"solve": "concrete.water_binder"}, "no effect"),
        ({}, {"solve": "model"}, "mean of a number"),
        ({}, {"limit_state": "cracking"}, "propagation model"),
        ({"target.initiation": "beta 4.5"}, {"method": "sobol"}, "importance"),
        ({"target.initiation": "beta 5.2"}, {}, "importance"),
        ({"target.initiation": "RC3"}, {"method": "grid"}, "tails"),
    ],
)
def test_refuses_what_it_cannot_answer(changes, options, told):
    with pytest.raises(coverlife.InputError, match=told):
        coverlife.design(project(QUAY, changes), **options)


def test_an_alternative_without_the_input_does_not_stop_the_others():
    result = coverlife.design(
        coverlife.new("parking").set(QUICK | {"design_life": "30 years"}), "steel.inhibitor_dose"
    )
    assert [required.status for required in result.required] == ["no effect"] * 3 + ["ok"]


def test_the_design_chart_agrees_with_single_designs():
    (chart,) = coverlife.design(project(QUAY), chart=True).design_charts
    for line, life in enumerate(chart.design_lives):
        for point in (0, 2, 6):
            single = project(QUAY).set(
                {"design_life": f"{life} years", "concrete.diffusion": f"{chart.qualities[point]} m2/s"}
            )
            assert chart.covers[line][point] == pytest.approx(
                coverlife.design(single).required[0].value, rel=0.01
            )


def lives(result):
    return [point.alternatives[0].initiation.service_life for point in result.points]


def test_a_sweep_equals_single_runs():
    result = coverlife.sweep(project(QUAY), ["member.cover=50,60 mm", "model=fib,duracon"])
    assert [point.values for point in result.points] == [
        ("50 mm", "fib"),
        ("50 mm", "duracon"),
        ("60 mm", "fib"),
        ("60 mm", "duracon"),
    ]
    assert (
        lives(result)[3]
        == first(QUAY, {"member.cover": "lognormal(60, 10) mm", "model": "duracon"}).initiation.service_life
    )


@pytest.mark.parametrize(
    "vary",
    [
        "member.cover=lognormal(55, 10) mm, lognormal(55, 5.5) mm",
        "member.cover=LN(55; 10) | LN(55; 5,5) mm",
        "member.cover.sd=10,5.5 mm",
        "member.cover.cov=x1,10 %",
        {"member.cover.cov": [10 / 55, 0.1]},
    ],
)
def test_ways_to_list_values(vary):
    expected = [
        first(QUAY, {"member.cover": f"lognormal(55, {sd}) mm"}).initiation.service_life for sd in (10, 5.5)
    ]
    assert lives(coverlife.sweep(project(QUAY), vary)) == pytest.approx(expected, rel=1e-4)


def test_bentzs_study_of_each_cov_up_by_half():
    result = coverlife.sweep(project(BENTZ, QUICK), "each.cov=x1.5")
    wider = first(
        BENTZ, QUICK | {"concrete.diffusion": "normal(8.87e-12, cov=0.375) m2/s"}
    ).initiation.service_life
    assert len(result.points) == 6
    assert lives(result)[result.axes[0].values.index("concrete.diffusion.sd x1.5")] == pytest.approx(
        wider, rel=1e-4
    )


@pytest.mark.parametrize(
    ("vary", "told"),
    [
        ("member.cover=50,-1 mm", "With -1 mm"),
        ("member.covr=1", "Did you mean"),
        ("member.cover", "missing"),
        (["a=1"] * 3, "once or twice"),
    ],
)
def test_a_bad_sweep_is_refused(vary, told):
    with pytest.raises(coverlife.InputError, match=told):
        coverlife.sweep(project(QUAY), vary)


def test_an_input_that_is_not_written_is_not_invented():
    plain = project(DECK, QUICK | {"concrete.fly_ash": None})
    result = coverlife.design(plain, "concrete.fly_ash")
    assert result.required[0].start is None
    assert result.alternatives[0].to_dict() == coverlife.run(plain).alternatives[0].to_dict()


def test_a_project_that_lacks_the_input_is_run_at_the_answer():
    result = coverlife.design(project(QUAY, {"member.cover": None}))
    assert result.alternatives[0].initiation.probability == pytest.approx(0.1, abs=1e-3)
    assert "solved-input-not-given" in codes(result)


@pytest.mark.parametrize("key", ["member.cover", "concrete.diffusion"])
@pytest.mark.parametrize("life", [30, 60, 80])
def test_the_printed_answer_meets_the_target(key, life):
    base = project(QUAY, {"design_life": f"{life} years"})
    printed = re.search(r"must be at \w+ (.+?)\. ", " ".join(repr(coverlife.design(base, key)).split()))[1]
    assert coverlife.run(base.set({key: printed})).meets_targets


def test_an_input_of_propagation_points_to_the_other_limit_state():
    with pytest.raises(coverlife.InputError, match="--limit-state cracking"):
        coverlife.design(project(QUAY, QUAY_CRACKING), "propagation.corrosion_rate")


def test_a_whole_value_does_not_undo_its_part_in_a_sweep():
    result = coverlife.sweep(project(QUAY, QUICK), ["member.cover.sd=15 mm", "member.cover=normal(60, 5) mm"])
    assert result.points[0].alternatives[0].inputs["member.cover"]["value"] == "normal(60, 15) mm"
