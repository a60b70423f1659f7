import io
import os
import shutil
import threading

import httpx
import life365_files
import openpyxl
import projects
import pytest
from playwright.sync_api import expect, sync_playwright
from web.helpers import encoded

import coverlife
from coverlife.project.templates import TEMPLATES
from coverlife.web import server

PANEL = "[role=tabpanel]:not([hidden])"
BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome")
QUIET = (
    "--disable-gpu --disable-quic --disable-background-networking --disable-component-update --disable-sync"
)


class LiveServer:
    """The real server on a free loopback port, which it keeps when it is started again."""

    def __init__(self):
        self.port, self._thread = 0, None

    def start(self, path=None, changes=None):
        self.app = server.app_for(path, changes or {})
        self._server = server.server_for(self.app)
        listener = server.listening(self.port)
        self.port = listener.getsockname()[1]
        self.address = f"http://127.0.0.1:{self.port}"
        self._thread = threading.Thread(target=self._server.run, args=([listener],))
        self._thread.start()
        httpx.get(f"{self.address}/icon.svg", trust_env=False, timeout=60)

    def stop(self):
        if self._thread:
            self._server.should_exit = True
            self._thread.join()
            self._thread = None


@pytest.fixture
def own_server():
    """One that the test starts and stops itself."""
    live = LiveServer()
    yield live
    live.stop()


@pytest.fixture(scope="module")
def live():
    live = LiveServer()
    live.start()
    yield live
    live.stop()


@pytest.fixture(scope="module")
def client(live):
    with httpx.Client(base_url=live.address, trust_env=False, timeout=120) as client:
        yield client


@pytest.fixture
def post(client):
    def post(route, text=None, files=None, status=200, **body):
        sent = {"files": {name: encoded(data) for name, data in (files or {}).items()}}
        body |= {"project": sent | {"text": text}} if text is not None else sent if files else {}
        reply = client.post(f"/api/{route}", json=body)
        assert reply.status_code == status, reply.text
        return reply.json() if "json" in reply.headers["content-type"] else reply.content

    return post


# Not for the session: Playwright holds an event loop in this thread, which other tests would trip over.
@pytest.fixture(scope="module")
def browser():
    program = os.environ.get("COVERLIFE_BROWSER") or next(filter(None, map(shutil.which, BROWSERS)), "")
    if not shutil.which(program):
        message = "No browser was found. Install Chromium, or name one in COVERLIFE_BROWSER."
        (pytest.fail if os.environ.get("COVERLIFE_REQUIRE_BROWSER") == "1" else pytest.skip)(message)
    expect.set_options(timeout=60_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which(program), args=QUIET.split())


class App:
    """The page, in the words of its user."""

    def __init__(self, page):
        self.page, self.errors = page, []
        page.set_default_timeout(60_000)
        page.on("console", lambda said: said.type in ("error", "warning") and self.errors.append(said.text))
        page.on("pageerror", lambda error: self.errors.append(error.stack or str(error)))
        self.panel = page.locator(PANEL)
        self.answer = page.locator(f"{PANEL} > .result")
        self.decision = self.answer.locator(".decision")

    def visit(self, address):
        self.page.goto(address)
        return self.settled()

    def another_tab(self):
        return App(self.page.context.new_page())

    def settled(self, state="fresh"):
        busy = "[aria-busy], [data-state=updating]"
        self.page.wait_for_selector(f"{PANEL}[data-state={state}]")
        expect(self.panel.locator(busy).filter(visible=True)).to_have_count(0)
        return self

    def box(self, label):
        return self.page.get_by_label(label, exact=True).and_(self.page.locator("input, select, textarea"))

    def field(self, key):
        return self.page.locator(f'[data-key="{key}"]')

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).first.click()

    def tab(self, name):
        self.page.get_by_role("tab", name=name).click()
        return self if name == "File" else self.settled()

    def drawer(self, name):
        self.panel.get_by_role("button", name=name, exact=True).first.click()
        return self.settled()

    def menu(self, menu, item):
        self.page.locator("summary", has_text=menu).click()
        self.press(item)

    def example(self, name):
        self.menu("Examples", TEMPLATES[name])
        expect(self.page.locator("h1")).to_have_text(coverlife.new(name).name)
        self.settled()

    def choose_files(self, button, files):
        with self.page.expect_file_chooser() as chooser:
            self.press(button)
        chooser.value.set_files([{"name": n, "mimeType": "", "buffer": data} for n, data in files.items()])

    def open(self, keys, changes=None, extra=""):
        text = projects.text(keys, {"name": "Opened", "analysis.samples": "2048"} | (changes or {}), extra)
        self.choose_files("Open", {"opened.toml": text.encode()})
        expect(self.page.locator("h1")).to_have_text("Opened")

    def download(self, act):
        with self.page.expect_download() as download:
            act()
        return download.value.suggested_filename, download.value.path().read_bytes()

    def saved(self):
        return self.download(lambda: self.press("Save"))[1].decode()

    def lives(self):
        """Those in the answer's table, under Service life, which this turns to."""
        if self.settled().panel.get_attribute("id") != "panel-run":
            self.tab("Service life")
        return self.answer.locator('td[data-label*="life" i]').all_inner_texts()

    def chart(self, name):
        return self.panel.locator(f"[data-chart={name}] svg").filter(visible=True)


@pytest.fixture(scope="module")
def window(browser):
    """Opening one costs more than most tests, so they share it and its cache. An empty tab keeps it open."""
    # Without a GPU, motion is costly to draw.
    with browser.new_context(viewport={"width": 1366, "height": 768}, reduced_motion="reduce") as context:
        context.new_page()
        yield context


@pytest.fixture
def blank(window, live):
    """A new tab, with nothing stored."""
    app = App(window.new_page())
    yield app
    empty, *used = window.pages
    for page in used:
        page.close()
    stores = {"origin": live.address, "storageTypes": "local_storage,indexeddb"}
    window.new_cdp_session(empty).send("Storage.clearDataForOrigin", stores)
    assert app.errors == []


@pytest.fixture
def app(blank, live):
    """On the example's service life, past the first screen."""
    blank.page.goto(f"{live.address}/#project")
    expect(blank.box("Cover")).to_be_visible()
    return blank.tab("Service life")


@pytest.fixture
def life365_file():
    return life365_files.saved(
        {
            "title": "Level 2 deck",
            "structureDimensions": {"trueThickness": 200, "clearCover": 50, "area": 1000},
            "exposureConditions.maxSurfaceConcentration": 0.6,
            "temperatureHistory.temp": [{"calendarMonth": m + 0.5, "temperature": 10} for m in range(12)],
            "uncertainty.useUncertainty": False,
        }
    )


@pytest.fixture
def workbook():
    """Three cores in two zones, with total and free chloride, and a sheet of covers."""
    book = openpyxl.Workbook()
    book.active.title = "Chlorides"
    book.active.append(["Core", "Zone", "Depth [mm]", "Total [% binder]", "Free [% binder]"])
    for core, zone in (("A", "splash"), ("B", "splash"), ("C", "tidal")):
        for depth, content in zip((5, 15, 25, 35, 60), (2.4, 1.6, 0.9, 0.45, 0.1), strict=True):
            book.active.append([core, zone, depth, content + ord(core) / 1000, content / 2])
    sheet = book.create_sheet("Covermeter")
    for row in (["Cover [mm]"], [44], [50], [56], [47], [53]):
        sheet.append(row)
    book.save(stream := io.BytesIO())
    return stream.getvalue()
