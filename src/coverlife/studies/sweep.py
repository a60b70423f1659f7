"""Service life and probability across the values of one or two inputs."""

import itertools
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from coverlife.advice import advise, option
from coverlife.errors import InputError, Problems, located, quoted, refuse
from coverlife.inputs.case import Case
from coverlife.inputs.notation import Value, parse_number, parse_value
from coverlife.notices import Notice, said_once
from coverlife.probability.events import Progress
from coverlife.project.project import Project, labels_of
from coverlife.project.schema import PARTS, split_key
from coverlife.studies.alternative import Alternative, assess
from coverlife.studies.checks import without_price_checks
from coverlife.studies.limit_state import LimitState
from coverlife.studies.preparation import PreparedCase, prepared_case, prepared_cases, with_sampling_options
from coverlife.studies.result import Result, progress_of_part
from coverlife.studies.run import ranked_by_cost

MAX_RUNS = 2000
EACH_COV = "each.cov"  # every random input in turn, as in Bentz's study
AS_WRITTEN = "as written"

Vary = str | Sequence[str] | Mapping[str, str | Sequence[object]]


@dataclass(frozen=True)
class Axis:
    input: str
    values: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Point:
    values: tuple[str, ...]  # one for each axis
    alternatives: tuple[Alternative, ...]


@dataclass(frozen=True, eq=False, repr=False)
class SweepResult(Result):
    name: str
    axes: tuple[Axis, ...]
    points: tuple[Point, ...]

    @property
    def notices(self) -> tuple[Notice, ...]:
        by_run: dict[str, dict[str, tuple[Notice, ...]]] = {}
        for point in self.points:
            for alternative in point.alternatives:
                name = alternative.label if len(point.alternatives) > 1 else ""
                by_run.setdefault(name, {})[", ".join(point.values)] = alternative.notices
        return said_once({name: said_once(by_values) for name, by_values in by_run.items()})

    def to_dict(self) -> dict[str, Any]:
        keys = [axis.input for axis in self.axes]
        return {
            "name": self.name,
            "vary": [{"input": axis.input, "values": list(axis.values)} for axis in self.axes],
            "points": [
                {
                    "values": dict(zip(keys, point.values, strict=True)),
                    "alternatives": [alternative.to_dict() for alternative in point.alternatives],
                }
                for point in self.points
            ],
        }


def sweep(
    project: Project,
    vary: Vary,
    *,
    method: str | None = None,
    samples: int | None = None,
    seed: int | None = None,
    progress: Progress | None = None,
) -> SweepResult:
    """Run the project at each value of one input, or at each pair of values of two.

    `vary` is text such as "member.cover=50,60,70 mm", a list of two such, or a dict from key to values.
    A value acts as in `Project.set`; "x1.5" multiplies. "each.cov=x1.5" widens each random input in turn.
    """
    project = with_sampling_options(project, method, samples, seed)
    axes = _axes(project, vary)
    if math.prod(len(axis.values) for axis in axes) * len(labels_of(project)) > MAX_RUNS:
        raise refuse(
            f"That is more than {MAX_RUNS} runs.",
            "Vary fewer values, or use coverlife batch.",
            option("vary"),
        )
    combinations = list(itertools.product(*(axis.values for axis in axes)))
    problems, planned = Problems(), []
    for values in combinations:
        with problems.gather():
            planned.append(
                [_case_at(project, index, axes, values) for index in range(len(labels_of(project)))]
            )
    problems.raise_any()
    points = []
    for done, (values, planned_here) in enumerate(zip(combinations, planned, strict=True)):
        share = progress_of_part(progress, done, len(planned))
        results = (
            assess(prepared, progress_of_part(share, i, len(planned_here)))
            for i, prepared in enumerate(planned_here)
        )
        ranked = ranked_by_cost(map(_with_thinned_curves, results))
        points.append(Point(values, without_price_checks(ranked)))
    return SweepResult(project.name, axes, tuple(points))


def _with_thinned_curves(run: Alternative) -> Alternative:
    """The run with its curves at fewer times, so that thousands of runs fit in memory."""
    times = np.union1d(run.initiation.curve.years, run.horizon * np.linspace(0, 1, 121) ** 1.3)

    def thinned(state: LimitState) -> LimitState:
        sampled, written = (other and thinned(other) for other in (state.sampled, state.written))
        return replace(state, fine_curve=state.fine_curve.thinned(times), sampled=sampled, written=written)

    period = run.propagation and replace(
        run.propagation, fine_curve=run.propagation.fine_curve.thinned(times)
    )
    return replace(
        run,
        initiation=thinned(run.initiation),
        cracking=run.cracking and thinned(run.cracking),
        propagation=period,
    )


