"""The first page, which is for the client: the decision, one table, one picture, any checks, and room to sign."""

from collections.abc import Iterable, Iterator

from coverlife.document.parts import Chart, Figure, Part, Sentence, Signatures
from coverlife.inputs.common import CHECKED_BY, PREPARED_BY
from coverlife.inputs.units import UnitSystem
from coverlife.notices import at_level
from coverlife.studies.alternative import Alternative
from coverlife.studies.report import Calculations
from coverlife.studies.samples import overview
from coverlife.views import present, readable, vega, wording
from coverlife.views.plots import band_charts

_PICTURE_HEIGHT, _CHART_HEIGHT = 220, 150  # on the first page, and on the others


def first_page(studies: Calculations, units: UnitSystem) -> Iterator[Part]:
    yield from present.answer(studies.reported, units)
    yield from figures([picture(studies, units)], _PICTURE_HEIGHT)
    if isinstance(studies.specification, str):
        yield Sentence(readable.sentence(studies.specification), "unsure")
    names = present.names(studies.reported)
    yield from (wording.notice_sentence(notice, names) for notice in at_level("check", studies.notices))
    yield Sentence(_footnote(studies), "quiet")
    case = studies.run.alternatives[0].case
    yield Signatures(tuple((role.label, case.word(role)) for role in (PREPARED_BY, CHECKED_BY)))


def picture(studies: Calculations, units: UnitSystem) -> Chart | None:
    """Where the probability never leaves zero, the depth that the attack reaches still shows the margin."""
    main = present.main_chart(studies.reported, units)
    return main if main and not vega.is_flat(main) else next(iter(profile_charts(studies, units)), None)


def profile_charts(studies: Calculations, units: UnitSystem) -> list[Chart]:
    """The chloride or the carbonation in what is worked out, in the colours that it has in the other charts."""
    named = [(run.label, band) for run in studies.worked_out if (band := overview(run.case))]
    return list(band_charts(named, units, [run.label for run in studies.reported.alternatives]).values())


def _inspected(run: Alternative) -> str:
    """A sentence on what was measured, such as "8 cores and 80 readings"."""
    if run.inspection is None or run.zone:  # each zone has its own
        return ""
    sources = dict.fromkeys(used.source for found in run.inspection.findings for used in found.inputs)
    when = f" {run.case.calendar.when(run.inspection.age)}" if run.inspection.age else ""
    return f"Measured{when}: {readable.sentence(wording.listed(list(sources)))}. " if sources else ""


def _footnote(studies: Calculations) -> str:
    first = studies.run.alternatives[0]
    has_clause = studies.specified and any(found.is_issued for found in studies.specified.specifications)
    return (
        _inspected(first)
        + "A probability is the expected share of the area that is affected. "
        + (
            "Damage means that the cover has cracked, or worse. "
            if first.cracking and first.case.today
            else ""
        )
        + ("Section 1 gives the clause for the contract. " if has_clause else "")
        + "The pages that follow give the basis of this result, with its assumptions."
    )


def figures(charts: Iterable[Chart | None], height: int = _CHART_HEIGHT) -> list[Figure]:
    """The charts that show something, at a height that suits a page. Bars keep the height that their names need."""
    return [
        Figure(chart | {"height": height} if chart["height"] == vega.HEIGHT else chart)
        for chart in charts
        if chart and not vega.is_flat(chart)
    ]
