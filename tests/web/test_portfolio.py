import base64
import io
import json
import shlex

import httpx
import openpyxl
import projects
import pytest
from typer.testing import CliRunner

import coverlife
from coverlife.portfolio.register import Register
from coverlife.project.templates import template
from coverlife.tables.read import TableFile
from coverlife.web import portfolio_table

BASE = projects.text(projects.QUAY, {"name": "Quay", "analysis.samples": 1024})
PIERS = (
    "Member ID,Year built,Cover,Road\n"
    "P-1,1990,70,E6\n<b>P-2</b>,1975,40,E18\nP-3,2005,55,=1+1\nP-4,1980,deep,E6\nP-5,,60,E6\n"
)
ONE_LONG_MEMBER = "id,analysis.method,analysis.samples\nA,monte-carlo,1000000000\n"
IN_MM = {"Cover": "member.cover [mm]"}
COVERS = "cover [mm]\n" + "\n".join(map(str, range(40, 60)))
CORES = "Core,Depth [mm],Chloride [% binder]\n" + "".join(
    f"{core},{depth},{content}\n"
    for core in "AB"
    for depth, content in ((5, 2.4), (15, 1.6), (25, 0.9), (40, 0.3))
)


def encoded(data):
    return base64.b64encode(data if isinstance(data, bytes) else data.encode()).decode()


def body(table, base=BASE, name="piers.csv", **options):
    return {"table": {"name": name, "data": encoded(table), **options}, "project": base and {"text": base}}


def columns(client, *arguments, **options):
    return client.post("/api/portfolio/columns", json=body(*arguments, **options)).json()


def last_line(client, sent):
    return json.loads(client.post("/api/portfolio/run", json=sent).text.splitlines()[-1])


def results_sheet(data):
    return list(openpyxl.load_workbook(io.BytesIO(data))["Results"].values)


def many(count):
    return "id,Cover (mm)\n" + "".join(f"M{n},{40 + n % 50}\n" for n in range(count))


def test_columns_come_as_they_were_read_with_their_questions(client):
    reply = columns(client, PIERS.replace("Road", "w/c").replace("E6", "0.4").replace("E18", "0.5"))
    assert [each["key"] for each in reply["columns"]] == ["id", "built", "none", "concrete.water_binder"]
    assert "no unit" in reply["columns"][2]["question"] and not reply["problems"]
    assert "member.cover [mm]" in reply["columns"][2]["candidates"]
    settled = columns(client, "id,Cover,w/c\nA,50,0.4\n", columns=IN_MM)["columns"]
    assert settled[1]["unit"] == "mm" and not settled[1]["doubt"] and "no effect" in settled[2]["doubt"]


@pytest.mark.parametrize("starter", ["marine", "carbonation"])
def test_every_input_and_unit_on_offer_is_taken(starter):
    base = coverlife.new(starter)
    sent = portfolio_table.ColumnsRequest(**body("id,x\nA,1\n", base.to_toml()))
    targets = portfolio_table.columns_of(sent).targets
    assert {"member.cover", "member.cover.sd", "inspection.covers"} <= {each.key for each in targets}
    for target in targets:
        for unit in target.units:
            sent.table.columns = {"x": f"{target.key} [{unit}]"}
            (override,) = Register(portfolio_table.read_sent(base, sent.table)).columns.inputs
            assert override.key == target.key


@pytest.mark.parametrize(
    ("table", "kind"),
    [
        (PIERS, "members"),
        (CORES, "laboratory"),
        (COVERS, "laboratory"),
        (template("existing")[1]["bridge-cores.csv"].decode(), "laboratory"),
        ("Specimen ID,Diffusion coefficient (m2/s)\nA,4e-12\nB,5e-12\nC,6e-12\n", "unclear"),
        ("Element,Cover (mm)\nA,44\nB,51\nC,48\nD,55\nE,50\n", "unclear"),
        ("Bauteil,Baujahr,Deckung\nP-1,1987,52\n", "members"),
    ],
    ids=range(7),
)
def test_a_table_is_told_by_its_looks(client, table, kind):
    assert columns(client, table, None)["kind"] == kind


