"""A list of files under one key of an inspection, each with its own age and reading options."""

import base64
import io
import tomllib
import zipfile

import numpy as np
import pytest
from cores import DEPTHS, curve, notices
from fastapi.testclient import TestClient
from hypothesis import given, settings
from hypothesis import strategies as st
from projects import QUAY, text
from scipy import stats

import coverlife
from coverlife.inputs.common import AGE
from coverlife.project.project import guarded
from coverlife.studies.preparation import prepared_cases
from coverlife.views.report.record import record_of
from coverlife.web.app import create_app
from coverlife.web.project_files import served_file, zipped

HEADINGS = "Core,Depth [mm],Chloride [% binder]"
VISITS = 'profiles = [{ file = "early.csv", age = "20 years" }, { file = "late.csv", age = "35 years" }]'


def rows(age, seed, count=4):
    """Cores K1, K2, ... of a concrete whose ageing exponent is 0.3."""
    rng = np.random.default_rng(seed)
    return [
        f"K{number},{depth},{content:.5f}"
        for number in range(1, count + 1)
        for depth, content in zip(DEPTHS, curve(20 * age**0.7 * rng.lognormal(0, 0.05), 3), strict=True)
    ]


EARLY, LATE = rows(20, 1), rows(35, 2)


def write(name, *lines):
    with open(name, "w") as file:  # noqa: PTH123
        file.write("\n".join(map(str, lines)))


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    (tmp_path / "job").mkdir()
    monkeypatch.chdir(tmp_path / "job")
    write("early.csv", HEADINGS, *EARLY)
    write("late.csv", HEADINGS, *LATE)


def load(*inspection, keys=QUAY):
    write("bridge.toml", text(keys | {"analysis.samples": 256}), "[inspection]", *inspection)
    return coverlife.load("bridge.toml")


def subject(*inspection, **more):
    return prepared_cases(load(*inspection, **more))[0]


def fitted(found):
    return {key: used.text(digits=12) for key, used in found.case.inputs.items() if used.origin == "fitted"}


def test_two_visits_give_the_same_as_one_table_with_a_column_of_ages():
    write("both.csv", f"{HEADINGS},Age [years]", *(f"{r},20" for r in EARLY), *(f"{r},35" for r in LATE))
    one = coverlife.run(load('age = "35 years"', 'profiles = "both.csv"')).to_dict()["alternatives"][0]
    two = coverlife.run(load(VISITS)).to_dict()["alternatives"][0]
    assert two["initiation"] == one["initiation"]
    assert two["notices"] == one["notices"]
    assert two["inputs"]["concrete.ageing"]["mean"] == pytest.approx(0.3, abs=0.1)
    assert two["inspection"]["age"] == 35
    cores = [[core | {"file": ""} for core in found["inspection"]["cores"]] for found in (one, two)]
    assert cores[0] == cores[1]
    assert [core["file"] for core in two["inspection"]["cores"]] == ["early.csv"] * 4 + ["late.csv"] * 4
    assert [(table["key"], table["file"]) for table in two["inspection"]["tables"]] == [
        ("inspection.profiles", "early.csv"),
        ("inspection.profiles", "late.csv"),
    ]


@settings(max_examples=15)
@given(
    st.lists(st.lists(st.integers(25, 75), min_size=1, max_size=9), min_size=2, max_size=4, unique_by=tuple)
)
def test_covers_give_the_same_however_they_are_divided_among_files(parts):
    for number, part in enumerate(parts):
        write(f"part{number}.csv", "Cover [mm]", *part)
    found = subject(f"covers = {[f'part{number}.csv' for number in range(len(parts))]}")
    covers = [cover for part in parts for cover in part]
    assert found.inspection.findings[0].covers == tuple(covers)
    assert found.case.inputs["member.cover"].mean == pytest.approx(stats.gmean(covers))


def test_carbonation_depths_of_two_visits_each_give_their_own_rate():
    write("a.csv", "Carbonation [mm]", 8, 10, 13, 9)
    write("b.csv", "Carbonation [mm]", 15, 21, 17, 12)
    facade = {"model": "carbonation", "design_life": "100 years", "member.cover": "normal(30, 5) mm"}
    visits = 'carbonation = [{ file = "b.csv", age = "36 years" }, { file = "a.csv", age = "16 years" }]'
    found = subject(visits, keys=facade)
    rates = [8 / 4, 10 / 4, 13 / 4, 9 / 4, 15 / 6, 21 / 6, 17 / 6, 12 / 6]
    assert found.case.inputs["carbonation.rate"].mean == pytest.approx(stats.gmean(rates))
    assert found.case.number(AGE) == 36


