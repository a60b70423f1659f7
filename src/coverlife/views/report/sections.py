"""The sections of a report, in order."""

import datetime
from collections.abc import Iterator, Sequence

from coverlife._version import __version__
from coverlife.document.parts import Block, Document, Heading, Part, Section, Sentence, Table, table_of_rows
from coverlife.inputs.case import Case
from coverlife.inputs.common import CLIENT, JOB, REVISION
from coverlife.inputs.units import UnitSystem
from coverlife.labels import Label
from coverlife.project.project import Project, cases
from coverlife.studies.alternative import Alternative
from coverlife.studies.plan import PlanResult, names_without_dates
from coverlife.studies.report import UNTREATED, Calculations
from coverlife.studies.specify import SpecifyResult
from coverlife.views import decision, present, readable, run_charts, wording
from coverlife.views.alternatives import grouped, names_unless_all
from coverlife.views.inspection import charts_of, shared_calibrations, shared_cross_validations
from coverlife.views.report.basis import inputs, limits
from coverlife.views.report.equations import equations, method
from coverlife.views.report.first_page import figures, first_page, picture, profile_charts
from coverlife.views.report.record import Record, repeating
from coverlife.views.report.worked import worked

_LEGEND_WIDTH = 36  # characters that a chart's legend shows
_LONGEST_NAME = 56


def _short_labels(labels: list[Label]) -> dict[Label, Label]:
    """Long names are numbered, since they get cut and may then look alike. The inputs give them in full."""
    zones = _short_names([label.zone for label in labels])
    alternatives = _short_names([label.alternative for label in labels])
    return {
        label: Label.of(label.name, zones[label.zone], alternatives[label.alternative]) for label in labels
    }


def _short_names(repeated: list[str]) -> dict[str, str]:
    names = list(dict.fromkeys(repeated))
    if len(names) == 1 or max(map(len, names)) <= _LEGEND_WIDTH:
        return {name: name for name in names}
    return {
        name: f"{number}. {name[:_LONGEST_NAME].rstrip()}…"
        if len(name) > _LONGEST_NAME
        else f"{number}. {name}"
        for number, name in enumerate(names, 1)
    }


def document_of(project: Project, studies: Calculations, record: Record) -> Document:
    units = record.units
    if isinstance(studies.run, PlanResult):
        studies = studies.renamed(names_without_dates(studies.run.alternatives))
    short_names = _short_labels([alternative.label for alternative in studies.reported.alternatives])
    studies = studies.renamed(short_names)
    alternatives = studies.reported.alternatives
    # A specification's own basis comes last and wins. It has no results where nothing can be issued.
    topics = present.basis_by_topic(studies.run, units)
    if studies.specified:
        topics |= present.basis_by_topic(studies.specified, units)
    # By the names that report.sections chooses them by. Most are generators, so one that is left out costs nothing.
    parts = {
        "specification": specification(studies, units),
        "inspection": inspection(alternatives, cases(project), topics["inspection"], units),
        "results": results(studies, topics["results"], units),
        "cost": topics["cost"],
        "sensitivity": sensitivity(studies, units),
        "inputs": [*_shortened(short_names), *inputs(alternatives, units)],
        "project": repeating(record, with_listing="project" in studies.named_sections),
        "equations": equations(alternatives),
        "method": method(studies.run.alternatives, topics["method"]),
        "worked": worked(studies.worked_out, alternatives, units),
    }

    def section(title: str, *names: str, is_appendix: bool = False) -> Section:
        chosen = tuple(part for name in names if name in studies.sections for part in parts[name])
        return Section(title, chosen, is_appendix)

    used = [alternative.case for alternative in studies.run.alternatives]
    sections = (
        section("Specification", "specification"),
        section("Inspection", "inspection"),
        section("Results", "results"),
        section("Life-cycle cost", "cost"),
        section("Sensitivity", "sensitivity"),
        section("Inputs", "inputs"),
        Section(
            "Assumptions and sources", tuple(limits(used, studies.notices, present.names(studies.reported)))
        ),
        section("Repeating the calculation", "project"),
        section("Equations and method", "equations", "method", is_appendix=True),
        section("Worked calculation", "worked", is_appendix=True),
    )
    return Document(
        studies.run.name,
        f"coverlife {__version__}, {datetime.date.today().isoformat()}",
        units,
        tuple(first_page(studies, units)),
        tuple(section for section in sections if section.parts),
        record.attachments,
        f"Calculation report: {studies.question}" if studies.is_answered else "Calculation report",
        tuple(
            (heading.label, used[0].word(heading))
            for heading in (CLIENT, JOB, REVISION)
            if heading in used[0]
        ),
    )


