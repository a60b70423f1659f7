"""The sections of a report, in order."""

import datetime
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from coverlife._version import __version__
from coverlife.document.parts import (
    Chart,
    Document,
    Figure,
    Heading,
    Part,
    Section,
    Sentence,
    Table,
    table_of_rows,
)
from coverlife.inputs.case import Case
from coverlife.inputs.common import CLIENT, JOB, REVISION
from coverlife.inputs.units import UnitSystem
from coverlife.labels import Label
from coverlife.project.project import Project, cases
from coverlife.studies.alternative import Alternative
from coverlife.studies.limit_state import LimitState
from coverlife.studies.plan import PlanResult
from coverlife.studies.report import Calculations
from coverlife.studies.run import RunResult
from coverlife.studies.sensitivity import SensitivityResult
from coverlife.studies.specify import SpecifyResult
from coverlife.views import decision, plan, run, run_charts, specify, wording
from coverlife.views import sensitivity as sensitivity_view
from coverlife.views.alternatives import Outcome, by_limit_state, calendar_of, grouped, table_by_alternative
from coverlife.views.cost import cost_charts, cost_tables
from coverlife.views.inspection import (
    charts_of,
    inspection_tables,
    shared_calibrations,
    shared_cross_validations,
)
from coverlife.views.report.basis import inputs, limits
from coverlife.views.report.equations import equations, method
from coverlife.views.report.first_page import clauses, first_page, has_clause
from coverlife.views.report.record import Record, repeating
from coverlife.views.report.worked import worked

_LEGEND_WIDTH = 36  # characters that a chart's legend shows
_LONGEST_NAME = 56
_CHART_HEIGHT = 190
_MOST_CHARTED = 2  # alternatives whose sensitivity is drawn as well as tabulated
_SHARES_OF_LIFE = (0.1, 0.2, 0.4, 0.6, 0.8, 1.0, 1.5, 2.0)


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
    as_named, units = (studies.specified or studies.run).alternatives, record.units
    studies = studies.renamed(_short_labels([alternative.label for alternative in as_named]))
    alternatives = studies.run.alternatives
    used = [alternative.case for alternative in alternatives]
    # By the names that report.sections chooses them by. Each is a generator, so one that is left out costs nothing.
    body = {
        "specification": ("Specification", specification(studies, units)),
        "inspection": ("Inspection", inspection(alternatives, cases(project), units)),
        "repairs": ("The year of each treatment", treatments(studies.run)),
        "results": ("Results", results(studies.run, units)),
        "cost": ("Life-cycle cost", cost(studies.run)),
        "inputs": ("Inputs", inputs(as_named, units)),
    }
    appendices = {
        "equations": ("Equations", equations((studies.specified or studies.run).alternatives)),
        "method": ("Method and sampling error", method(alternatives, units)),
        "sensitivity": ("Sensitivity", sensitivity(studies.sensitivity, units)),
        "worked": (
            "Worked calculation",
            worked([run for run in alternatives if (run.zone, run.name) in studies.in_detail], units),
        ),
        "project": ("Repeating this calculation", repeating(record)),
    }
    sections = [Section("Warnings, assumptions and limits", tuple(limits(used, studies.notices)))]
    for name, (title, parts) in (body | appendices).items():
        if name in studies.sections:
            sections.append(Section(title, tuple(parts), name in appendices))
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


def _figures(charts: Iterable[Chart]) -> list[Figure]:
    return [Figure(chart | {"height": _CHART_HEIGHT}) for chart in charts]


def treatments(result: RunResult) -> Iterator[Part]:
    if isinstance(result, PlanResult):
        yield Sentence(
            "The best year for each treatment is sought among the whole years from today, with its depths, prices and "
            "interval as entered. The rest of this report is for that year; or, if no year passes, for the year in "
            "which it comes nearest. The chart's costs are estimates from a small sample."
        )
        if plan.has_costs_by_year(result):
            yield Figure(plan.cost_by_year_chart(result))


def results(result: RunResult, units: UnitSystem) -> Iterator[Part]:
    alternatives, drawn = result.alternatives, decision.leading(result)
    yield Sentence(
        "The service life is the time from first exposure until the probability first exceeds the target. The "
        "median life is the time until it reaches 50 %. The life at mean values takes no account of scatter, "
        "and is no guide to a small probability. Lives are in years."
    )
    for rows in by_limit_state(decision.ranked(result)).values():
        yield run.verdict_table(rows)
        yield _by_year(rows)
    yield from run.life365_tables(alternatives)
    periods = list(run.propagation_tables(alternatives))
    yield from periods
    if any(alternative.variables for alternative in alternatives):
        yield from _figures([run_charts.beta_chart([(leading.label, leading) for leading in drawn])])
    yield from _figures(run_charts.overview_charts(drawn, units).values())
    if periods:
        yield from _figures([run_charts.propagation_chart(alternatives)])