def test_diffusion_tests_take_each_files_own_age_and_unit():
    write("a.csv", "D [1e-12 m2/s]", 4, 5)
    write("b.csv", "Dnssm", 2, 3)
    found = subject(
        'diffusion_age = "28 days"',
        'diffusion_tests = ["a.csv", { file = "b.csv", diffusion_age = "90 days", diffusion_unit = "1e-12 m2/s" }]',
    )
    tests = found.inspection.findings[0].tests
    assert [(test.cell, round(test.age * 365.25), round(test.coefficient * 1e12)) for test in tests] == [
        *(("a.csv: A2", 28, 4), ("a.csv: A3", 28, 5), ("b.csv: A2", 90, 2), ("b.csv: A3", 90, 3))
    ]


def test_an_entrys_option_holds_for_its_file_alone_and_a_question_names_it():
    inches = [f"{core},{float(depth) / 25.4},{c}" for core, depth, c in (row.split(",") for row in EARLY)]
    expected = fitted(subject(VISITS))
    write("early.csv", HEADINGS.replace(" [mm]", ""), *inches)
    with pytest.raises(coverlife.InputError, match=r'early\.csv.*depth_unit.* in the entry for "early\.csv"'):
        subject(VISITS)
    found = subject(VISITS.replace('"20 years"', '"20 years", depth_unit = "in"'))
    assert fitted(found).keys() == expected.keys()
    assert found.case.inputs["concrete.diffusion"].text(digits=4) in expected["concrete.diffusion"]
    without = subject(VISITS.replace('"20 years"', '"20 years", depth_unit = "in", exclude = ["K1", "K2"]'))
    assert [core.name for core in without.inspection.findings[0].cores if core.status == "excluded"] == [
        *("K1 (20 years)", "K2 (20 years)")
    ]


def test_files_of_one_visit_take_the_entered_age_and_keep_their_cores_apart():
    found = subject('age = "35 years"', 'profiles = ["early.csv", "late.csv"]')
    cores = found.inspection.findings[0].cores
    assert {core.age for core in cores} == {35}
    assert (cores[0].name, cores[4].name) == ("K1 (early.csv)", "K1 (late.csv)")
    assert found.case.inputs["concrete.diffusion"].source == "8 cores"


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (['age = "20 years"', VISITS], r"inspection\.age: It is 20 years.*35 years"),
        (
            ['profiles = ["early.csv", { file = "late.csv", age = "35 years" }]'],
            r'"early\.csv" does not say at what age',
        ),
        (
            ['profiles = ["aged.csv", { file = "early.csv", age = "20 years" }]'],
            r"at 35 years, after the inspection at 20",
        ),
        (['profiles = ["early.csv", "late.csv"]'], r"inspection\.age: It is missing"),
        ([VISITS, 'exclude = "cell C3"'], r"inspection\.exclude: It names places in one file"),
        ([VISITS.replace("late", "early")], "would count twice"),
        (
            [VISITS.replace("late", "cumulative")],
            r'"K1 \(35 years\)" has the very same values as "K1 \(20 years\)"',
        ),
        ([VISITS.replace("late", "absent")], r"absent\.csv"),
        ([VISITS.replace('"20 years"', "2011")], "2011 looks like a calendar year"),
        ([VISITS.replace('"20 years"', '"-3 years"')], r'entry "early\.csv", age'),
        ([VISITS.replace("age", "shet")], "Did you mean sheet"),
        ([VISITS.replace("age", "cover_column")], "has no effect on this table"),
        (['covers = [{ file = "a.csv", age = "20 years" }]'], "has no effect on this table"),
        (['profiles = [{ age = "20 years" }]'], "names no file"),
        (["profiles = [1, 2]"], "names no file"),
        (["profiles = []"], "empty"),
        (['profiles = "[early.csv, late.csv]"'], "not a list of files"),
        ([f"covers = {['a.csv'] * 21}"], "more than 20"),
    ],
)
def test_a_list_that_could_mislead_is_refused(lines, message):
    write("aged.csv", f"{HEADINGS},Age [years]", *(f"{row},35" for row in LATE))
    write("cumulative.csv", HEADINGS, *EARLY, *(row.replace("K", "L") for row in LATE))
    with pytest.raises(coverlife.InputError, match=message):
        subject(*lines)


AS_TABLES = '[[inspection.profiles]]\nfile = "early.csv"\nage = "20 years"\n\n' + (
    '[[inspection.profiles]]\nfile = "late.csv"\nage = "35 years"'
)


@pytest.mark.parametrize("written", [VISITS.replace("{ file", "\n  { file"), AS_TABLES])
def test_it_survives_set_and_save(written):
    expected, listed = fitted(subject(VISITS)), tomllib.loads(VISITS)["profiles"]
    assert fitted(subject(written)) == expected
    for value in (listed, VISITS.removeprefix("profiles = ")):
        swapped = load(written.replace("late", "other")).set(
            {"inspection.profiles": value, "inspection.skip": "1"}
        )
        swapped.save("saved.toml")
        assert tomllib.loads(swapped.to_toml())["inspection"] == {"profiles": listed, "skip": "1"}
        assert fitted(prepared_cases(coverlife.load("saved.toml"))[0]) == expected


