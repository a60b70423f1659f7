"""The result of `fit`: the fitted profiles or surveys, lines for a project, and how the table was read."""

from collections.abc import Iterator, Sequence
from statistics import fmean

from coverlife.advice import advise, option
from coverlife.document.parts import Block, Sentence, Table, table_of
from coverlife.errors import listed
from coverlife.inputs.notation import Value, format_number, significant
from coverlife.inputs.units import DIFFUSIVITY, LENGTH, Unit, UnitSystem
from coverlife.measurements import Reading
from coverlife.studies.fit.results import OK, DepthFit, FitResult, Interval, ProfileFit, age_text
from coverlife.views import readable
from coverlife.views.alternatives import grouped
from coverlife.views.fit_charts import charts
from coverlife.views.fit_sheets import sheets

__all__ = ["answer_blocks", "basis_blocks", "charts", "clause_blocks", "sheets"]

_MISSING = "–"
_FEW_PROFILES = 12
_MOST_ROWS = 200
_MOST_REASONS = 12
_MOST_PASTES = 3
_AS_WRITTEN = Unit("")


def answer_blocks(result: FitResult, units: UnitSystem) -> list[Block]:
    if result.carbonation or result.covers:
        depths = [_depth_table(result.carbonation, units)] if result.carbonation else []
        return [*_survey_sentences(result, units), *depths, *_cover_tables(result, units)]
    table = _profiles(result.profiles, units) if _has_few_profiles(result) else _summaries(result, units)
    return [_profile_sentence(result, units), *table]


def clause_blocks(result: FitResult, units: UnitSystem) -> list[Block]:
    """The lines to paste into a project file, a sentence for each so that every renderer keeps them apart."""
    texts = [(fit.group, fit.project_text) for fit in result.carbonation]
    texts = texts or [(fit.group, fit.lines(units)) for fit in result.summaries or result.covers]
    blocks: list[Block] = []
    for group, text in texts if len(texts) <= _MOST_PASTES else ():
        blocks.append(Sentence(f"# For a project file{f': {group}' if group else ''}", "quiet"))
        blocks += [Sentence(line) for line in text.splitlines() if line]
    return blocks


def basis_blocks(result: FitResult, units: UnitSystem) -> list[Block]:
    other = _summaries(result, units) if _has_few_profiles(result) else _profiles(result.profiles, units)
    return [*other, *_ageing(result), *_reading(result.reading), Sentence(result.method, "quiet")]


def _has_few_profiles(result: FitResult) -> bool:
    """Whether the answer's table has a row for each profile, rather than one for each group and age."""
    return len(result.profiles) <= _FEW_PROFILES or not result.summaries


def _profile_sentence(result: FitResult, units: UnitSystem) -> Sentence:
    if not result.summaries:
        return Sentence("No profile gives a usable fit, so there is nothing to carry into a project.", "bad")
    if len(result.summaries) > 1:
        usable = sum(len(summary.profiles) for summary in result.summaries)
        text = advise(
            f"{usable:,} of {len(result.profiles):,} profiles give a usable fit. An apparent diffusion coefficient ",
            "holds only at its own age, so each group and age is summarised separately. To keep one, give ",
            option("where"),
            ".",
        )
        return Sentence(text)
    [summary], unit = result.summaries, DIFFUSIVITY.shown(units)
    count = len(summary.profiles)
    subject = f"the {count:,} usable profiles give a mean" if count > 1 else "the profile gives a"
    diffusion = readable.typeset(f"{_figure(summary.diffusion.mean, unit, 3)} {unit.label}")
    surface = readable.typeset(f"{_figure(summary.surface_chloride.mean, digits=3)} {summary.unit.label}")
    return Sentence(
        f"After {age_text(summary.age)}, {subject} surface chloride content Cs of {surface} "
        f"and an apparent diffusion coefficient Da of {diffusion}."
    )


def _survey_sentences(result: FitResult, units: UnitSystem) -> Iterator[Sentence]:
    """The figures of a survey that has no groups. With groups, the table is the answer."""
    unit = LENGTH.shown(units)

    def length(number: float) -> str:
        return f"{_figure(number, unit, 3)} {unit.label}"

    if len(result.carbonation) == 1:
        [depths] = result.carbonation
        yield Sentence(
            f"The median depth of carbonation is {length(depths.median)}, "
            f"and 5 % of the area is carbonated deeper than {length(depths.depth_at(0.95))}."
        )
    if len(result.covers) == 1:
        [covers] = result.covers
        thin = covers.fifth_percentile
        rest = "" if thin is None else f", and 5 % of the area has less than {length(thin)}"
        yield Sentence(f"The mean cover is {length(covers.cover.mean)}{rest}.")


def _figure(number: float | None, unit: Unit = _AS_WRITTEN, digits: int = 4) -> str:
    return _MISSING if number is None else format_number(unit.from_fixed(number), digits)


def _between(interval: Interval | None, unit: Unit = _AS_WRITTEN) -> str:
    if interval is None:
        return _MISSING
    low, high = interval
    digits = 2 if 0 <= 3 * low < high else 3
    return f"{_figure(low, unit, digits)}{' to ' if low < 0 else '–'}{_figure(high, unit, digits)}"


def _reading(reading: Reading) -> Iterator[Block]:
    places = grouped((reason, where) for where, reason in reading.left_out)
    rows = list(reading.columns[: 4 * _MOST_REASONS])
    rows += [("left out", f"{listed(wheres)}: {reason}") for reason, wheres in places.items()][:_MOST_REASONS]
    if len(places) > _MOST_REASONS:
        rows.append(("left out", "more, which the JSON and .xlsx outputs list in full"))
    rows += [("note", note) for note in reading.notes[:_MOST_REASONS]]
    yield Table(f"How {reading.file} was read", ("What", "Where"), tuple(rows), labels=2)


