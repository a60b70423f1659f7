"""The blank workbooks, filled in as a laboratory would, and left empty."""

import io
import math
import zipfile

import openpyxl
import pytest
from fastapi.testclient import TestClient
from projects import QUAY, project

import coverlife
from coverlife.cli import main
from coverlife.views.blank_workbooks import BLANKS, blank_workbook
from coverlife.web.app import create_app

MM = {"si": 1.0, "us": 25.4}
M2_S = {"si": 1e-12, "us": 0.0254**2 / (365.25 * 86400)}
COVERS = [31, 28, 35, 26, 33, 38, 29, 32, 27, 36, 41, 30, 34, 25, 37, 33, 31, 39, 28, 35]
DEPTHS = [12, 18, 9, 15, 22, 14, 11, 17, 25, 13, 16, 10, 19, 12, 21, 8, 14, 17, 11, 15]
SLICES = [(0, 5), (5, 10), (10, 20), (20, 30), (30, 45), (45, 60), (60, 80)]

both_systems = pytest.mark.parametrize("units", ["si", "us"])
with_and_without_options = pytest.mark.parametrize("optional", [True, False])


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def filled(kind, units, rows, optional=True):
    """Without `optional`, the columns that the instructions call so are left empty."""
    book = openpyxl.load_workbook(io.BytesIO(blank_workbook(kind, units)))
    needed = [not column.instruction.startswith("Optional") for column in BLANKS[kind].columns]
    for row in rows:
        book.worksheets[0].append(
            [c if optional or keep else None for c, keep in zip(row, needed, strict=False)]
        )
    book.save("table.xlsx")
    return "table.xlsx"


def status(arguments):
    with pytest.raises(SystemExit) as stop:
        main(arguments)
    return stop.value.code


def inspection(keys):
    return coverlife.run(project(QUAY | keys), samples=64).alternatives[0].inspection


@both_systems
@with_and_without_options
def test_profiles(units, optional):
    surface = {"si": 0.4, "us": 15}[units]
    rows = [
        (
            f"K{n}",
            "Pier",
            20,
            "no",
            a / MM[units],
            b / MM[units],
            surface * (0.01 + math.erfc((a + b) / 2 / s)),
        )
        for n, s in enumerate((28, 35, 31, 40, 26), 1)
        for a, b in SLICES
    ]
    result = coverlife.fit(filled("profiles", units, rows, optional))
    assert result.notices == ()
    assert [(fit.name, fit.profile.age) for fit in result.profiles] == [(f"K{n}", 20) for n in range(1, 6)]
    assert result.profiles[0].profile.unit.label == {"si": "% concrete", "us": "lb/yd3"}[units]
    assert result.profiles[0].diffusion * 1e13 == pytest.approx(1e13 * 0.028**2 / 4 / (20 * 365.25 * 86400))


@both_systems
@with_and_without_options
@pytest.mark.parametrize("name", ["P{}", "{}"])
def test_covers(units, optional, name):
    rows = [(name.format(n), "Soffit", cover / MM[units]) for n, cover in enumerate(COVERS, 1)]
    result = coverlife.fit(filled("covers", units, rows, optional))
    assert result.notices == ()
    assert result.covers[0].readings == pytest.approx(COVERS)


@both_systems
@with_and_without_options
def test_carbonation(units, optional):
    spots = enumerate(zip(DEPTHS, COVERS, strict=True), 1)
    rows = [(f"P{n}", "Soffit", 25, depth / MM[units], cover / MM[units]) for n, (depth, cover) in spots]
    result = coverlife.fit(filled("carbonation", units, rows, optional))
    assert result.notices == ()
    assert (result.carbonation[0].readings, result.carbonation[0].age) == (pytest.approx(DEPTHS), 25)
    assert [fit.readings for fit in result.covers] == [pytest.approx(COVERS)] * optional