def test_the_result_says_how_each_file_was_read_and_that_reads_it_alike():
    found = subject(VISITS)
    layouts = [table["tables"][0]["layout"] for table in found.inspection.to_dict()["tables"]]
    assert all("chloride [% binder]" in layout for layout in layouts)
    entries = [
        {**entry, "layout": text}
        for entry, text in zip(tomllib.loads(VISITS)["profiles"], layouts, strict=True)
    ]
    stated = load(VISITS).set({"inspection.profiles": entries})
    assert fitted(prepared_cases(stated)[0]) == fitted(found)


def test_one_file_may_have_an_entry_too():
    expected = fitted(subject('age = "35 years"', 'profiles = "late.csv"'))
    assert fitted(subject('profiles = { file = "late.csv", age = "35 years" }')) == expected
    assert fitted(subject('age = "35 years"', 'profiles = ["late.csv"]')) == expected


def outside():
    """The later visit's file lies outside the project's folder."""
    write("../late.csv", f"{HEADINGS},Private heading", *(f"{row},x" for row in LATE))
    return load(VISITS.replace("late", "../late"))


def test_a_report_attaches_every_file_but_one_from_outside():
    project = guarded(load(VISITS))
    coverlife.run(project, samples=256)  # a file is attached only once it has been read as a table
    assert list(record_of(project, "si").tables) == ["early.csv", "late.csv"]
    project = guarded(outside())
    result = coverlife.run(project)
    record = record_of(project, "si")
    assert (list(record.tables), record.withheld) == (["early.csv"], ("../late.csv",))
    assert notices(result.alternatives[0], "file-outside-project-folder")[0].keys == ("inspection.profiles",)
    assert "Private" not in str(result.to_dict())
    write("../late.csv", "Private heading", "Private text")
    with pytest.raises(coverlife.InputError, match="outside") as refusal:
        coverlife.run(guarded(coverlife.load("bridge.toml")))
    assert "Private" not in str(refusal.value)


def test_the_page_opens_every_file_but_one_from_outside_and_packs_them():
    outside()
    assert list(served_file("bridge.toml", {}, outside_files=False).files) == ["early.csv"]
    opened = served_file("bridge.toml", {}, outside_files=True)
    tables = {name: base64.b64decode(data) for name, data in opened.files.items()}
    archive = zipfile.ZipFile(io.BytesIO(zipped("bridge.toml", opened.text, tables)))
    assert sorted(archive.namelist()) == ["bridge.toml", "early.csv", "late.csv"]
    assert tomllib.loads(archive.read("bridge.toml").decode())["inspection"] == tomllib.loads(VISITS)


def test_the_form_shows_the_list_as_text_and_writes_it_back_as_a_list():
    load('age = "35 years"', 'profiles = "late.csv"')
    opened, typed = served_file("bridge.toml", {}, outside_files=False), VISITS.removeprefix("profiles = ")
    edits = [
        {"action": "set", "key": "inspection.profiles", "value": typed},
        {"action": "remove", "key": AGE.key},
    ]
    body = {"project": {"text": opened.text, "files": opened.files}, "edits": edits}
    form = TestClient(create_app(), base_url="http://127.0.0.1").post("/api/edit", json=body).json()
    assert tomllib.loads(form["text"])["inspection"] == tomllib.loads(VISITS)
    fields = {field["key"]: field["text"] for group in form["sections"] for field in group["fields"]}
    assert (fields["inspection.profiles"], fields[AGE.key]) == (typed, "35 years")


@pytest.mark.slow
@pytest.mark.parametrize("workers", [1, 2])
def test_a_portfolio_takes_a_list_from_its_base_or_from_a_cell(workers):
    write("other.csv", HEADINGS, *rows(35, 3))
    cell = VISITS.removeprefix("profiles = ").replace("late", "other")
    write("members.csv", "id\tinspection.profiles", "A\t", f"B\t{cell}")
    base = load(VISITS)
    lives = {
        row["id"]: row["service_life"] for row in coverlife.batch(base, "members.csv", workers=workers).rows()
    }
    alone = [base, base.set({"inspection.profiles": cell})]
    expected = [coverlife.run(project).alternatives[0].initiation.service_life for project in alone]
    assert [lives["A"], lives["B"]] == pytest.approx(expected) and expected[0] != expected[1]


@pytest.mark.parametrize(
    ("changed", "resumes"), [("late.csv", False), ("own.csv", False), ("unused.csv", True)]
)
def test_a_portfolio_starts_anew_if_any_file_of_a_list_has_changed(changed, resumes):
    write("own.csv", HEADINGS, *rows(35, 3))
    cell = VISITS.removeprefix("profiles = ").replace("late", "own")
    write("members.csv", "id\tinspection.profiles", *(f"M{n}\t{cell * (n == 1)}" for n in range(4)))

    def stop(share):
        if share >= 0.5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        coverlife.batch(load(VISITS), "members.csv", "results.csv", workers=1, progress=stop)
    write(changed, HEADINGS, *rows(35, 4))
    assert bool(coverlife.batch(load(VISITS), "members.csv", "results.csv", workers=1).resumed) == resumes
