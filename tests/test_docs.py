"""Checks the manual: its examples, its links, and the pages that are generated or name files.

Each page's examples run in order, in an empty folder: the coverlife commands of an `sh` block, and a `python` block.
A block with a title is saved under that name. The commands of a `console` block are only parsed, since they are slow,
never return, or need a file of the reader's.
"""

import re
import runpy
import shlex
import tomllib
from pathlib import Path

import pytest
import typer

from coverlife.cli import app, main

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]
BLOCK = re.compile(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)


def on_each(pages):
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


def blocks(page):
    return BLOCK.findall(page.read_text("utf-8"))


def commands(block):
    """The arguments of each coverlife command, which may follow a prompt and be continued by a backslash."""
    lines = re.findall(r"(?m)^(?:\$ )?coverlife (.+)", block.replace("\\\n", " "))
    return [shlex.split(line, comments=True) for line in lines]


def has_examples(page):
    return any(
        language == "python" or (language == "sh" and commands(body)) for language, _, body in blocks(page)
    )


@pytest.mark.slow
@on_each(list(filter(has_examples, PAGES)))
def test_examples_run(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for language, title, body in blocks(page):
        if title:
            Path(title).write_text(body, "utf-8")
        elif language == "python":
            exec(body, {"__name__": "__main__"})
        elif language == "sh":
            for arguments in commands(body):
                if arguments[0] == "serve":  # it never returns
                    continue
                with pytest.raises(SystemExit) as exit:
                    main(arguments)
                assert not exit.value.code, (arguments, capsys.readouterr().err)


def test_examples_that_are_not_run_can_be_parsed():
    known = typer.main.get_command(app).commands
    for page in PAGES:
        for language, _, body in blocks(page):
            if language == "toml":
                tomllib.loads(body)
            elif language == "console":
                for name, *arguments in commands(body):
                    known[name].make_context(name, arguments)


def prose(page):
    return BLOCK.sub("", page.read_text("utf-8"))


def anchors(page):
    """The anchors of the page's headings, as GitHub makes them."""
    headings = re.findall(r"(?m)^#+ (.+)", prose(page))
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@on_each(PAGES)
def test_links_lead_to_a_file_and_a_heading(page):
    def leads_somewhere(link):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        return target.exists() and (not anchor or anchor in anchors(target))

    assert [
        link for link in re.findall(r"\]\((?!http)([^)]+)", prose(page)) if not leads_somewhere(link)
    ] == []


def test_the_source_cites_pages_that_exist():
    sources = (ROOT / "src").rglob("*.py")
    cited = {
        name for source in sources for name in re.findall(r"docs/[\w/-]+\.md", source.read_text("utf-8"))
    }
    assert cited
    assert [name for name in cited if not (ROOT / name).exists()] == []


def test_the_reference_is_up_to_date():
    reference = runpy.run_path(str(ROOT / "scripts" / "write_docs.py"))["reference"]
    assert (DOCS / "reference.md").read_text("utf-8") == reference(), "run make docs"


def test_the_architecture_names_files_that_exist():
    named = re.findall(r"`(\w+/[\w/]+\.(?:py|toml|js))`", (DOCS / "architecture.md").read_text("utf-8"))
    assert len(named) > 40
    assert [
        name
        for name in named
        if not any((folder / name).exists() for folder in (ROOT, ROOT / "src/coverlife"))
    ] == []
