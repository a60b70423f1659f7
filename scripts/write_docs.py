"""Writes docs/reference.md from the input declarations, and docs/validation.md from the published cases."""

import inspect
import sys
from pathlib import Path

from coverlife.inputs.declaration import Input
from coverlife.inputs.presets import MARKS
from coverlife.inputs.ranges import range_text
from coverlife.project.schema import INPUTS, PRESETS, TABLES
from coverlife.views.wording import significant

ROOT = Path(__file__).parents[1]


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


def validation() -> str:
    sys.path.insert(0, str(ROOT / "tests"))
    import published

    lines = [
        "# Validation",
        "",
        "Written by `make docs` from `tests/published.py`, whose every row is a test. *Independent* values come from",
        "separate calculations of the same equations: large Monte Carlo runs, finite differences and OpenTURNS.",
        "Where a publication differs from them, the tests hold the independent value. Nothing is tuned.",
        "[Models](models.md) lists the studies and the other checks.",
    ]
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
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    for write in (reference, validation):
        (ROOT / "docs" / f"{write.__name__}.md").write_text(write(), "utf-8")
