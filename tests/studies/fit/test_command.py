import json
from importlib.resources import files

import altair
import pytest
from typer.testing import CliRunner

import coverlife
from coverlife.cli import app
from coverlife.studies.fit import fit_data
from coverlife.tables.read import read_tables
from coverlife.views.fit import charts

CORES = str(files("coverlife") / "examples" / "bridge-cores.csv")
COVERS = str(files("coverlife") / "examples" / "bridge-covers.csv")


def command(*arguments, **more):
    return CliRunner().invoke(app, ["fit", *map(str, arguments)], catch_exceptions=False, **more).stdout


def test_json_equals_the_functions_result():
    printed = command(CORES, "--json", "--skip", "auto", "--where", "Member!=Pier 3", "--exclude", "K1")
    assert (
        json.loads(printed)
        == coverlife.fit(CORES, skip="auto", where="Member!=Pier 3", exclude=["K1"]).to_dict()
    )


def test_the_summary_says_how_the_file_was_read():
    printed = command(CORES, "--details")
    for text in ('"Depth [mm]" (column D)', "row 1: above the table", 'reference_age = "18 years"'):
        assert text in printed


def test_pasted_text():
    assert 'cover = "normal(50.8, 2.54) mm"' in command("-", "--cover-unit", "in", input="1,9\n2\n2,1\n")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("table", "first", "label"), [(CORES, "Profiles", "Depth [in]"), (COVERS, "Covers", "Cover [in]")]
)
def test_outputs(tmp_path, table, first, label):
    command(table, "-o", tmp_path / "fit.xlsx", "--plot", tmp_path / "fit.svg", "--units", "us")
    assert read_tables(tmp_path / "fit.xlsx")[0].sheet == first
    assert label in (tmp_path / "fit.svg").read_text(encoding="utf-8")


def test_a_name_is_only_data_in_a_chart(tmp_path):
    rows = "".join(f"{name}\t{x}\t{3 / x}\n" for name in ("a'] + <b>", "K.1[0]") for x in (2, 5, 9, 20, 40))
    result = fit_data("Core\tDepth [mm]\tCl [% binder]\n" + rows, age="5 years")
    result.save(tmp_path / "fit.svg")
    assert "a'] + &lt;b&gt;" in (tmp_path / "fit.svg").read_text(encoding="utf-8")
    valid = [altair.Chart.from_dict(chart) for chart in charts(result, "si").values()]
    assert [type(chart) for chart in valid] == [altair.FacetChart, altair.LayerChart]


def test_the_pasted_lines_reproduce_the_core_in_a_project():
    """Steel whose threshold is what the core held at its depth must start to corrode at the core's age."""
    result = coverlife.fit(CORES, where="core=K1")
    text = result.summaries[0].project_text.replace("[concrete]", "[concrete]\nageing = 0.4")
    project = coverlife.loads(
        f'format = 1\nname = "Check"\ndesign_life = "50 years"\n{text}\ntemperature = "8 degC"\n'
        f'[member]\ncover = "30 mm"\n'
        f'[steel]\ncritical_chloride = "{result.profiles[0].content_at(30)} % binder"\n'
    )
    (alternative,) = coverlife.run(project).to_dict()["alternatives"]
    assert alternative["initiation"]["deterministic"] == pytest.approx(
        18, rel=0.01
    )  # three digits are pasted
