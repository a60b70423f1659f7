"""The web app's routes: what they accept and what they reply."""

import io
import zipfile

import pytest

from release import routes, shapes

RELEASED = shapes.recorded("web")


@pytest.fixture(scope="module")
def client():
    with routes.served() as client:
        yield client


@pytest.fixture(scope="module")
def declared(client):
    return routes.declared(client)


@pytest.mark.parametrize("route", RELEASED["declared"])
def test_a_route_keeps_its_fields_and_requires_no_more(route, declared):
    released, today = RELEASED["declared"][route], declared[route]
    assert shapes.lost(released["accepts"], today["accepts"]) == []
    assert shapes.lost(released["replies"], today["replies"]) == []
    # A new, optional object may have required fields of its own.
    added = set(today["requires"]) - set(released["requires"])
    assert [field for field in added if field.rpartition(".")[0] in released["accepts"]] == []


@pytest.mark.parametrize("sent", RELEASED["replies"])
def test_a_request_gets_the_released_keys(sent, client):
    released, today = RELEASED["replies"][sent], routes.reply_to(sent, client)
    assert today["status"] == released["status"]
    assert shapes.lost(released["json"], today["json"]) == []


def test_a_project_is_exported_with_its_tables(client):
    project = routes.sent("existing", "bridge-cores.csv", "bridge-covers.csv")
    reply = client.post("/api/export/zip", json={"project": project, "name": "pier.toml", "units": "si"})
    with zipfile.ZipFile(io.BytesIO(reply.content)) as archive:
        assert {"pier.toml", "bridge-cores.csv", "bridge-covers.csv"} <= set(archive.namelist())


def test_the_page_is_at_the_root(client):
    reply = client.get("/")
    assert reply.status_code == 200
    assert reply.headers["content-type"].startswith("text/html")