def test_no_remedy_names_a_flag(client):
    book = openpyxl.Workbook()
    for sheet in (book.active, book.create_sheet("More")):
        sheet.append(["id", "built"])
        sheet.append(["A", 1990])
    book.save(stream := io.BytesIO())
    for table in (stream.getvalue(), "Ding,Deckung\nP,52\n", "x,y\n1,1\n1,1\n", PIERS):
        reply = columns(client, table)
        told = [reply["problems"], reply["columns"], last_line(client, body(table))["problems"]]
        assert told[2] and "--" not in json.dumps(told)
    assert columns(client, stream.getvalue())["sheets"] == ["Sheet", "More"]
    lacking = projects.text({key: value for key, value in projects.QUAY.items() if key != "member.cover"})
    for sent in (
        body('id,Cover (mm),exposure.climate\nA,50,\nB,,\nC,"1,234",Atlantis\n', lacking),
        body("id,Road\nA,E6\n"),
    ):
        ranked = last_line(client, sent)["ranked"]
        told = [*ranked["remarks"], *(each["text"] for each in ranked["notices"])]
        assert told and "--" not in str(told)


def test_the_command_gives_the_pages_workbook(client, tmp_path, monkeypatch):
    from coverlife.cli import app

    table, name = "Bauteil;Baujahr;Deckung $\nP-1;1987;5,2\nP-2;1990;6\n", "it's $HOME.csv"
    chosen = {"Bauteil": "id", "Baujahr": "built", "C": "member.cover [cm]"}
    command = columns(client, table, name=name, columns=chosen, decimal="comma")["command"]
    assert """'it'"'"'s $HOME.csv'""" in command
    monkeypatch.chdir(tmp_path)
    (tmp_path / name).write_text(table)
    (tmp_path / "base.toml").write_text(BASE)
    assert CliRunner().invoke(app, shlex.split(command)[1:]).exit_code == 0
    ranked = last_line(client, body(table, name=name, columns=chosen, decimal="comma"))["ranked"]
    (written,) = tmp_path.glob("*.xlsx")
    assert results_sheet(base64.b64decode(ranked["workbook"])) == results_sheet(written.read_bytes())


def test_too_many_members_are_refused_before_any_is_run(client):
    two = BASE + '[[alternative]]\nname = "A"\n[[alternative]]\nname = "B"\n'
    reply = columns(client, many(10_001), two)
    assert reply["most_members"] == 10_000 and "at most 10,000" in reply["problems"][0]["cause"]
    assert reply["columns"] and reply["command"].startswith("coverlife batch base.toml piers.csv")
    assert client.post("/api/portfolio/run", json=body(many(10_001), two)).status_code == 422


@pytest.mark.parametrize(
    ("starter", "table"),
    [
        ("marine", "id,Cover (in),Cover SD (mm),concrete.ageing,design_life\nA,2.13579,7,0.41,75 years\n"),
        ("cracking", 'id,member.cover,concrete.diffusion.cov\nA,"lognormal(61, 4) mm",0.3\n'),
        (
            "parking",
            "id,w/c,Cover (mm),exposure.temperature.mean [degC],analysis.samples\nA,0.37,63,14,256\n",
        ),
        ("carbonation", "id,Cover (mm),carbonation.humidity [%]\nA,27.3,71\n"),
    ],
    ids=range(4),
)
def test_a_member_as_a_project_gives_its_rows_figures(client, starter, table):
    base = coverlife.new(starter).set({"analysis.samples": 1024}).to_toml()
    opened = client.post("/api/portfolio/member", json=body(table, base) | {"member": 0}).json()
    run = coverlife.run(coverlife.loads(opened["text"]))
    rows = list(coverlife.batch(coverlife.loads(base), TableFile(table)).rows())
    states = [state.to_dict() for each in run.alternatives for state in each.limit_states]
    for name in ("service_life", "probability"):
        assert [state[name] for state in states] == pytest.approx([row[name] for row in rows], rel=1e-8)
    assert run.name == "A" and not any(row["error"] for row in rows)


