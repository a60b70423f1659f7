"""What a project's inputs draw a notice for, before anything is calculated."""

import pytest
from projects import DECK, QUAY, case

COVER, AGEING, TEMPERATURE = "member.cover", "concrete.ageing", "exposure.temperature"
CRITICAL = "steel.critical_chloride"


def about(found, key):
    return {notice.code: notice for notice in found.notices if key in notice.keys}


def test_a_clean_project_has_none():
    assert case(QUAY).notices == case(DECK).notices == ()


@pytest.mark.parametrize(
    ("key", "value", "code", "severity", "figure"),
    [
        (COVER, "0.05 mm", "unusual-value", "caution", "0.05 m"),
        (TEMPERATURE, "68 degC", "unusual-value", "caution", "68 degF"),
        ("cost.discount_rate", "0.04 %", "unusual-value", "caution", '"0.04"'),
        (AGEING, "normal(0.6, 0.15)", "distribution-truncated", "caution", "0.39 %"),
        (COVER, "lognormal(55, cov=2) mm", "scatter-very-wide", "caution", "0.02"),
        (COVER, "lognormal(55, cov=0.25 %) mm", "cov-very-small", "grave", "0.25"),
        (TEMPERATURE, "normal(68, cov=0.1) degF", "cov-of-temperature", "note", "6.8"),
        ("target.initiation", "RC2", "values-unconfirmed", "caution", "not confirmed"),
        ("target.initiation", "95 %", "target-over-half", "grave", "5 %"),
        ("concrete.reference_age", "28 years", "age-may-be-days", "grave", "28 days"),
        (TEMPERATURE, "[1,2,5,10,15,21,95,24,20,14,8,2] degC", "monthly-temperatures-jump", "caution", "20"),
    ],
)
def test_a_value_that_is_probably_mistyped(key, value, code, severity, figure):
    notice = about(case(QUAY, {"member.thickness": "1 m", key: value}), key)[code]
    assert notice.severity == severity
    assert figure in notice.text


@pytest.mark.parametrize(
    ("key", "changes"),
    [
        ("concrete.transfer_factor", {"model": "duracon", "concrete.transfer_factor": 2}),
        ("exposure.first_exposure_age", {"exposure.first_exposure_age": "1 year"}),
        ("member.width", {"member.width": "1 m"}),
        ("concrete.water_binder", {"concrete.water_binder": 0.4, "concrete.binder": "CEM I"}),
        ("steel.type", {"steel.type": "black"}),
        ("target.cracking", {"target.cracking": "5 %"}),
    ],
)
def test_an_input_without_effect(key, changes):
    assert about(case(QUAY, changes), key)["input-ignored"].severity == "grave"


@pytest.mark.parametrize(
    ("key", "changes", "code"),
    [
        ("concrete.arrhenius_slope", {TEMPERATURE: "10 degC"}, "values-from-secondary-source"),
        (CRITICAL, {"steel.inhibitor": "amines-esters"}, "critical-chloride-not-raised"),
        (
            CRITICAL,
            {
                CRITICAL: None,
                f"{CRITICAL}.mean": "0.5 % binder",
                "concrete.binder_content": "350 kg/m3",
                "steel.inhibitor": "amines-esters",
            },
            "critical-chloride-not-raised",
        ),
        ("carbonation.curing", {"carbonation.curing": "3 days"}, "input-for-another-mechanism"),
        (
            "cost.repair_price",
            {COVER: "normal(2, 0.2) in", "member.thickness": "8 in", "cost.repair_price": "40"},
            "unit-assumed-metric",
        ),
    ],
)
def test_an_input_that_acts_otherwise_than_expected(key, changes, code):
    assert code in about(case(QUAY, changes), key)


def test_a_cracking_model_outside_its_range():
    changes = {"propagation.model": "torres-acosta", "steel.diameter": "6 mm"}
    changes |= {"propagation.corroding_length": "50 mm", "propagation.corrosion_rate": "1 uA/cm2"}
    assert "cracking-model-out-of-range" in [notice.code for notice in case(QUAY, changes).notices]


def test_a_change_for_one_run_that_hides_something():
    assert "input-ignored" in about(
        case(DECK, sets={"concrete.diffusion": "3e-12 m2/s"}), "concrete.water_binder"
    )
    assert "seasons-replaced-by-one-value" in about(case(DECK, sets={TEMPERATURE: "12 degC"}), TEMPERATURE)


def test_a_mix_that_still_supplies_a_scatter_is_not_called_ignored():
    assert case(DECK, {"concrete.diffusion.mean": "3e-12 m2/s"}).notices == ()


def test_a_correlation_that_has_no_effect():
    def codes(changes):
        extra = '[[correlation]]\ninputs = ["concrete.diffusion", "propagation.period"]\nrank = 0.9'
        return [notice.code for notice in case(QUAY, changes, extra).notices]

    scattered = {"propagation.model": "fixed", "propagation.period": "normal(6, 1) years"}
    assert codes(scattered) == []
    assert codes(scattered | {"propagation.combine": "convolution"}) == ["correlation-ignored-by-convolution"]
    assert codes({"propagation.period": "6 years"}) == ["correlation-with-constant-input"]
