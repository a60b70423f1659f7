"""Any result as text, HTML, charts or files.

Each kind of result has a view: a module of this package that is named after it, as `views.run` is after
`RunResult`. Its functions all take the result and the system of units. They are `answer_blocks`, `charts` and
`sheets`, and perhaps `basis_blocks` or `basis_by_topic`, `clause_blocks`, `inputs_table`, `main_chart`,
`names` and `pdf`.
A view with only one level has `blocks` in place of `answer_blocks`.
"""

import importlib
import os
from pathlib import Path
from types import ModuleType
from typing import Any

from coverlife.document.parts import Block, Chart, Sentence
from coverlife.errors import InputError, Problem, quoted, refuse
from coverlife.inputs.units import UnitSystem
from coverlife.notices import Level, at_level
from coverlife.studies.result import Result
from coverlife.tables.atomic import write_atomically
from coverlife.tables.write import TABLE_SUFFIXES, Sheet, write_table
from coverlife.views import engines, vega
from coverlife.views.alternatives import own_names
from coverlife.views.wording import notice_sentence

PICTURE_SUFFIXES = (".png", ".svg", ".pdf")


def _view(result: Result) -> ModuleType:
    return importlib.import_module(f"coverlife.views.{type(result).__name__.removesuffix('Result').lower()}")


def answer(result: Result, units: UnitSystem) -> list[Block]:
    """The decision's sentences, and then one table, with the passing options first."""
    view = _view(result)
    return list((view.answer_blocks if hasattr(view, "answer_blocks") else view.blocks)(result, units))


def clause(result: Result, units: UnitSystem) -> list[Block]:
    """The text to paste elsewhere: a specification's clause, or a fit's lines for a project file."""
    view = _view(result)
    return list(view.clause_blocks(result, units)) if hasattr(view, "clause_blocks") else []


def basis(result: Result, units: UnitSystem, *, with_inputs: bool = True) -> list[Block]:
    """All that a checker wants and the answer leaves out, apart from the notices."""
    view = _view(result)
    found = list(view.basis_blocks(result, units)) if hasattr(view, "basis_blocks") else []
    found += [block for topic in basis_by_topic(result, units).values() for block in topic]
    return found + (inputs(result, units) if with_inputs else [])


def basis_by_topic(result: Result, units: UnitSystem) -> dict[str, list[Block]]:
    """The basis of a run, a plan or a specification, by a report's sections. It leaves out the table of `inputs`."""
    view = _view(result)
    return dict(view.basis_by_topic(result, units)) if hasattr(view, "basis_by_topic") else {}


def inputs(result: Result, units: UnitSystem, *, with_keys: bool = False) -> list[Block]:
    """The table of every input and its origin, for a result that has one."""
    view = _view(result)
    return [view.inputs_table(result, units, with_keys=with_keys)] if hasattr(view, "inputs_table") else []


def has_basis(result: Result) -> bool:
    view = _view(result)
    return (
        hasattr(view, "basis_blocks")
        or hasattr(view, "basis_by_topic")
        or bool(at_level("basis", result.notices))
    )


def main_chart(result: Result, units: UnitSystem) -> Chart | None:
    """The answer's one picture. Unless the view chooses another, it is the first of its charts."""
    view = _view(result)
    if hasattr(view, "main_chart"):
        chart: Chart | None = view.main_chart(result, units)
        return chart
    return next(iter(charts(result, units).values()), None)


def blocks(result: Result, units: UnitSystem) -> list[Block]:
    """Everything but the notices, for a reader who wants no levels."""
    return [*answer(result, units), *clause(result, units), *basis(result, units)]


def charts(result: Result, units: UnitSystem) -> dict[str, Chart]:
    """The charts that show something. One whose lines are all flat is drawn only by name, or if there is no other."""
    drawn: dict[str, Chart] = _view(result).charts(result, units)
    return {name: chart for name, chart in drawn.items() if not vega.is_flat(chart)} or drawn


def sheets(result: Result, units: UnitSystem) -> list[Sheet]:
    return list(_view(result).sheets(result, units))


def _one_chart(result: Result, name: str | None, units: UnitSystem) -> Chart:
    drawn = charts(result, units) if name is None else _view(result).charts(result, units)
    if not drawn:
        raise refuse("There is nothing to chart in this result.")
    if name is not None and name not in drawn:
        raise refuse(f"There is no chart called {quoted(name)}.", f"Choose from {', '.join(drawn)}.")
    return vega.side_by_side(list(drawn.values())) if name is None else drawn[name]


def altair_chart(result: Result, name: str | None, units: UnitSystem) -> Any:
    import altair

    # Vega stacks legends by this setting, but Altair's schema does not know it.
    legend = {key: value for key, value in vega.THEME["legend"].items() if key != "layout"}
    return altair.Chart.from_dict(
        _one_chart(result, name, units) | {"config": vega.THEME | {"legend": legend}}
    )


def picture(chart: Chart, suffix: str) -> bytes:
    """A chart as the content of a .png, .svg or .pdf file."""
    return engines.chart_file(vega.themed(chart), suffix)


def check_suffix(path: str | os.PathLike[str], allowed: tuple[str, ...]) -> str:
    suffix = Path(path).suffix.lower()
    if suffix not in allowed:
        fix = f"End its name in {', '.join(allowed[:-1])} or {allowed[-1]}."
        raise InputError(Problem("This kind of file cannot be written here.", fix, file=os.fspath(path)))
    return suffix


def save(result: Result, path: str | os.PathLike[str], units: UnitSystem) -> None:
    suffix = check_suffix(path, (*TABLE_SUFFIXES, *PICTURE_SUFFIXES))
    if suffix in TABLE_SUFFIXES:
        write_table(path, sheets(result, units))
    elif suffix == ".pdf" and hasattr(_view(result), "pdf"):
        write_atomically(path, _view(result).pdf(result, units))
    else:
        write_atomically(path, picture(_one_chart(result, None, units), suffix))


def names(result: Result) -> set[str]:
    """The user's own names in a result, for `readable.sentence` to leave alone."""
    view = _view(result)
    return (
        set(view.names(result)) if hasattr(view, "names") else own_names(getattr(result, "alternatives", ()))
    )


def _notices(level: Level, result: Result) -> list[Block]:
    own = names(result)
    return [notice_sentence(notice, own) for notice in at_level(level, result.notices)]


def as_text(result: Result, units: UnitSystem, *, details: bool = False) -> str:
    from coverlife.views import terminal

    shown = [*answer(result, units), *_notices("check", result), *clause(result, units)]
    if details:
        shown += [*basis(result, units), *_notices("basis", result)]
    elif has_basis(result):
        shown.append(
            Sentence("For the full results and their basis, print this result's details().", "quiet")
        )
    return terminal.as_text(getattr(result, "name", ""), shown)


def as_html(result: Result, units: UnitSystem) -> str:
    from coverlife.views import notebook

    shown = [*answer(result, units), *_notices("check", result), *clause(result, units)]
    folded = [*basis(result, units), *_notices("basis", result)]
    return notebook.as_html(getattr(result, "name", ""), shown, folded)
