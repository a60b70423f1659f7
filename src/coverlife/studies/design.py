"""The `design` study: the mean of one input that just meets a target, and the design chart."""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from coverlife.advice import advise, option, remedy
from coverlife.errors import InputError, located, quoted, refuse
from coverlife.inputs import common
from coverlife.inputs.declaration import Input
from coverlife.inputs.notation import Value
from coverlife.mechanisms.registry import CRACKING, describes_repair, mechanism_of
from coverlife.notices import Notice, as_json, grave, said_once
from coverlife.numerics import Array
from coverlife.probability.curve import beta_of
from coverlife.probability.events import Progress
from coverlife.project.project import Project, labels_of, resolver_of
from coverlife.project.schema import LIMIT_STATES, split_key
from coverlife.studies import methods
from coverlife.studies.alternative import Alternative, assess
from coverlife.studies.checks import CONSERVATIVE, UNCONSERVATIVE, levelled, without_price_checks
from coverlife.studies.model import Model
from coverlife.studies.preparation import PreparedCase, prepared_case, with_sampling_options
from coverlife.studies.result import Result, progress_of_part
from coverlife.studies.run import ranked_by_cost, runs_to_dict
from coverlife.studies.search import DesignVariable, NoEffectError, Requirement, Search
from coverlife.studies.verdict import reason_for_no_verdict

_TOO_THICK = "required-cover-very-thick"
_LIVES = (25.0, 50.0, 100.0)
_FACTORS = np.geomspace(0.25, 4, 7)
_CHART_SAMPLES = {"lines": 1024, "sobol": 8192}


@dataclass(frozen=True)
class DesignChart:
    """`covers[line][point]` is a mean in mm, or None where no valid cover just meets the target."""

    quality: Input  # the diffusion coefficient, or its like in another mechanism
    design_lives: tuple[float, ...]
    qualities: tuple[float, ...]
    covers: tuple[tuple[float | None, ...], ...]

    def to_dict(self) -> dict[str, Any]:
        lines = zip(self.design_lives, self.covers, strict=True)
        return {
            self.quality.name: list(self.qualities),
            "lines": [{"design_life": life, "cover": list(covers)} for life, covers in lines],
        }


def design_chart(project: Project, index: int, limit_state: str, progress: Progress | None) -> DesignChart:
    """The required cover against the concrete's quality, with a line for each design life.

    One run gives the probability at every design life, so the lines share their runs. Covers are good to about 1 %.
    """
    case = prepared_case(project, index).case
    quality = mechanism_of(case.model).quality(case)
    if quality is None:
        raise refuse(f"The {case.model} model has no design chart.", "Leave the chart out.", "model")
    variable = DesignVariable.of(project, index, quality)
    lives = np.union1d(_LIVES, [case.number(common.DESIGN_LIFE)])
    project = project.set({common.HORIZON.key: Value(float(lives[-1]), "years")})
    if case.word(common.METHOD) in _CHART_SAMPLES and case.target(limit_state) >= 0.02:
        project = project.set({common.SAMPLES.key: _CHART_SAMPLES[case.word(common.METHOD)]})
    qualities = [value for value in (variable.start * _FACTORS).tolist() if variable.is_valid(value)]
    columns = []
    for done, value in enumerate(qualities, 1):
        columns.append(
            _required_covers(
                DesignVariable.of(project.set(variable.setting(value)), index, common.COVER),
                limit_state,
                lives,
            )
        )
        if progress:
            progress(done / len(qualities))
    return DesignChart(quality, tuple(lives.tolist()), tuple(qualities), tuple(zip(*columns, strict=True)))