def _by_year(rows: Sequence[Outcome]) -> Table:
    """The probability in a few years, from today to twice the design life."""
    life = max(alternative.design_life for alternative, _ in rows)
    today = min(alternative.case.today for alternative, _ in rows)
    calendar = calendar_of(alternative for alternative, _ in rows)
    candidates = {math.ceil(today), *(max(round(share * life), 1) for share in _SHARES_OF_LIFE)}
    years = sorted(year for year in candidates if year >= max(today, 1))
    cells = [
        (
            alternative.label,
            {calendar.date(year).capitalize(): _in_year(alternative, state, year) for year in years},
        )
        for alternative, state in rows
    ]
    return table_by_alternative(f"Probability that {wording.EVENTS[rows[0][1].name]}", cells)


def _in_year(alternative: Alternative, state: LimitState, year: int) -> str:
    if year > len(state.curve.years):
        return ""
    probability = state.curve.probability[year - 1]
    if probability in (0, 1) and alternative.variables:  # samples cannot show certainty
        return "≈ 100 %" if probability else "≈ 0"
    return wording.percent(probability)


def cost(result: RunResult) -> Iterator[Part]:
    if charts := cost_charts(result):
        yield from cost_tables(decision.ranked(result))
        yield Figure(charts.pop("cost"))
        yield from _figures(charts.values())


def inspection(
    alternatives: Sequence[Alternative], written: Sequence[Case], units: UnitSystem
) -> Iterator[Part]:
    """The section on the inspection. `written` holds each alternative as it was before the inspection."""
    if not any(alternative.inspection for alternative in alternatives):
        return
    users = grouped(
        ((used.declared.label, case.inputs[key].text(units, 4), used.text(units, 4)), alternative.label)
        for alternative, case in zip(alternatives, written, strict=True)
        for key, used in alternative.case.inputs.items()
        if (used.origin == "fitted" or used.unscaled) and key in case.inputs
    )
    all_share = all(len(names) == len(alternatives) for names in users.values())
    rows = [
        {
            "Alternative": "" if all_share else "; ".join(names),
            "Input": label,
            "As written": before,
            "Used": after,
        }
        for (label, before, after), names in users.items()
    ]
    if rows:
        yield table_of_rows("Inputs that the inspection replaces", rows, labels=4)
    yield from inspection_tables(alternatives, units)
    yield from _figures(
        charts_of([*shared_cross_validations(alternatives), *shared_calibrations(alternatives)], units)
    )


def specification(studies: Calculations, units: UnitSystem) -> Iterator[Part]:
    """The section on the specification. It omits a lone alternative's clause, which is on the first page."""
    result = studies.specification
    if isinstance(result, SpecifyResult):
        yield Sentence(
            "The calculated cover is the mean that just meets every target at the design life. The nominal cover "
            "is that, rounded up, or the code's if that is more; it takes the place of the cover in the project's "
            "file. The limits on the cover and the concrete allow no more scatter than the calculation assumes."
        )
        if specify.has_zones(result):
            yield from specify.alternatives_compared(result, units)
        if not has_clause(studies):
            yield from clauses(result, units)
        yield from specify.assumptions(result, units)


def sensitivity(result: SensitivityResult | str | None, units: UnitSystem) -> Iterator[Part]:
    if result is None:
        return
    if isinstance(result, str):
        yield Sentence(result)
        return
    yield Sentence(
        "A first-order Sobol index is the share of the variance that knowing one input exactly would remove. "
        "The total index adds its interactions with the others. Bentz's share comes from a linearisation at "
        "the means. The lives here come from smaller runs of sampling, whatever the project's method, "
        "so they can differ from the results, which govern."
    )
    said: set[str] = set()
    for alternative in result.alternatives:
        if len(result.alternatives) > 1:
            yield Heading(alternative.label)
        distinct = tuple(state for state in alternative.limit_states if not state.is_shifted)
        alone = SensitivityResult(result.name, (replace(alternative, limit_states=distinct),))
        for block in sensitivity_view.blocks(alone, units):
            if not (isinstance(block, Sentence) and block.tone == "quiet" and block.text in said):
                yield block
            said |= {block.text} if isinstance(block, Sentence) else set()
        yield from (Sentence(remark.text, "quiet") for remark in alternative.remarks)
        if len(result.alternatives) <= _MOST_CHARTED:
            charts = sensitivity_view.charts(alone, units)
            tornadoes = (chart for name, chart in charts.items() if name.startswith("tornado"))
            yield from (Figure(chart | {"height": 0.75 * chart["height"]}) for chart in tornadoes)
