"""Writes the generated docs: the reference from the inputs, the glossary, and the validation from published cases."""

import inspect
import sys
from itertools import groupby
from pathlib import Path

from coverlife.glossary import terms
from coverlife.inputs.declaration import MARKS, Input
from coverlife.inputs.ranges import range_text
from coverlife.project.schema import INPUTS, PRESETS, TABLES
from coverlife.views.wording import significant

ROOT = Path(__file__).parents[1]
BRIDGE_SCORES = ROOT / "scripts" / "cross_validate_bridges.md"  # its script needs outside data
_CROSS_VALIDATION = """
## Cross-validation on real bridges

Sagüés and Kranc measured 148 cores from 13 marine bridges in Florida (Florida DOT report BA502; the data are at
github.com/ericchen12377/CorrosionRisk_RESS2018, and not in this project). For each bridge with six cores or more
(five, for cracked alone), every core is left out in turn. An ordinary [inspection](existing.md) of the others then
gives the chance that each of its slices reaches a threshold. The initial chloride is entered as 0.2 lb/yd³, and the
surface slice is left out. `python scripts/cross_validate_bridges.py TABLE --record` writes these figures: the
predicted / measured shares of slices, and the Brier score over the three depths, where lower is better. No test
checks them, since they need the data.

{scores}
*By its own part*, the project is told whether the core is cracked, through `cracked_share`. *By the mixture* it is
not, and takes the default share, that among the cores.

The aim is a share within 0.06 at the deepest band. Sound concrete is within it, and so are all cores by their own
parts. **The mixture at its default share exceeds it at 1.2 and 2.0 lb/yd³, by 0.02 to 0.03, on the unconservative
side.** About half of its gap arises because cracked cores have more slices at that depth, and so are more of those
slices than of the cores. The rest lies in the **cracked part, which is unconservative at depth by up to 0.12**. With
38 to 114 slices, a measured share is itself uncertain by 0.04 to 0.07.

A plain least-squares fit that pools all cores and drops the poor fits (commit 7953852) predicts 0.22 where 0.35 is
measured. Its Brier scores at the four thresholds are 0.1481, 0.1402, 0.1442 and 0.1343 for all cores, which are all
worse than here. For sound cores they are 0.1355, 0.1124, 0.1200 and 0.1191, of which **the first two are better**, by
0.004 and 0.001.

The fit's constants come from reasoning and synthetic cores. The rule for the initial chloride was added after a first
scoring on these bridges, and given its scatter after a second, so that rule has had no independent test. All this
checks the contents on the day of coring, and nothing about ageing or the remaining life.
"""


def _allowed(declared: Input) -> str:
    if declared.choices:
        return ", ".join(f"`{choice}`" for choice in declared.choices)
    if declared.kind == "integer":
        return f"whole number, {range_text(declared)}"
    if declared.kind != "value":
        return ""
    units = ", ".join(declared.dimension.offered)
    return "; ".join(
        filter(None, [range_text(declared), units, "may be a distribution" if declared.random else ""])
    )


def _default(key: str) -> str:
    found = []
    for preset in PRESETS:
        if not preset.key and key in preset.values:
            models = f"{', '.join(preset.models)}: " if preset.models else ""
            mark = f" [{preset.mark}]" if preset.mark else ""
            found.append(f"{models}`{preset.values[key]}`{mark}")
    return "; ".join(found)


def reference() -> str:
    marks = "; ".join(f"[{mark}] {meaning}" for mark, meaning in MARKS.items())
    lines = [
        "# Project-file reference",
        "",
        "Written by `make docs` from the input declarations. [Project files](project-file.md) explains the notation.",
        f"A default's mark says how well it is confirmed: {marks}.",
    ]
    for table, title in TABLES.items():
        lines += ["", f"## {title}: `[{table}]`" if table else f"## {title}", ""]
        lines += ["| Key | Meaning | Allowed | Default | Example |", "|---|---|---|---|---|"]
        for declared in (each for each in INPUTS.values() if each.table == table):
            meaning = f"{declared.label}. {declared.help}"
            if declared.applies:
                meaning += f" Used only {declared.applies}."
            cells = (
                f"`{declared.name}`",
                meaning,
                _allowed(declared),
                _default(declared.key),
                f"`{declared.example}`",
            )
            lines.append(f"| {' | '.join(cells)} |".replace("<", "\\<"))
    return "\n".join(lines) + "\n"


def _subscripted(symbol: str) -> str:
    letter, _, subscript = symbol.partition("_")
    return f"{letter}<sub>{subscript}</sub>" if subscript else letter


def glossary() -> str:
    lines = [
        "# Glossary",
        "",
        "Written by `make docs` from `glossary.toml`, which the page's help also uses.",
    ]
    for topic, its_terms in groupby(terms(), lambda term: term.topic):
        lines += ["", f"## {topic}", "", "| Term | Symbol | Unit | Meaning |", "|---|---|---|---|"]
        lines += [
            f"| {term.term} | {_subscripted(term.symbol)} | {term.unit} | {term.meaning} |"
            for term in its_terms
        ]
    return "\n".join(lines) + "\n"


def validation() -> str:
    sys.path.insert(0, str(ROOT / "tests"))
    import published

    lines = (ROOT / "scripts" / "what_is_checked.md").read_text("utf-8").splitlines()
    for source in published.SOURCES:
        title, _, note = (inspect.getdoc(source) or "").partition("\n\n")
        lines += [
            "",
            f"## {title}",
            "",
            note,
            "",
            "| | Published | Independent | coverlife |",
            "|---|--:|--:|--:|",
        ]
        for figure in source():
            computed = "" if figure.computed is None else f"{figure.computed:g}"
            digits = 5 if figure.computed is None and len(figure.published) > 5 else 4
            lines.append(
                f"| {figure.label} | {figure.published} | {computed} | {significant(figure.ours, digits)} |"
            )
    return "\n".join(lines) + "\n" + _CROSS_VALIDATION.format(scores=BRIDGE_SCORES.read_text("utf-8"))


if __name__ == "__main__":
    for write in (reference, glossary, validation):
        (ROOT / "docs" / f"{write.__name__}.md").write_text(write(), "utf-8")