@both_systems
@with_and_without_options
def test_diffusion(units, optional):
    values, degrees = [4.1e-12, 5.2e-12, 4.6e-12, 3.9e-12, 4.9e-12], {"si": 20, "us": 68}[units]
    rows = [(f"S{n}", "C45", 28, degrees, value / M2_S[units]) for n, value in enumerate(values, 1)]
    (found,) = inspection({"inspection.diffusion_tests": filled("diffusion", units, rows, optional)}).findings
    assert found.notices == ()
    assert [value * 1e12 for value in found.at_reference] == pytest.approx([value * 1e12 for value in values])
    assert {test.temperature and round(test.temperature) for test in found.tests} == {
        20 if optional else None
    }


@both_systems
def test_members(units):
    base = project(QUAY | {"concrete.binder_content": "350 kg/m3"})
    surface = {"si": 2.0, "us": 2.0 * 3.5 / 0.593276}[units]
    rows = [
        (f"B{n}", 1980 + n, (50 + n) / MM[units], 8 / MM[units], surface, 4e-12 / M2_S[units]) for n in (1, 2)
    ]
    result = coverlife.batch(base, filled("members", units, rows), workers=1, samples=256)
    assert not result.failed
    assert [column["read_as"] for column in result.to_dict()["columns"]][:6] == [
        *("id", "built", "member.cover", "member.cover.sd"),
        *("exposure.surface_chloride", "concrete.diffusion"),
    ]
    changes = {"member.cover": "51 mm", "member.cover.sd": "8 mm", "concrete.diffusion": "4e-12 m2/s"}
    alone = coverlife.run(base.set(changes | {"exposure.surface_chloride": "2 % binder"}), samples=256)
    (row,) = (row for row in result.rows() if row["id"] == "B1")
    assert row["service_life"] == pytest.approx(alone.alternatives[0].initiation.service_life, rel=1e-3)
    assert {notice.code for notice in result.notices} <= {notice.code for notice in alone.notices}


@pytest.mark.parametrize(
    ("kind", "read"),
    [
        *((kind, coverlife.fit) for kind in ("profiles", "covers", "carbonation")),
        ("profiles", lambda path: inspection({"inspection.profiles": path, "inspection.age": "20 years"})),
        ("covers", lambda path: inspection({"inspection.covers": path})),
        ("diffusion", lambda path: inspection({"inspection.diffusion_tests": path})),
        ("members", lambda path: coverlife.batch(project(QUAY), path, workers=1)),
    ],
)
def test_one_that_is_not_filled_in_says_so(kind, read):
    with pytest.raises(coverlife.InputError, match=r"table\.xlsx.*(no rows of data|headings but no members)"):
        read(filled(kind, "si", []))


@pytest.mark.parametrize("kind", BLANKS)
def test_only_the_headings_stand_in_cells(kind):
    content = io.BytesIO(blank_workbook(kind))
    table, instructions = openpyxl.load_workbook(content).worksheets
    assert (table.max_row, list(instructions.values)) == (1, [])
    box = zipfile.ZipFile(content).read("xl/drawings/drawing1.xml").decode()
    assert all(heading.split(" [")[0].upper() in box for heading in next(table.values))


def test_the_command_writes_one_and_keeps_a_file_that_exists(capsys):
    assert status(["blank", "covers", "--units", "us"]) == 0
    assert openpyxl.load_workbook("covers.xlsx").active["C1"].value == "Cover [in]"
    assert status(["blank", "profiles", "covers.xlsx"]) == 2
    assert status(["blank", "profiles", "cores.csv"]) == 2
    assert status(["blank", "profile"]) == 2
    assert "Did you mean profiles?" in capsys.readouterr().err
    assert openpyxl.load_workbook("covers.xlsx").active.title == "Cover survey"
    assert status(["blank", "profiles", "covers.xlsx", "--force"]) == 0
    assert openpyxl.load_workbook("covers.xlsx").active.title == "Chloride profiles"


def test_the_route_serves_one_to_download():
    client = TestClient(create_app(), base_url="http://127.0.0.1")
    reply = client.get("/api/blank/covers?units=us")
    assert reply.headers["content-disposition"] == 'attachment; filename="covers.xlsx"'
    assert openpyxl.load_workbook(io.BytesIO(reply.content)).active["C1"].value == "Cover [in]"
    assert client.get("/api/blank/other").status_code == 422
