"""A report shows the equations that its alternatives use, and no others."""

import pytest
from projects import BENTZ, DECK, QUAY, project

import coverlife
from coverlife.document.parts import Document, Equation, Heading, Section, Sentence
from coverlife.views.report.basis import credits
from coverlife.views.report.equations import equations
from coverlife.views.report.rendering import as_html

CORRODING = {"steel.diameter": "16 mm", "propagation.corrosion_rate": "1 uA/cm2"}
STRENGTH = {"concrete.tensile_strength": "3 MPa", "concrete.elastic_modulus": "30 GPa"}
PLAIN = {"Constant surface", "Coefficient", "Diffusion integral, fib", "Thick member"}
CRACKS = {"Time to cracking", "Propagation", "Loss at cracking"}
SLAB = {"Slab", "The same, for long times"}


def alternatives(*arguments):
    return coverlife.run(project(*arguments), samples=256).alternatives


@pytest.mark.parametrize(
    ("changes", "added", "removed"),
    [
        ({}, set(), set()),
        ({"exposure.temperature": "10 degC"}, {"Temperature"}, set()),
        ({"model": "duracon"}, {"Diffusion integral, DuraCon"}, {"Diffusion integral, fib"}),
        ({"exposure.convection_depth": "8 mm"}, {"Depth of the bar"}, set()),
        ({"exposure.build_up": "0 years"}, set(), set()),
        ({"exposure.build_up": "5 years"}, {"Changing surface", "Linear build-up"}, {"Constant surface"}),
        (
            {"exposure.build_up": "5 years", "barrier.type": "sealer"},
            {"Changing surface", "Behind a barrier", "Efficiency"},
            {"Constant surface"},
        ),
        ({"member.thickness": "200 mm"}, SLAB, {"Thick member"}),
        ({"member.shape": "rectangle", "member.width": "400 mm"}, SLAB | {"Corner bar"}, {"Thick member"}),
        (
            {"member.shape": "circle", "member.diameter": "500 mm"},
            {"Circle", "Short times"},
            {"Thick member"},
        ),
        (
            {"steel.critical_chloride": "2 kg/m3", "concrete.binder_content": "350 kg/m3"},
            {"Chloride units"},
            set(),
        ),
        (CORRODING | {"propagation.model": "alonso"}, CRACKS, set()),
        (
            CORRODING | {"propagation.model": "torres-acosta", "propagation.corroding_length": "9 cm"},
            CRACKS,
            set(),
        ),
        (
            CORRODING | STRENGTH | {"propagation.model": "cylinder"},
            CRACKS | {"Stiffness", "Growth at cracking", "Rust at cracking"},
            set(),
        ),
        ({"inspection.age": "10 years", "inspection.observed": "passive"}, {"Passive"}, set()),
    ],
)
def test_only_what_is_used_is_shown_and_it_typesets(changes, added, removed):
    parts = tuple(equations(alternatives(QUAY, changes)))
    labels = [part.label for part in parts if isinstance(part, Equation)]
    assert set(labels) == (PLAIN | added) - removed
    page = as_html(Document("", "", "si", (), (Section("Equations", parts),), ())).decode()
    assert page.count('class="formula"') == len(labels)


def test_an_equation_that_few_use_names_them_after_those_that_all_share():
    extra = '[[alternative]]\nname = "A"\n[[alternative]]\nname = "B"\nexposure.convection_depth = "8 mm"'
    parts = equations(alternatives(QUAY, {}, extra))
    order = [p.text if isinstance(p, Heading) else p.label for p in parts if not isinstance(p, Sentence)]
    assert order[-5:] == ["Section", "Thick member", "For A", "For B", "Depth of the bar"]


def test_the_cylinder_is_called_a_reconstruction():
    parts = equations(alternatives(QUAY, CORRODING | STRENGTH | {"propagation.model": "cylinder"}))
    words = " ".join(part.text for part in parts if isinstance(part, Sentence))
    assert "is a reconstruction" in words
    assert "Bohner's equations" not in words


@pytest.mark.parametrize(
    ("keys", "changes", "owed"),
    [(QUAY, {}, False), (QUAY, {"propagation.model": "fixed"}, True), (BENTZ, {}, True), (DECK, {}, True)],
)
def test_the_trademark_is_named_wherever_the_model_or_its_presets_are_used(keys, changes, owed):
    assert ("trademark" in " ".join(credits([alternatives(keys, changes)[0].case]))) == owed
