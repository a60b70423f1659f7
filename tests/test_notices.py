"""Notices as data, and those that say an entered value has no effect."""

import pickle

import pytest
from projects import DECK, QUAY, project

import coverlife
from coverlife.advice import advise, option, options_in, worded
from coverlife.inputs.files import Files
from coverlife.notices import Listing, caution, grave, note, said_once
from coverlife.project.project import cases, parse
from coverlife.project.templates import template
from coverlife.studies.preparation import prepared_cases


def existing(extra, base=""):
    text, tables = template("existing")
    text = text.replace('temperature = "20 degC"', f'temperature = "20 degC"\n{base}')
    alternatives = '[[alternative]]\nname = "As it is"\n[[alternative]]\nname = "Other"'
    return parse(f"{text}\n{alternatives}\n{extra}", Files(None, tables))


def added(changed):
    """The notices of the second alternative that the first lacks."""
    first, second = (subject.case.notices for subject in prepared_cases(changed))
    return [notice for notice in second if notice not in first]


def test_grave_notices_come_first():
    result = coverlife.run(
        project(
            DECK, {"exposure.preset": "tidal", "steel.type": "epoxy-coated", "propagation.model": "fixed"}
        ),
        samples=2048,
    )
    (listed,) = result.to_dict()["alternatives"]
    assert [notice["severity"] for notice in listed["notices"]] == ["grave", "caution", "note"]
    assert listed["notices"][0]["keys"] == ["exposure.preset"]
    assert listed["warnings"] == [notice["text"] for notice in listed["notices"]] == list(result.messages)


def test_what_several_share_is_said_once_even_within_a_list():
    def marks(*names):
        return Listing.of("caution", "Unconfirmed: {}.", [(name, name) for name in names], code="unconfirmed")

    shared, own = note("Shared.", code="shared"), grave("Own.", "x", code="own")
    said = said_once(
        {
            "A": [shared, marks("a", "b")],
            "B": [shared, marks("a", "b", "c"), own],
            "C": [shared, own, marks("a", "b")],
        }
    )
    assert [(notice.text, notice.keys) for notice in said] == [
        ("B; C: Own.", ("x",)),
        ("Unconfirmed: a, b.", ("a", "b")),
        ("B: Unconfirmed: c.", ("c",)),
        ("Shared.", ()),
    ]


def test_each_shell_words_an_option_and_no_other_text_is_touched():
    notice = caution(
        advise('The column "--skip" is odd. Give ', option("core_column", "Mix no"), "."), code="odd"
    )
    notice = pickle.loads(pickle.dumps(notice.prefixed("Pier: ")))
    assert notice.text == 'Pier: The column "--skip" is odd. Give --core-column "Mix no".'
    assert (
        worded(notice.text, lambda wanted: wanted.name)
        == 'Pier: The column "--skip" is odd. Give core_column.'
    )


def test_a_barrier_added_to_an_inspected_structure_is_grave():
    ramped = 'build_up = "10 years"'
    notice = added(existing('barrier.type = "membrane"', ramped))[0]
    assert (notice.severity, notice.code) == ("grave", "barrier-changed-after-coring")
    assert notice.keys == ("barrier.type", "inspection.profiles")
    for subject in prepared_cases(existing("", ramped).set({"barrier.type": "sealer"})):
        assert subject.case.notices[0].keys == notice.keys


def test_a_barrier_of_the_structure_itself_is_not():
    changed = existing("", 'build_up = "10 years"\n[barrier]\ntype = "membrane"')
    assert not any(
        n.severity == "grave" and "barrier.type" in n.keys for n in prepared_cases(changed)[1].case.notices
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("extra", "key"),
    [
        ('member.cover = "normal(90, 8) mm"', "member.cover"),
        ('member.cover.mean = "90 mm"', "member.cover"),
        ("concrete.diffusion.cov = 0.1", "concrete.diffusion"),
        ('exposure.surface_chloride = "normal(1, 0.2) % binder"', "exposure.surface_chloride"),
        ('exposure.temperature = "10 degC"', "exposure.temperature"),
        ("concrete.transfer_factor = 0.5", "concrete.transfer_factor"),
    ],
)
def test_a_value_that_loses_to_a_measurement_is_grave(extra, key):
    changed = existing(extra)
    one, other = (run.initiation.service_life for run in coverlife.run(changed, samples=2048).alternatives)
    assert other == pytest.approx(one, rel=0.01)
    notice = added(changed)[0]
    assert (notice.severity, notice.keys[0]) == ("grave", key)


