"""The value "preset", which takes back what is written."""

import projects
import pytest

import coverlife
from coverlife.errors import InputError
from coverlife.project.project import cases

KEY = "steel.critical_chloride"
BASE = projects.QUAY | {"concrete.binder_content": "350 kg/m3", "steel.type": "black"}
STAINLESS = '[[alternative]]\nname = "Stainless"\nsteel.type = "stainless"\n'


def test_an_alternative_gets_its_own_preset_with_its_source_and_no_contradiction():
    (kept,) = cases(projects.project(BASE, extra=STAINLESS))
    assert any(f'{KEY} = "preset"' in notice.text for notice in kept.notices)
    (case,) = cases(projects.project(BASE, extra=f'{STAINLESS}{KEY} = "Preset"'))
    (never_written,) = cases(projects.project(BASE, {KEY: None}, STAINLESS))
    assert case.inputs == never_written.inputs
    assert (case.inputs[KEY].origin, case.inputs[KEY].mark) == ("preset", "C")
    assert case.notices == never_written.notices


def test_it_takes_back_a_part_but_not_a_rival():
    changes = {
        KEY: None,
        f"{KEY}.mean": "0.9 % binder",
        "exposure.temperature": None,
        "exposure.climate": "Oslo",
    }
    extra = f'[[alternative]]\nname = "A"\n{KEY} = "preset"\nexposure.temperature = "preset"'
    (case,) = cases(projects.project(BASE, changes, extra))
    assert case.inputs[KEY].mean == 0.6
    assert case.inputs["exposure.temperature"].origin == "derived"


def test_it_can_be_set_for_a_run_and_is_saved_without_a_copy():
    project = projects.project(BASE, extra=STAINLESS).set({KEY: "2 % binder"}).set({KEY: "preset"})
    saved = coverlife.loads(project.to_toml())
    assert "critical_chloride" not in project.to_toml()
    assert cases(saved)[0].inputs == cases(project)[0].inputs
    assert (
        cases(project.set({KEY: "0.4 % concrete"}))[0].inputs[KEY].text() == "normal(0.4, cov=0.2) % concrete"
    )


def test_a_measurement_still_beats_it():
    project = coverlife.new("existing").set({"member.cover": "preset", "analysis.samples": 256})
    assert coverlife.run(project).alternatives[0].case.inputs["member.cover"].origin == "fitted"


def test_it_is_refused_where_nothing_supplies_a_needed_input_and_is_only_a_word_in_a_name():
    with pytest.raises(InputError, match="none of the choices supplies it"):
        cases(projects.project(BASE, {"member.cover": "preset"}))
    assert projects.project(BASE, {"name": "preset"}).name == "preset"


@pytest.mark.parametrize(
    "inline", ["", 'steel = { critical_chloride = { cov = 0.1, sd = "0.02 % concrete" } }']
)
@pytest.mark.parametrize(
    "changes", [{".cov": 0.3}, {"": "0.4 % concrete"}, {".cov": 0.3, ".mean": "0.4 % concrete"}]
)
def test_a_preset_that_is_changed_in_part_is_saved_with_its_source(changes, inline):
    others = f"""
[[alternative]]
name = "Preset"
{inline}
[[alternative]]
name = "Own"
{KEY} = "normal(0.2, 0.05) % concrete"
"""
    for extra in ("", others):
        project = projects.project(projects.DECK, {"steel.type": "stainless"}, extra)
        project = project.set({KEY + part: value for part, value in changes.items()})
        for run, saved in zip(cases(project), cases(coverlife.loads(project.to_toml())), strict=True):
            ours, theirs = run.inputs[KEY], saved.inputs[KEY]
            assert (theirs.distribution, theirs.mark, theirs.reference) == (
                ours.distribution,
                ours.mark,
                ours.reference,
            )
        assert cases(project)[0].inputs[KEY].mark == "C"