def _axes(project: Project, vary: Vary) -> tuple[Axis, ...]:
    entries: list[tuple[str, str | Sequence[object]]]
    if isinstance(vary, Mapping):
        entries = list(vary.items())
    else:
        entries = [
            (key.strip(), rest)
            for key, _, rest in (e.partition("=") for e in ([vary] if isinstance(vary, str) else vary))
        ]
    if not 1 <= len(entries) == len(dict(entries)) <= 2:
        raise refuse(
            "A sweep varies one input, or two different ones.",
            advise("Give ", option("vary"), " once or twice."),
            option("vary"),
        )
    axes = []
    _check_distinct([key for key, _ in entries if key != EACH_COV])
    for key, given in entries:
        with located(key):
            values = tuple(dict.fromkeys(split_values(given) if isinstance(given, str) else map(str, given)))
            if not values or "" in values:
                raise refuse("A value is missing.", 'Write them as in "member.cover=50,60,70 mm".')
            axes.append(Axis(key, _each_in_turn(project, values) if key == EACH_COV else values))
    return tuple(axes)


def _check_distinct(keys: Sequence[str]) -> None:
    """Refuse two keys that set the same number, such as a key and its `.mean`, or its `.sd` and `.cov`."""
    targets = set()
    for key in keys:
        with located(key):
            declared, part = split_key(key)
        targets.add((declared, part in ("sd", "cov")))
    if len(targets) < len(keys):
        raise refuse(f"{' and '.join(keys)} set the same thing.", "Vary only one of them.", option("vary"))


def split_values(text: str) -> list[str]:
    """Split a list of values at "|", or else at commas outside brackets.

    A value without a unit takes that of the last one, as in "50,60,70 mm".
    """
    parts = text.split("|") if "|" in text else re.split(r",(?![^()\[\]]*[)\]])", text[:20_000])
    parts = [part.strip() for part in parts]

    def unit_of(part: str) -> str | None:
        try:
            return parse_value(part).unit
        except InputError:
            return None

    shared = unit_of(parts[-1])
    return [f"{part} {shared}" if shared and unit_of(part) == "" else part for part in parts]


def _factor(text: str) -> float | None:
    found = re.fullmatch(r"[x×*]\s*([\d.,]+)", text)
    return parse_number(found[1]) if found else None


def _each_in_turn(project: Project, factors: Sequence[str]) -> tuple[str, ...]:
    """The values of an "each.cov" axis: the project as entered, and then each random input with its SD scaled."""
    if wrong := [text for text in factors if _factor(text) is None]:
        raise refuse(
            f"{quoted(wrong[0])} is not a factor.", f'Write "{EACH_COV}=x1.5" for half as much again.'
        )
    keys = dict.fromkeys(
        key
        for prepared in prepared_cases(project)
        for key, found in prepared.case.inputs.items()
        if found.distribution
    )
    return (AS_WRITTEN, *(f"{key}.sd {factor}" for key in keys for factor in factors))


def _case_at(project: Project, index: int, axes: Sequence[Axis], values: Sequence[str]) -> PreparedCase:
    try:
        # A whole value goes first, or it would undo a change to its own sd or cov.
        for axis, text in sorted(
            zip(axes, values, strict=True), key=lambda pair: pair[0].input.endswith(PARTS)
        ):
            key = axis.input
            if key == EACH_COV:
                key, _, text = text.partition(" ")
                found = prepared_case(project, index).case.inputs.get(key.removesuffix(".sd"))
                if found is None or found.distribution is None:
                    continue  # the run as entered, or an input that is random only in another alternative
            factor = _factor(text)
            if factor is not None and _is_for_others(project, index, key):
                continue
            project = project.set(
                {key: text if factor is None else _scaled(prepared_case(project, index).case, key, factor)}
            )
        return prepared_case(project, index)
    except InputError as error:
        varied = {axis.input.partition(".")[0] for axis in axes}
        at = f"With {', '.join(values)}: "
        raise InputError(
            *(
                replace(p, cause=at + p.cause)
                if "model" in varied or p.where.partition(".")[0] in varied
                else p
                for p in error.problems
            )
        ) from None


def _is_for_others(project: Project, index: int, key: str) -> bool:
    """Whether only other alternatives have the input, so that this one stays as it is."""
    declared, _ = split_key(key)
    if declared in prepared_case(project, index).case:
        return False
    return any(declared in prepared.case for prepared in prepared_cases(project))


def _scaled(case: Case, key: str, factor: float) -> Value:
    declared, part = split_key(key)
    value = case.uncalibrated()[declared].reading if declared in case else None
    if not isinstance(value, Value) or (part == "cov" and value.mean <= 0):
        raise refuse("There is no number here to multiply.", "Give the values themselves.", key)
    if part == "cov":
        return Value(factor * value.deviation / value.mean)
    return Value(factor * (value.deviation if part == "sd" else value.mean), value.unit)
