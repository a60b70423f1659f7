"""Blocks as HTML for a notebook, with no style that would fight its theme."""

from collections.abc import Sequence
from html import escape

from coverlife.document.parts import Block, Sentence, tone_of

_STYLES = {
    "plain": "",
    "good": "border-left:4px solid #009E73;padding-left:.6em",
    "bad": "border-left:4px solid #D55E00;padding-left:.6em",
    "unsure": "border-left:4px solid #E69F00;padding-left:.6em",
    "quiet": "opacity:.7",
}


def _cell(text: str) -> str:
    style = _STYLES[tone_of(text)]
    return f'<span style="{style}">{escape(text)}</span>' if style else escape(text)


def _block(block: Block) -> str:
    if isinstance(block, Sentence):
        return f'<p style="{_STYLES[block.tone]}">{escape(block.text)}</p>'

    def row(tag: str, cells: Sequence[str]) -> str:
        sides = ("left" if index < block.labels else "right" for index in range(len(cells)))
        pairs = zip(sides, cells, strict=True)
        return "".join(
            f'<{tag} style="text-align:{side};white-space:pre-line">{_cell(cell)}</{tag}>'
            for side, cell in pairs
        )

    body = "".join(f"<tr>{row('td', cells)}</tr>" for cells in block.rows)
    head = f"<thead><tr>{row('th', block.columns)}</tr></thead>"
    return f"<h4>{escape(block.title)}</h4><table>{head}<tbody>{body}</tbody></table>"


def as_html(heading: str, blocks: Sequence[Block], basis: Sequence[Block]) -> str:
    folded = f"<details><summary>Basis</summary>{''.join(map(_block, basis))}</details>"
    # The classes keep MathJax from reading a dollar sign in a name as the start of a formula.
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><h3>{escape(heading)}</h3>'
        f"{''.join(map(_block, blocks))}{folded if basis else ''}</div>"
    )