def _required_covers(variable: DesignVariable, limit_state: str, lives: Array) -> list[float | None]:
    """For each design life, the cover that just meets the target, by the secant method on ln(cover)."""
    event, margins = LIMIT_STATES.index(limit_state), {}

    def measure(log_cover: float) -> None:
        try:
            model = Model(variable.at(float(np.exp(log_cover))).case)
            betas = beta_of(methods.estimates(model)[event].curve.at(lives))
        except InputError:  # so thin a cover contradicts what was observed
            return
        exact = np.log(max(model.deterministic[event], 1e-9) / lives)
        margins[log_cover] = np.clip(
            betas - beta_of(model.case.target(limit_state)) if model.joint else exact, -6, 6
        )

    def crossing(line: int) -> float | None:
        known = [(x, margins[x][line]) for x in sorted(margins) if not np.isnan(margins[x][line])]
        for (before, below), (after, above) in pairwise(known):
            if below < 0 <= above:
                # The two points nearest the target give a better slope than the ends of the bracket.
                (x, at_x), (other, at_other) = sorted(known, key=lambda point: abs(point[1]))[:2]
                secant = x + (other - x) * at_x / (at_x - at_other) if at_x != at_other else after
                return float(
                    secant if before < secant < after else before + (after - before) * below / (below - above)
                )
        return None

    low, high = np.log(variable.valid_range())
    for log_cover in np.linspace(low + 1e-9, high - 1e-9, 5):
        measure(log_cover)
    for line in range(len(lives)):
        for _ in range(5):
            guess = crossing(line)
            if guess is None or min(abs(margin[line]) for margin in margins.values()) < 0.04:
                break
            measure(guess)
    return [None if (found := crossing(line)) is None else float(np.exp(found)) for line in range(len(lives))]


@dataclass(frozen=True, eq=False, repr=False)
class DesignResult(Result):
    """`alternatives` are the runs of the project as entered. `required` and any `design_charts` are in their order."""

    name: str
    alternatives: tuple[Alternative, ...]
    required: tuple[Requirement, ...]
    design_charts: tuple[DesignChart, ...] = ()

    @property
    def notices(self) -> tuple[Notice, ...]:
        return said_once(self._notices())

    def _notices(self) -> dict[str, tuple[Notice, ...]]:
        """By label. A doubt that a result is unconservative is no check where there is nothing to build anyway."""
        found: dict[str, tuple[Notice, ...]] = {}
        checks: set[Notice] = set()
        for alternative, required in zip(self.alternatives, self.required, strict=True):
            notices = found[alternative.label] = _notices(alternative, required)
            is_too_thick = any(notice.code == _TOO_THICK for notice in notices)
            settled = (
                UNCONSERVATIVE - CONSERVATIVE - {_TOO_THICK}
                if is_too_thick or required.status == "no value meets"
                else set()
            )
            checks.update(notice for notice in notices if notice.code not in settled)
        return {label: levelled(notices, checks) for label, notices in found.items()}

    def to_dict(self) -> dict[str, Any]:
        listed = runs_to_dict(self.name, self.alternatives)
        for entry, notices, required in zip(
            listed["alternatives"], self._notices().values(), self.required, strict=True
        ):
            entry |= {"required": required.to_dict(), **as_json(notices)}
        for entry, chart in zip(listed["alternatives"], self.design_charts, strict=False):
            entry["design_chart"] = chart.to_dict()
        return listed


def _notices(entered: Alternative, required: Requirement) -> tuple[Notice, ...]:
    practical = required.practical.notices if required.practical else ()
    new = (
        notice.prefixed("At the practical value: ")
        for notice in practical
        if notice not in entered.notices and notice.severity != "note"
    )
    return (*entered.notices, *required.method_notices, *required.cover_notices(entered.case), *new)


