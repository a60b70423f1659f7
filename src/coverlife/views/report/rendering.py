"""A document as a PDF, or as one HTML file whose charts and mathematics are inline SVG.

Both start from the same layout: plain data for the templates, with equations numbered, columns sized and charts
drawn. Typst reads that as JSON, so nothing that a user wrote is taken for markup.
"""

import base64
import json
import re
import tempfile
import unicodedata
from collections.abc import Iterator
from dataclasses import replace
from importlib.resources import files
from itertools import count
from pathlib import Path
from typing import Any

from coverlife.document.parts import (
    Bullets,
    Chart,
    Document,
    Equation,
    Figure,
    GroupTitle,
    Heading,
    Part,
    Prose,
    Sentence,
    Signatures,
    Step,
    Table,
    Verbatim,
    tone_of,
)
from coverlife.views import engines, vega

Node = dict[str, Any]

_PAGE_WIDTH = 126  # characters of a table that fit across the page
_PADDING = 3
_LONGEST_WORD = 24
_MOST_UNBROKEN = 13  # lines of a table that are kept on one page
_CHART_WIDTH = 560
_POINTS_PER_EM = 10
_STRUT = 100  # points
# Two pages for each formula: itself, and an empty one as high as the strut and its depth below the baseline.
_FORMULAS = b"""
#set page(width: auto, height: auto, margin: 0pt, fill: none)
#set text(10pt, rgb("#1F2933"), top-edge: "bounds", bottom-edge: "bounds")
#for (source, is-display) in json(bytes(sys.inputs.formulas)) {
  let formula = eval(source, mode: "math")
  let body = box(if is-display { $display(formula)$ } else { formula })
  page(body)
  page(hide[#body#box(height: float(sys.inputs.strut) * 1pt)])
}
"""
_GLYPH = re.compile(r'<symbol id="(\w+)".*?</symbol>', re.DOTALL)
_PDF_FONT = "Libertinus Serif"
_PDF_SCRIPTS = ("LATIN", "GREEK", "CYRILLIC", "HEBREW", "MICRO", "MODIFIER", "MASCULINE", "FEMININE")
_UNDRAWN = (
    "Some names have letters that this PDF's fonts lack, and they show as boxes. The workbook has them."
)


def _laid_out(document: Document, font: str = "") -> Node:
    """`font` replaces the charts' own."""
    equations = count(1)
    return {
        "title": document.title,
        "kind": document.kind,
        "particulars": document.particulars,
        "byline": document.byline,
        "paper": "us-letter" if document.units == "us" else "a4",
        "summary": [_node(part, equations, font) for part in document.summary],
        "sections": [
            {
                "title": section.title,
                "is_appendix": section.is_appendix,
                "nodes": [_node(part, equations, font) for part in section.parts],
            }
            for section in document.sections
        ],
    }


def _spans(text: str) -> list[Node]:
    """A text as its stretches of words and of mathematics."""
    if isinstance(text, Prose):
        pieces = enumerate(text.split("$"))
        return [{"math": piece} if index % 2 else {"text": piece} for index, piece in pieces if piece]
    is_bold = isinstance(text, GroupTitle) or tone_of(text) != "plain"
    return [{"text": str(text), "tone": tone_of(text)} if is_bold else {"text": text}]


def _formula(label: str, pieces: list[str], number: str = "") -> Node:
    shown = [{"math": piece, "display": True} for piece in pieces]
    return {"kind": "formula", "label": _spans(label), "pieces": shown, "number": number}


