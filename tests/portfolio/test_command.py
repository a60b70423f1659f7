import csv
import json
from pathlib import Path

import projects
import pytest

import coverlife
from coverlife.cli import main

ARGUMENTS = ["batch", "base.toml", "members.csv", "-o", "results.csv", "--samples", "256"]


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("base.toml").write_text(projects.text(projects.QUAY))

    def run(table, *options):
        Path("members.csv").write_text(table)
        with pytest.raises(SystemExit) as stopped:
            main([*ARGUMENTS, *options])
        return stopped.value.code, *capsys.readouterr()

    return run


def results():
    return list(csv.DictReader(Path("results.csv").read_text().splitlines()))


def test_json_and_file_equal_the_function_and_a_cell_beats_set(command):
    options = ["--json", "--seed", "3", "--set", "member.cover=70 mm", "--plot", "chart.svg"]
    status, printed, _ = command("id,member.cover [mm]\nA,40\nB,\n", *options)
    base = coverlife.load("base.toml")
    result = coverlife.batch(base.set({"member.cover": "70 mm"}), "members.csv", samples=256, seed=3)
    assert (status, json.loads(printed)) == (0, result.to_dict())
    singles = [coverlife.run(base.set({"member.cover": c}), samples=256, seed=3) for c in ("40 mm", "70 mm")]
    assert [float(row["probability"]) for row in results()] == [
        run.alternatives[0].initiation.probability for run in singles
    ]
    assert Path("chart.svg").exists()


def test_failed_rows_exit_with_3_after_writing_the_results(command):
    status, printed, said = command("id,member.cover [mm]\nA,40\nB,thin\n")
    assert status == 3 and all("1 of 2 members could not be calculated" in text for text in (printed, said))
    assert [bool(row["error"]) for row in results()] == [False, True]


def test_bad_input_exits_with_2_and_writes_nothing(command):
    status, printed, said = command("road,member.cover [mm]\nA,40\n")
    assert (status, printed) == (2, "") and 'members.csv: row 1: No column is headed "id"' in said
    assert not list(Path().glob("results*"))


def test_a_question_names_the_option_that_answers_it(command):
    table = "Thing,Cover\nA,40\n"
    status, _, said = command(table)
    said = " ".join(said.split())
    assert status == 2 and '--column "Cover=member.cover [mm]"' in said and '--column "Thing=id"' in said
    status, _, _ = command(table, "--column", "Cover=member.cover [mm]", "--column", "Thing=id")
    assert status == 0 and results()[0]["id"] == "A"


def test_a_question_comes_before_the_run_and_stops_it_only_with_today(command):
    table = "id,built,Steel\nA,1990,black\nB,1990,galvanised?\n"
    status, _, said = command(table)
    assert status == 3 and said.startswith("Question: ")
    Path("results.csv").unlink()
    status, _, said = command(table, "--set", "today=2026")
    assert status == 2 and "--skip-incomplete" in said and not Path("results.csv").exists()
    assert command(table, "--set", "today=2026", "--skip-incomplete")[0] == 3


def test_the_answer_is_short_and_the_details_follow_it(command):
    table = "id,built,Cover (mm)\n" + "".join(f"M{n},{1960 + n},{40 + n}\n" for n in range(14))
    _, printed, said = command(table, "--set", "today=2026")
    lines = (printed + said).splitlines()
    assert len(lines) <= 30 and max(map(len, lines)) <= 100 and "over the target today" in lines[2]
    assert command(table, "--set", "today=2026", "--details")[1].startswith(printed)


@pytest.mark.parametrize(
    "pairs", [["Cover"], ["id=id", "id=built"], ["Kover=member.cover"], ["id=member.covr"]]
)
def test_a_faulty_column_option_is_refused(command, pairs):
    status, _, said = command(
        "id,Cover (mm)\nA,40\n", *(word for pair in pairs for word in ("--column", pair))
    )
    assert status == 2 and "--column" in said