def _shortened(short_names: dict[Label, Label]) -> Iterator[Table]:
    if rows := tuple((short, full) for full, short in short_names.items() if "…" in short):
        yield Table("Names that were shortened", ("In this report", "In full"), rows, 2)


def specification(studies: Calculations, units: UnitSystem) -> Iterator[Part]:
    result = studies.specification
    if not isinstance(result, SpecifyResult):
        return
    if not studies.specified:  # the first page gives a repair plan instead
        yield from present.answer(result, units)
    for block in present.clause(result, units):
        yield Heading(block.text) if isinstance(block, Sentence) and block.tone == "good" else block
    topics = present.basis_by_topic(result, units)
    yield Heading("Basis of the specification, which is not part of the clause")
    yield Sentence(
        "The calculated cover is the mean that just passes every target at the design life. The nominal cover "
        "is that, rounded up, or the code's if that is more. It replaces the cover that was entered. The limits "
        "on the cover and the concrete allow no more scatter than the calculation assumes."
    )
    yield from topics["specification"]
    if "inputs" not in studies.sections:
        yield from topics["inputs"]


def inspection(
    alternatives: Sequence[Alternative], entered: Sequence[Case], tables: Sequence[Block], units: UnitSystem
) -> Iterator[Part]:
    """`entered` holds each alternative as it was before the inspection."""
    users = grouped(
        (
            (used.declared.label, readable.value(case.inputs[key], units), readable.value(used, units)),
            alternative.label,
        )
        for alternative, case in zip(alternatives, entered, strict=True)
        for key, used in alternative.case.inputs.items()
        if (used.origin == "fitted" or used.unscaled) and key in case.inputs
    )
    rows = [
        {
            "Input": label,
            "As entered": before,
            "Used": after,
            "Only for": names_unless_all(names, alternatives),
        }
        for (label, before, after), names in users.items()
    ]
    yield from tables
    if rows:
        yield table_of_rows("Inputs that the inspection replaces", rows, labels=4)
    yield from figures(
        charts_of([*shared_cross_validations(alternatives), *shared_calibrations(alternatives)], units)
    )


def results(studies: Calculations, tables: Sequence[Block], units: UnitSystem) -> Iterator[Part]:
    yield Sentence(
        "The service life is the time from first exposure until the probability first exceeds the target. The "
        "median life is the time until it reaches 50 %. The life at mean values takes no account of scatter, "
        "and is no guide to a small probability."
    )
    if isinstance(studies.run, PlanResult):
        yield Sentence(
            "Each treatment is tried in every whole year from today, with its depths, prices and interval as "
            "entered. The figures are for its best year or, if no year passes, for the year in which it comes "
            "nearest to passing. The costs in other years are estimates from a small sample."
        )
    yield from tables
    charts = profile_charts(studies, units)
    if studies.question in ("cost ranking", "repair plan"):
        # The first page may have drawn the costs, which leaves the probabilities to be drawn here.
        charts.insert(
            0, run_charts.reliability_chart([(run.label, run) for run in decision.leading(studies.run)])
        )
    on_first_page = picture(studies, units)
    yield from figures(chart for chart in charts if chart != on_first_page)


def sensitivity(studies: Calculations, units: UnitSystem) -> Iterator[Part]:
    result = studies.sensitivity
    if result is None:
        return
    if isinstance(result, str):
        yield Sentence(readable.sentence(result))
        return
    labels = [alternative.label for alternative in result.alternatives]
    if labels == [UNTREATED]:
        yield Sentence("This section is for the structure without treatment.")
    elif len(labels) < len(studies.reported.alternatives):
        yield Sentence(f"This section is for {wording.listed(labels)}.")
    yield from present.answer(result, units)
    if "sensitivity" in studies.named_sections:
        yield from present.basis(result, units)
    remarks = dict.fromkeys(remark.text for case in result.alternatives for remark in case.remarks)
    text = (
        "A share of the variance is the first-order Sobol index of the logarithm of the time. Each life is for one "
        "input held at that percentile. The lives come from smaller samples than the results, which govern."
    )
    yield Sentence(" ".join((text, *map(readable.sentence, remarks))), "quiet")
