"""The release's project files open, and give its figures by whichever method is the default."""

import math

import pytest

import coverlife
from release import library, shapes
from release.commands import PROJECTS

FIGURES = shapes.recorded("figures")


def within_sampling_error(key, released):
    if released is None:  # beyond the horizon
        return None
    if key.startswith("probability"):
        # Two standard errors of 65,536 plain samples, which the default method beats well, and a floor for tails.
        return pytest.approx(released, abs=0.008 * math.sqrt(released * (1 - released)) + 3e-4)
    if key in ("deterministic", "total"):  # at the means, so nothing is sampled
        return pytest.approx(released, rel=1e-3)
    return pytest.approx(released, rel=0.015)


@pytest.mark.parametrize("name", FIGURES)
def test_a_stored_project_gives_the_released_figures(name):
    today = library.figures_of(name)
    assert list(today) == list(FIGURES[name])
    for alternative, parts in FIGURES[name].items():
        for part, figures in parts.items():
            for key, released in figures.items():
                expected = within_sampling_error(key, released)
                if part.endswith("inspected"):
                    # The release's fit of cores is too hopeful near the bar, and correcting a wrong result
                    # is no break. The figures from the written inputs alone are held as tightly as any.
                    expected = pytest.approx(released, rel=0.15)
                assert today[alternative][part][key] == expected, f"{alternative}: {part}: {key}"


def test_every_stored_project_has_its_figures():
    assert {path.stem for path in PROJECTS.glob("*.toml")} == set(FIGURES)


@pytest.mark.parametrize("name", FIGURES)
def test_a_stored_project_opens_with_its_text_whole(name):
    assert library.project(name).to_toml() == (PROJECTS / f"{name}.toml").read_bytes().decode()


def test_an_import_gives_the_figures_of_the_released_import():
    imported = coverlife.import_life365(PROJECTS / "life365.json")
    for each in coverlife.run(imported.project, samples=512).alternatives:
        released = FIGURES["imported"][each.name]
        assert each.initiation.deterministic == pytest.approx(
            released["initiation"]["deterministic"], rel=1e-3
        )
        assert each.cost.total == pytest.approx(released["cost"]["total"], rel=1e-3)