def _diffusion_unit(units: UnitSystem) -> Unit:
    """A power of ten in every cell would not fit a terminal."""
    return DIFFUSIVITY.shown(units) if units == "us" else Unit("10⁻¹² m²/s", 1e-12)


def _profiles(fits: Sequence[ProfileFit], units: UnitSystem) -> Iterator[Block]:
    unit = _diffusion_unit(units)
    by_unit = grouped((fit.profile.unit.label, fit) for fit in fits[:_MOST_ROWS])
    for label, members in by_unit.items():
        rows = tuple(
            (
                fit.name,
                f"{OK}, {fit.findings[0].name}" if fit.status == OK and fit.findings else fit.status,
                f"{fit.left_out.count('')}/{len(fit.left_out)}",
                _figure(fit.surface_chloride),
                _between(fit.surface_chloride_interval),
                _figure(fit.diffusion, unit),
                _between(fit.diffusion_interval, unit),
                _figure(fit.initial_chloride, digits=3),
                _MISSING if fit.r_squared is None else f"{fit.r_squared:.3f}",
            )
            for fit in members
        )
        columns = ("Profile", "Fit", "Points used", "Cs", "95 % interval", "Da", "95 % interval", "C0", "R²")
        yield Table(
            readable.typeset(f"Profiles: Cs and initial content C0 in {label}, Da in {unit.label}"),
            columns,
            rows,
            labels=2,
        )
    if len(fits) > _MOST_ROWS:
        yield Sentence(
            f"These are the first {_MOST_ROWS} of {len(fits):,} profiles. The saved tables hold them all.",
            "quiet",
        )


def _ageing(result: FitResult) -> Iterator[Block]:
    fits = result.ageing
    columns = {
        "Group": [fit.group for fit in fits],
        "Fit": [fit.status for fit in fits],
        "Profiles": [str(len(fit.profiles)) for fit in fits],
        "Years": [f"{fit.ages[0]:.3g} to {fit.ages[-1]:.3g}" for fit in fits],
        "Exponent": [_figure(fit.exponent, digits=3) for fit in fits],
        "95 % confidence interval": [_between(fit.interval) for fit in fits],
    }
    if fits:
        yield table_of("Ageing exponent", columns, 1 + any(columns["Group"]))


def _summaries(result: FitResult, units: UnitSystem) -> Iterator[Block]:
    unit, summaries = _diffusion_unit(units), result.summaries[:_MOST_ROWS]

    def cov(value: Value) -> str:
        return f"{100 * value.cov:.0f} %" if value.cov else _MISSING

    columns = {
        "Group": [summary.group for summary in summaries],
        "Age": [age_text(summary.age) for summary in summaries],
        "Usable fits": [f"{len(s.profiles)} of {len(s.profiles) + len(s.left_out)}" for s in summaries],
        "Mean Cs": [
            readable.typeset(f"{_figure(s.surface_chloride.mean, digits=3)} {s.unit.label}")
            for s in summaries
        ],
        "COV of Cs": [cov(summary.surface_chloride) for summary in summaries],
        "Mean Da": [_figure(summary.diffusion.mean, unit, 3) for summary in summaries],
        "COV of Da": [cov(summary.diffusion) for summary in summaries],
    }
    if summaries:
        title = readable.typeset(
            f"Surface chloride Cs, and apparent diffusion coefficient Da in {unit.label}"
        )
        yield table_of(title, columns, 1 + any(columns["Group"]))


def _cover_tables(result: FitResult, units: UnitSystem) -> Iterator[Table]:
    unit, fits = LENGTH.shown(units), result.covers[:_MOST_ROWS]
    columns = {
        "Group": [fit.group for fit in fits],
        "Distribution": [fit.cover.family for fit in fits],
        "Readings": [str(len(fit.readings)) for fit in fits],
        "Mean": [_figure(fit.cover.mean, unit, 3) for fit in fits],
        "95 % confidence interval": [_between(fit.mean_interval, unit) for fit in fits],
        "SD": [_figure(fit.cover.sd, unit, 3) for fit in fits],
        "Minimum": [_figure(min(fit.readings), unit, 3) for fit in fits],
        "5 % fractile": [_figure(fit.fifth_percentile, unit, 3) for fit in fits],
    }
    if fits:
        yield table_of(f"Cover, {unit.label}", columns, 1 + any(columns["Group"]))


def _depth_table(fits: Sequence[DepthFit], units: UnitSystem) -> Table:
    length, fits = LENGTH.shown(units), fits[:_MOST_ROWS]

    def shown(number: float | None) -> str:
        return "" if number is None else significant(length.from_fixed(number))

    columns = {
        "Group": [fit.group for fit in fits],
        "Years": [f"{fit.age:g}" if fit.age else "" for fit in fits],
        "Readings": [str(len(fit.readings)) for fit in fits],
        "Mean": [shown(fmean(fit.readings)) for fit in fits],
        "Median": [shown(fit.median) for fit in fits],
        "Maximum": [shown(max(fit.readings)) for fit in fits],
        "95 % fractile": [shown(fit.depth_at(0.95)) for fit in fits],
        f"Median rate, {length.label}/√year": [shown(fit.rate) for fit in fits],
    }
    return table_of(f"Depth of carbonation, {length.label}", columns, int(any(columns["Group"])))