def _node(part: Part, equations: Iterator[int], font: str) -> Node:
    match part:
        case Heading():
            return {"kind": "heading", "text": part.text, "numbered": part.numbered}
        case Sentence():
            return {"kind": "sentence", "spans": _spans(part.text), "tone": part.tone}
        case Bullets():
            return {"kind": "bullets", "points": list(map(_spans, part.items))}
        case Table():
            return _table(part)
        case Equation():
            return _formula(part.label, list(part.parts), f"({next(equations)})")
        case Step():
            unit = f" thin {_string(part.unit)}" if part.unit else ""
            pieces = [f"{part.symbol} = {part.formula}", f"= {part.numbers}", f"= bold({part.result}){unit}"]
            return _formula(part.label, pieces[::2] if part.numbers == part.result else pieces)
        case Figure():
            return _figure(part.chart, font)
        case Verbatim():
            return {"kind": "listing", "text": part.text}
        case Signatures():
            return {"kind": "signatures", "names": part.names}


def _string(text: str) -> str:
    """A text as a string in Typst mathematics. A unit can be the user's currency, which must stay text."""
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def _table(table: Table) -> Node:
    widths = _widths(table)
    lines = sum(
        max(1 + _length(cell) // width for cell, width in zip(row, widths, strict=True)) for row in table.rows
    )
    return {
        "kind": "table",
        "title": _spans(table.title) if table.title else [],
        "columns": list(map(_spans, table.columns)),
        "rows": [list(map(_spans, row)) for row in table.rows],
        "labels": table.labels,
        "widths": widths,
        "may_break": lines > _MOST_UNBROKEN,
    }


def _length(text: str) -> int:
    """Roughly how many characters wide. Mathematics prints shorter than it is written."""
    return sum(len(span["text"]) if "text" in span else len(span["math"]) // 2 + 1 for span in _spans(text))


def _longest_word(text: str) -> int:
    """The template breaks a very long word anywhere, but it never breaks mathematics."""
    if isinstance(text, Prose):
        return _length(text)
    return min(max(map(len, text.split()), default=0) + 1, _LONGEST_WORD)


def _longest_figure(text: str) -> int:
    """A figure stays on one line, but a second one in brackets, such as its conversion, may go on the next."""
    return _length(text) if isinstance(text, Prose) else max(map(len, text.split(" (")))


def _widths(table: Table) -> list[int]:
    """Relative widths. Headings and words wrap, wherever that adds the fewest lines."""
    columns = [(heading, *(row[index] for row in table.rows)) for index, heading in enumerate(table.columns)]
    lengths = [[_length(cell) + _PADDING for cell in column] for column in columns]
    narrowest = [
        _PADDING
        + max(
            _longest_word(column[0]),
            *map(_longest_word if index < table.labels else _longest_figure, column[1:]),
            0,
        )
        for index, column in enumerate(columns)
    ]
    widths = [min(max(column), _PAGE_WIDTH) for column in lengths]

    def lines_added(index: int) -> float:
        return sum(length for length in lengths[index] if length >= widths[index]) / widths[index] ** 2

    while sum(widths) > _PAGE_WIDTH:
        can_shrink = [index for index, width in enumerate(widths) if width > narrowest[index]]
        if not can_shrink:
            break
        widths[min(can_shrink, key=lines_added)] -= 1
    return widths


def _figure(chart: Chart, font: str) -> Node:
    """The chart as SVG, or a sentence that says why it cannot be drawn."""
    title = chart.get("title", "")
    title = title["text"] if isinstance(title, dict) else title
    if not engines.is_usable(engines.CHARTS):
        why = engines.absence(engines.CHARTS, f'The chart "{title}"')
        return {"kind": "sentence", "spans": _spans(why), "tone": "quiet"}
    spec = vega.themed(chart | {"width": _CHART_WIDTH, "autosize": {"type": "pad"}})
    if font:
        spec["config"] = spec["config"] | {"font": f"{font}, {spec['config']['font']}"}
    return {"kind": "figure", "svg": engines.chart_file(spec, ".svg").decode(), "title": title}


def as_html(document: Document) -> bytes:
    import jinja2

    can_typeset = engines.is_installed(engines.PAGES)
    if not can_typeset:
        why = engines.absence(engines.PAGES, "Typesetting it")
        remark = Sentence(f"The mathematics in this report is written as plain text. {why}", "quiet")
        document = replace(document, summary=(*document.summary, remark))
    content = engines.drawable(_laid_out(document))
    formulas = [node for node in _nodes(content) if "math" in node]
    glyphs = _typeset(formulas) if formulas and can_typeset else ""
    for number, figure in enumerate(node for node in _nodes(content) if node.get("kind") == "figure"):
        figure["svg"] = _with_own_ids(figure["svg"], f"chart{number}-")
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    template = environment.from_string(files(__package__).joinpath("report.html").read_text(encoding="utf-8"))
    attachments = [(file.name, base64.b64encode(file.content).decode()) for file in document.attachments]
    return template.render(content, glyphs=glyphs, attachments=attachments).encode(errors="replace")


def _nodes(item: object) -> Iterator[Node]:
    if isinstance(item, dict):
        yield item
        item = list(item.values())
    if isinstance(item, list):
        for child in item:
            yield from _nodes(child)


def _typeset(spans: list[Node]) -> str:
    """Give each span of mathematics its picture and size. Returns the glyphs, which they all share."""
    import typst

    formulas = list(dict.fromkeys((span["math"], "display" in span) for span in spans))
    given = {"formulas": json.dumps(formulas), "strut": str(_STRUT)}
    pages = typst.compile(_FORMULAS, format="svg", ignore_system_fonts=True, sys_inputs=given)
    assert isinstance(pages, list)
    glyphs, pictures = {}, {}
    for formula, page, beside_strut in zip(formulas, pages[::2], pages[1::2], strict=True):
        svg, (width, height) = page.decode(), _size(page)
        glyphs |= {glyph[1]: glyph[0] for glyph in _GLYPH.finditer(svg)}
        pictures[formula] = {
            "drawing": re.sub(r"^\s*<svg[^>]*>|<defs.*?</defs>|</svg>\s*$", "", svg, flags=re.DOTALL),
            "box": f"0 0 {width} {height}",
            "width": width / _POINTS_PER_EM,
            "depth": (_size(beside_strut)[1] - _STRUT) / _POINTS_PER_EM,
        }
    for span in spans:
        span |= pictures[span["math"], "display" in span]
    return "".join(glyphs.values())


def _size(svg: bytes) -> tuple[float, float]:
    width, height = re.findall(rb'viewBox="([^"]+)"', svg)[0].split()[2:]
    return float(width), float(height)


def _with_own_ids(svg: str, prefix: str) -> str:
    """Every chart numbers its clip paths from one, and on a shared page they would clip each other."""
    return re.sub(r"<[^>]+>", lambda tag: re.sub(r'( id="|="url\(#)', rf"\g<1>{prefix}", tag[0]), svg)


def check_engines() -> None:
    """Refuse a PDF report before anything is calculated, if the package that sets its pages is missing."""
    engines.required(engines.PAGES, "A PDF report", "The HTML report and the workbook do without it.")


def as_pdf(document: Document) -> bytes:
    import typst

    content: Node = _laid_out(document, _PDF_FONT) | {
        "attachments": [file.name for file in document.attachments]
    }
    if _has_other_scripts(json.dumps(content, ensure_ascii=False)):
        content["summary"].append({"kind": "sentence", "spans": _spans(_UNDRAWN), "tone": "quiet"})
    sources = {
        "main.typ": files(__package__).joinpath("report.typ").read_bytes(),
        "content.json": json.dumps(engines.drawable(content), ensure_ascii=False).encode(),
        **{f"attachment-{index}": file.content for index, file in enumerate(document.attachments)},
    }
    with tempfile.TemporaryDirectory() as folder:
        for name, source in sources.items():
            Path(folder, name).write_bytes(source)
        return typst.compile(str(Path(folder, "main.typ")), format="pdf", ignore_system_fonts=True)


def _has_other_scripts(text: str) -> bool:
    names = (unicodedata.name(letter, "") for letter in set(text) if letter.isalpha())
    return not all(name.startswith(_PDF_SCRIPTS) for name in names)