def design(
    project: Project,
    solve: str = common.COVER.key,
    *,
    limit_state: str = "initiation",
    chart: bool = False,
    method: str | None = None,
    samples: int | None = None,
    seed: int | None = None,
    progress: Progress | None = None,
) -> DesignResult:
    """The mean of the input `solve` at which the target is just met at the design life.

    Its SD or COV stays as entered. `chart` adds the required cover against the concrete's quality.
    """
    declared = _solvable_input(solve)
    if limit_state not in LIMIT_STATES:
        raise refuse(
            f"{quoted(limit_state)} is not a limit state.",
            "Use initiation or cracking.",
            option("limit_state"),
        )
    project, count = with_sampling_options(project, method, samples, seed), len(labels_of(project))
    variables = _design_variables(project, declared)
    runs, charts = [], []
    found: dict[int, Requirement] = {}
    for index in range(count):
        share, variable = progress_of_part(progress, index, count), variables.get(index)
        prepared = variable.at_start() if variable else prepared_case(project, index)
        with located(alternative=prepared.label, file=prepared.file):
            _check_answerable(prepared, limit_state, declared.key)
            if variable:
                found[index] = Search(
                    variable, limit_state, progress_of_part(share, 0, 1 + chart)
                ).requirement()
            runs.append(_run_as_entered(project, index, variable, found.get(index)))
            if chart:
                lacks_input = variable and not _is_complete(project, index)
                charted = variable.project if variable and lacks_input else project
                charts.append(design_chart(charted, index, limit_state, progress_of_part(share, 1, 2)))
    example = next(iter(found.values()))
    no_effect = Requirement(
        example.input, example.unit, limit_state, "no effect", None, example.searched, example.resolved
    )
    required = tuple(found.get(index, no_effect) for index in range(count))
    return DesignResult(project.name, without_price_checks(ranked_by_cost(runs)), required, tuple(charts))


def _solvable_input(solve: str) -> Input:
    declared, part = split_key(solve)
    acts_on_life = declared.table not in ("analysis", "cost", "inspection")
    if declared.kind != "value" or part not in ("", "mean") or not acts_on_life:
        raise refuse(
            "A design solves for the mean of a number that acts on the life.",
            advise("Try ", remedy("sweep", "coverlife sweep"), "."),
            solve,
        )
    return declared


def solves_for_repair(solve: str) -> bool:
    """Whether the key describes a repair, so that a chart of the cover to build with is beside the point."""
    return describes_repair(split_key(solve)[0])


def requirement_of(variable: DesignVariable, limit_state: str, progress: Progress | None) -> Requirement:
    """The required value for one alternative, without the run of the project as entered."""
    _check_answerable(variable.at_start(), limit_state, variable.declared.key)
    return Search(variable, limit_state, progress).requirement()


def _is_complete(project: Project, index: int) -> bool:
    return not resolver_of(project, index).problems


def _run_as_entered(
    project: Project, index: int, variable: DesignVariable | None, required: Requirement | None
) -> Alternative:
    """The run of the project as entered. If that lacks the input that is solved for, it is run at the answer."""
    if variable is None or required is None or _is_complete(project, index):
        return assess(prepared_case(project, index))
    value = variable.start if required.value is None else required.value
    run = assess(variable.at(value))
    shown = Value(value, variable.unit).text(4)
    text = (
        f"The {variable.declared.noun} is not entered, so it has no scatter, which is unconservative. The run is at "
        f"{shown}. Enter it as a distribution."
    )
    return replace(run, notices=(grave(text, variable.declared, code="solved-input-not-given"), *run.notices))


def _design_variables(project: Project, declared: Input) -> dict[int, DesignVariable]:
    """By the index of each alternative on which the input acts. It must act on one at least."""
    variables = {}
    for index in range(len(labels_of(project))):
        try:
            variables[index] = DesignVariable.of(project, index, declared)
        except NoEffectError:
            if not variables and index == len(labels_of(project)) - 1:
                raise
    return variables


def _check_answerable(prepared: PreparedCase, limit_state: str, key: str) -> None:
    case, model = prepared.case, Model(prepared.case)
    if limit_state not in case.limit_states:
        raise refuse("Cracking needs a propagation model.", 'Add one, such as "fixed".', CRACKING.switch.key)
    if not case.is_judged(limit_state):
        judged = [name for name in case.limit_states if case.is_judged(name)]
        instead = advise(", or solve with ", option("limit_state", *judged)) if judged else ""
        raise refuse(
            f"There is no target for {limit_state} to solve for.",
            advise('Give one, such as "10 %"', instead, "."),
            common.TARGETS[limit_state].key,
        )
    if limit_state == "initiation" and key in model.propagation_only:
        raise refuse(
            "It acts only after corrosion has started.",
            advise("Solve with ", option("limit_state", "cracking"), "."),
            key,
        )
    if reason := reason_for_no_verdict(case, limit_state, methods.sample_count(model)):
        raise refuse(reason, "", common.METHOD.key)
