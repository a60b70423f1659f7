"""The programme as a short PDF, whose first page is signed."""

import datetime
from collections.abc import Iterator
from pathlib import PureWindowsPath

from coverlife._version import __version__
from coverlife.document.parts import (
    Attachment,
    Document,
    Figure,
    GroupTitle,
    Part,
    Section,
    Sentence,
    Signatures,
    Table,
)
from coverlife.inputs import common
from coverlife.inputs.units import UnitSystem
from coverlife.mechanisms.registry import describes_repair
from coverlife.notices import at_level
from coverlife.portfolio.programme.result import ProgrammeResult
from coverlife.project.project import entered, file_name_of, layers_of, resolver_of, text_of, variations_of
from coverlife.studies.preparation import with_sampling_options
from coverlife.views import batch_register, readable, vega, wording
from coverlife.views.programme import answer
from coverlife.views.programme.plots import charts

_CHART_HEIGHT = 135
_NOT_SHOWN = (common.NAME, common.QUANTITY, common.IMPORTANCE, *common.OF_CONSTRUCTION)


def pdf(result: ProgrammeResult, units: UnitSystem) -> bytes:
    from coverlife.views.report.rendering import as_pdf, check_engines

    check_engines()
    return as_pdf(document_of(result, units))


def document_of(result: ProgrammeResult, units: UnitSystem) -> Document:
    project = result.network.project
    figures = {
        name: Figure(chart | {"height": _CHART_HEIGHT})
        for name, chart in charts(result, units).items()
        if not vega.is_flat(chart)
    }

    def shown(*names: str) -> list[Part]:
        return [figures[name] for name in names if name in figures]

    *sentences, by_year = answer.answer_blocks(result, units)
    ids = answer.names(result)
    checks = (wording.notice_sentence(notice, ids) for notice in at_level("check", result.notices))
    basis = (
        Sentence(readable.sentence(notice.text, names=ids)) for notice in at_level("basis", result.notices)
    )
    roles = tuple(
        (role.label, str(entered(project, role) or "")) for role in (common.PREPARED_BY, common.CHECKED_BY)
    )
    failures, never_fit, patching = answer.further_tables(result)
    sections: dict[str, list[Part]] = {
        "Spending and condition": [*shown("spending", "over_target"), patching],
        "Smaller and larger budgets": [answer.budgets_table(result, units), *shown("budgets")],
        "List of works": [table for table in (answer.works_table(result), never_fit, failures) if table.rows],
        "Basis": [
            *answer.method(result),
            *basis,
            *_base_project(result, units),
            *batch_register.blocks(result.network.register),
        ],
    }
    return Document(
        result.name,
        f"coverlife {__version__}, {datetime.date.today().isoformat()}",
        units,
        (*sentences, *checks, by_year, *shown("damaged_area"), Signatures(roles)),
        tuple(Section(title, tuple(parts)) for title, parts in sections.items() if parts),
        (
            Attachment(
                PureWindowsPath(file_name_of(project)).name or "project.toml", text_of(project).encode()
            ),
        ),
        "Programme of works",
        tuple(
            (heading.label, str(given))
            for heading in (common.CLIENT, common.JOB, common.REVISION)
            if (given := entered(project, heading))
        ),
    )


def _base_project(result: ProgrammeResult, units: UnitSystem) -> Iterator[Part]:
    """What the members share: the values that the base enters, the targets, the prices and the treatments."""
    project, register = result.network.project, result.network.register
    base, *alternatives = layers_of(project)
    rows: list[tuple[str, str]] = []
    shared: dict[tuple[str, str], None] = {}
    for index in result.network.job.treatments:
        resolver = resolver_of(project, index)
        rows.append((GroupTitle(project.alternatives[index]), ""))
        for key, used in resolver.in_use().items():
            if (
                used.declared.date
                or used.declared in _NOT_SHOWN
                or used.declared.table == common.CLIENT.table
            ):
                continue
            row = used.declared.label, readable.value(used, units, result.currency)
            if describes_repair(used.declared) or (alternatives and key in alternatives[index].keys):
                rows.append(row)
            elif key in base.keys or used.declared.table in ("cost", "target"):
                shared[row] = None
    yield Table("The base project", ("Input", "Value"), (*shared, *rows), labels=2)
    text = (
        f"The members are those of {PureWindowsPath(register.table.file).name}, whose columns take the place of "
        "the values above. A plain number moves the mean and keeps the scatter. The base project's file is attached."
    )
    as_run = with_sampling_options(project, *result.network.job.job.options)
    if changes := [
        f"{change.key}.{change.part}".rstrip(".") + f": {change.reading}" for change in variations_of(as_run)
    ]:
        text += readable.sentence(f" This run changed it as follows. {'; '.join(changes)}.")
    yield Sentence(text, "quiet")
