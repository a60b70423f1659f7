"""Every warning of the mechanisms: a case that draws it, and a close one that does not."""

import pytest
from projects import COAT, DECK, FACADE, MILL, QUAY, REPAIRED, REPLACE, codes, project

import coverlife
from coverlife.advice import worded
from coverlife.project.schema import INPUTS

MIX = QUAY | {"concrete.diffusion": None, "concrete.ageing": None, "concrete.water_binder": "0.42"}
FLY_ASH = MIX | {"concrete.binder": "fly ash", "concrete.fly_ash": "25 %"}
HISTORY = 'exposure.history = [["0 years", "0 % binder"], ["10 years", "{} % binder"]]'
STAINLESS = DECK | {"steel.type": "stainless"}
OSLO = QUAY | {"exposure.temperature": None, "exposure.climate": "Oslo"}
COATED, MILLED = REPAIRED | COAT, REPAIRED | MILL
REPLACED = REPAIRED | REPLACE | {"steel.diameter": "16 mm"}
CRACKS = QUAY | {
    "propagation.model": "alonso",
    "propagation.preset": "chloride-tidal",
    "steel.diameter": "16 mm",
}
CYLINDER = {
    "propagation.model": "cylinder",
    "concrete.tensile_strength": "3 MPa",
    "concrete.elastic_modulus": "30000 MPa",
}

# fmt: off
WARNINGS = [  # the code, its severity, a case without it, and the changes that draw it
    ("equivalent-ratio-assumed", "caution", FLY_ASH, {"concrete.fly_ash": None}),
    ("addition-share-below-table", "grave", FLY_ASH, {"concrete.fly_ash": "10 %"}),
    ("critical-chloride-above-surface", "grave", QUAY, {"steel.critical_chloride": "2.5 % binder"}),
    ("critical-chloride-below-initial", "grave", QUAY, {"steel.critical_chloride": "0.1 % binder"}),
    ("critical-chloride-not-raised", "grave", STAINLESS, {"steel.critical_chloride": "0.1 % concrete"}),
    ("critical-chloride-from-another-model", "caution", STAINLESS, {"model": "duracon"}),
    ("climate-from-city", "caution", QUAY, OSLO),
    ("city-temperatures-run-cold", "caution", QUAY, OSLO),
    ("city-name-ambiguous", "grave", OSLO, {"exposure.climate": "Granada"}),
    ("repair-after-design-life", "grave", COATED, {"coating.at": "75 years"}),
    ("coating-never-fails", "caution", COATED, {"coating.life": "15 years"}),
    ("overlay-ageing-assumed", "caution", MILLED, {"overlay.ageing": None}),
    ("overlays-change-surface-level", "caution", MILLED, {"overlay.every": "25 years"}),
    ("overlay-reduces-cover", "caution", MILLED | {"propagation.model": "fixed"}, {"overlay.thickness": "20 mm"}),
    ("overlay-chloride-above-critical", "grave", MILLED, {"overlay.initial_chloride": "0.7 % binder"}),
    ("overlay-outlasts-usual-life", "note", MILLED | {"design_life": "40 years"}, {"design_life": "42 years"}),
    ("removal-frees-some-bars", "caution", REPLACED, {"overlay.removal": "75 mm"}),
    ("removal-without-bar-diameter", "grave", REPLACED, {"steel.diameter": None}),
    ("inhibitor-assumed-in-overlay", "grave", REPLACED, {"steel.inhibitor": "amines-esters"}),
    ("carbonation-resistance-from-table", "grave", FACADE,
     {"carbonation.inverse_resistance": None, "concrete.binder": "CEM I", "concrete.water_binder": "0.55"}),
    ("humidity-very-high", "caution", FACADE, {"carbonation.humidity": "95 %"}),
    ("humidity-saturated", "grave", FACADE, {"carbonation.humidity": "100 %"}),
    ("rain-slows-carbonation", "caution", FACADE, {"carbonation.driving_rain": "10 %", "carbonation.wetness": "25 %"}),
    ("steel-type-not-modelled", "caution", FACADE, {"steel.type": "stainless"}),
    ("steel-type-not-modelled", "caution", FACADE, {"steel.type": "epoxy"}),
    ("corner-carbonation-not-modelled", "grave", FACADE, {"member.shape": "rectangle", "member.width": "400 mm"}),
    ("cracking-model-unvalidated", "caution", CRACKS, CYLINDER),
    ("cracking-model-out-of-range", "caution", CRACKS, {"steel.diameter": "10 mm"}),
]
# fmt: on


def found_in(written, code):
    found = [notice for notice in coverlife.samples(written, samples=2).notices if notice.code == code]
    for notice in found:  # a key may stand only in a remedy, which each shell words for itself
        words = worded(notice.text, lambda wanted: "")
        assert not [key for key in INPUTS if "." in key and key in words]
    return [notice.severity for notice in found]


def severities(code, keys, changes=None, extra=""):
    return found_in(project(keys, changes, extra), code)


@pytest.mark.parametrize(("code", "severity", "keys", "changes"), WARNINGS, ids=[row[0] for row in WARNINGS])
def test_a_warning_is_given_only_where_its_condition_holds(code, severity, keys, changes):
    assert severities(code, keys) == []
    assert severities(code, keys, changes) == [severity]


def test_a_history_is_said_to_be_scaled_only_if_its_peak_is_not_the_surface_content():
    assert severities("surface-history-scaled", QUAY, extra=HISTORY.format(2.5)) == []
    assert severities("surface-history-scaled", QUAY, extra=HISTORY.format(3)) == ["caution"]


def test_convolution_ignores_a_correlation_between_the_two_periods():
    pair = '[[correlation]]\ninputs = ["concrete.diffusion", "propagation.corrosion_rate"]\nrank = 0.5'
    code = "correlation-ignored-by-convolution"
    assert severities(code, CRACKS, extra=pair) == []
    assert severities(code, CRACKS, {"propagation.combine": "convolution"}, pair) == ["grave"]


def test_the_age_of_diffusion_tests_has_no_effect_on_cores():
    cored, code = coverlife.new("existing"), "input-ignored"
    assert code not in codes(coverlife.samples(cored, samples=2))
    assert code in codes(coverlife.samples(cored.set({"inspection.diffusion_age": "28 days"}), samples=2))
