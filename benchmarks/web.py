"""From an edit in the page to the redrawn chart, against three times the bare computation plus 100 ms.

python benchmarks/web.py
"""

import os
import shutil
import statistics
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from playwright.sync_api import Page, sync_playwright

import coverlife
from coverlife.project.templates import TEMPLATES
from coverlife.web import server

QUIET = (
    "--disable-gpu --disable-quic --disable-background-networking --disable-component-update --disable-sync"
)
SETTLED = "#panel-run[data-state=fresh]:not(:has([aria-busy]))"
# Each edit is to a shared input, and to a value not used before, so that no result is reused.
COVERS = {
    "marine": [f"{60 + step} mm" for step in range(9)],
    "cracking": [f"{55 + step} mm" for step in range(9)],
    "parking": [f"{2 + step / 10} in" for step in range(3)],
}
# Ends once the chart's marks have changed and the frame that shows it has been painted.
TIMED_EDIT = """(text) => new Promise((resolve) => {
  const chart = document.querySelector("#panel-run figure");
  const marks = () => [...chart.querySelectorAll(".role-mark path")].map((path) => path.getAttribute("d")).join();
  const [box, before, start] = [document.getElementById("member.cover"), marks(), performance.now()];
  const observer = new MutationObserver(() => {
    if (marks() === before) return;
    observer.disconnect();
    requestAnimationFrame(() => setTimeout(() => resolve((performance.now() - start) / 1000)));
  });
  observer.observe(chart, { subtree: true, childList: true, attributes: true });
  box.focus();
  box.value = text;
  box.dispatchEvent(new InputEvent("input", { bubbles: true }));
})"""


@contextmanager
def opened_page() -> Iterator[Page]:
    web = server.server_for(server.app_for(None, {}))
    with server.listening(0) as listener, sync_playwright() as playwright:
        thread = threading.Thread(target=web.run, args=([listener],))
        thread.start()
        try:
            program = os.environ.get("COVERLIFE_BROWSER") or shutil.which("chromium")
            browser = playwright.chromium.launch(executable_path=program, args=QUIET.split())
            page = browser.new_page(viewport={"width": 1440, "height": 900})
            page.goto(f"http://127.0.0.1:{listener.getsockname()[1]}/#project")
            page.wait_for_selector("[role=tabpanel][data-state=fresh]")
            yield page
        finally:
            web.should_exit = True
            thread.join()


def seconds(page: Page, example: str) -> tuple[float, float]:
    """The medians of the bare computation and of the edit, taken in turns so that both meet the same load."""
    project, bare, edits = coverlife.new(example), [], []
    page.get_by_text("Examples", exact=True).click()
    page.get_by_role("button", name=TEMPLATES[example]).click()
    page.get_by_role("heading", name=project.name).wait_for()
    page.get_by_role("tab", name="Service life").click()
    for cover in COVERS[example]:
        page.wait_for_selector(SETTLED)
        changed, start = project.set({"member.cover": cover}), time.perf_counter()
        coverlife.run(changed)
        bare.append(time.perf_counter() - start)
        edits.append(page.evaluate(TIMED_EDIT, cover.split()[0]))
    return statistics.median(bare), statistics.median(edits)


def measure() -> list[tuple[str, float, str, bool]]:
    """Each target's label, measured ratio, target and whether it is met."""
    rows = []
    with opened_page() as page:
        for example in COVERS:
            bare, edit = seconds(page, example)
            ratio = edit / (3 * bare + 0.1)
            label = (
                f"web: {example}, edit to chart ({1000 * edit:.0f} ms), over 3 × {1000 * bare:.0f} + 100 ms"
            )
            rows.append((label, ratio, "at most 1", ratio <= 1))
    return rows


if __name__ == "__main__":
    for label, ratio, target, met in measure():
        print(f"{label}: {ratio:.2f} (target {target}: {'met' if met else 'missed'})")