def test_so_is_a_mix_whose_coefficient_loses():
    text, tables = template("existing")
    text = text.replace(
        'diffusion = "lognormal(6e-12, cov=0.3) m2/s"', 'binder = "CEM I"\nwater_binder = 0.5'
    )
    changed = parse(text, Files(None, tables)).set({"concrete.water_binder": 0.4})
    (notice,) = (n for n in prepared_cases(changed)[0].case.notices if n.keys[0] == "concrete.water_binder")
    assert (notice.severity, notice.code) == ("grave", "change-overruled-by-measurement")


@pytest.mark.parametrize(
    "extra", ['steel.critical_chloride.mean = "0.9 % binder"', "concrete.ageing.mean = 0.2"]
)
def test_a_value_that_acts_is_not(extra):
    assert not [notice for notice in added(existing(extra)) if notice.severity == "grave"]


@pytest.mark.parametrize(("other", "severity"), [("duracon", "note"), ("fib", "grave")])
def test_a_shared_key_is_grave_only_if_no_alternative_uses_it(other, severity):
    extra = f'[[alternative]]\nname = "A"\n[[alternative]]\nname = "B"\nmodel = "{other}"'
    first = cases(project(QUAY, {"exposure.first_exposure_age": "90 days"}, extra))[0]
    assert [(n.severity, n.keys) for n in first.notices] == [(severity, ("exposure.first_exposure_age",))]


def test_what_an_ordinary_file_shares_is_not_called_ignored():
    base = DECK | {"steel.type": "black", "steel.critical_chloride": None, "cost.barrier_price": "30 /m2"}
    options = """
[[alternative]]
name = "Membrane"
barrier.type = "membrane"

[[alternative]]
name = "Nitrite"
steel.inhibitor = "calcium-nitrite"
steel.inhibitor_dose = "10 L/m3"
"""
    codes = {notice.code for case in cases(project(base, extra=options)) for notice in case.notices}
    assert not codes & {"input-ignored", "input-for-other-alternatives"}


def test_a_shared_mean_that_beats_an_alternatives_preset_is_told():
    def grave_for(part):
        base = DECK | {f"steel.critical_chloride.{part}": "0.06 % concrete"}
        (case,) = cases(project(base, extra='[[alternative]]\nname = "S"\nsteel.type = "stainless"'))
        return [notice.code for notice in case.notices if notice.severity == "grave"]

    assert "entered-value-overrides-preset" in grave_for("mean")
    assert grave_for("sd") == []


def test_a_mix_that_supplies_only_the_scatter_is_not_called_ignored():
    (case,) = cases(project(DECK, {"concrete.diffusion.mean": "3e-12 m2/s"}))
    assert not [notice for notice in case.notices if notice.severity == "grave"]
    assert case.inputs["concrete.diffusion"].source.startswith("mean entered; otherwise")


@pytest.mark.parametrize(
    "choice",
    [
        'steel.type = "stainless"',
        'steel.type = "stainless"\nsteel.critical_chloride.sd = "0.1 % binder"',
        'steel.inhibitor = "calcium-nitrite"\nsteel.inhibitor_dose = "20 L/m3"',
    ],
)
def test_a_shared_threshold_that_hides_a_better_steel_is_told_once(choice):
    (case,) = cases(project(QUAY, extra=f'[[alternative]]\nname = "S"\n{choice}'))
    (told,) = (notice for notice in case.notices if notice.severity == "grave")
    assert told.keys[0] == "steel.critical_chloride"
    assert [(wanted.name, wanted.values) for wanted in options_in(told.text)] == [(told.keys[0], ("preset",))]