def test_a_members_values_name_their_cell_until_they_are_changed(client):
    table = 'id,Cover (mm),w/c,concrete.ageing\n"A\nmodel = 1",52,0.4,\n'
    opened = client.post("/api/portfolio/member", json=body(table, name="a\nb.csv") | {"member": 0}).json()
    assert opened["notes"][:2] == [
        'From row 2 of "a b.csv": Cover.',
        "The project does not use its value of: Water/binder ratio.",
    ]

    def notes(edits):
        form = client.post("/api/edit", json={"project": {"text": opened["text"]}, "edits": edits}).json()
        fields = (field for section in form["sections"] for field in section["fields"])
        return {field["key"]: field["notes"] for field in fields if "a b.csv" in str(field["notes"])}

    assert notes([]) == {
        "member.cover": ["""From "a b.csv", cell B2 ("52"). Any scatter is the base project's."""]
    }
    assert notes([{"action": "set", "key": "member.cover", "value": "normal(60, 6) mm"}]) == {}


def test_a_file_that_a_row_names_is_never_read_from_disk(client, tmp_path, monkeypatch):
    (tmp_path / "here.csv").write_text(COVERS)
    monkeypatch.chdir(tmp_path)
    table = f"id,inspection.covers\nA,surveys/sent.csv\nB,here.csv\nC,{tmp_path / 'here.csv'}\n"
    sent = body(table) | {"files": {"sent.csv": encoded(COVERS)}}
    ranked = last_line(client, sent)["ranked"]
    first, *others = ranked["rankings"][0]["places"]
    assert first["verdict"] != "failed" and [each["verdict"] for each in others] == ["failed", "failed"]
    assert all("not attached" in ranked["remarks"][each["remarks"][0]] for each in others)
    opened = client.post("/api/portfolio/member", json=sent | {"member": 0}).json()
    assert opened["files"] == {"surveys/sent.csv": encoded(COVERS)}
    assert client.post("/api/portfolio/member", json=sent | {"member": 1}).json().get("files", {}) == {}


def test_hanging_up_stops_a_single_long_member(client):
    with client.stream("POST", "/api/portfolio/run", json=body(ONE_LONG_MEMBER)) as reply:
        lines = reply.iter_lines()
        assert not any([json.loads(next(lines)) for _ in range(3)][-1].values())
    # Runs take turns, so this one ends only if the first has.
    assert last_line(client, body(many(1)))["ranked"]["result"]["members"] == 1


def test_stopping_the_server_ends_a_run_with_the_reason(own_server):
    own_server.start()
    address = f"{own_server.address}/api/portfolio/run"
    with httpx.stream("POST", address, json=body(ONE_LONG_MEMBER), trust_env=False, timeout=60) as reply:
        lines = reply.iter_lines()
        assert json.loads(next(lines))["problems"] == []
        own_server.stop()
        last = json.loads(list(lines)[-1])  # a reply that was cut off raises
    assert last["ranked"] is None and "server was stopped" in last["problems"][0]["cause"]


def test_a_run_that_starts_as_the_server_stops_still_has_a_last_line(own_server):
    own_server.start()
    own_server.app.state.is_stopping = lambda: True
    with httpx.Client(base_url=own_server.address, trust_env=False, timeout=60) as client:
        last = last_line(client, body(ONE_LONG_MEMBER))
    assert last["ranked"] is None and "server was stopped" in last["problems"][0]["cause"]


def test_a_ranking_gives_each_verdict_its_words_and_tone_and_each_remark_its_code(client):
    table = "id,built,Cover (mm)\nA,1990,30\nB,1990,150\nC,,30\nD,1990,deep\n"
    ranked = last_line(client, body(table))["ranked"]
    assert [
        (
            place["verdict"],
            place["label"],
            place["tone"],
            [ranked["remark_codes"][at] for at in place["remarks"]],
        )
        for place in ranked["rankings"][0]["places"]
    ] == [
        ("misses", "fails", "bad", []),
        ("meets", "passes", "good", []),
        ("misses", "fails", "bad", ["no-built-year"]),
        ("failed", "not calculated", "unsure", ["member-not-calculated"]),
    ]
    assert ranked["notices"][0]["code"] == ranked["result"]["notices"][0]["code"] == "no-built-year"


def test_an_example_as_the_base_draws_a_critical_notice(client):
    notice = last_line(client, body(many(1), template("marine")[0]))["ranked"]["notices"][0]
    assert notice["severity"] == "grave" and notice["code"] == "example-values-remain"
