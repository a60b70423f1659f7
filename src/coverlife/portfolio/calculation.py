"""What a worker is sent, how it calculates each member, and what it sends back.

A worker may share no disk with this computer, so the content of every file travels with the job or the task.
"""

import math
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple, TypeVar

from coverlife.advice import joined
from coverlife.errors import InputError, Problem, Problems
from coverlife.inputs.files import Files
from coverlife.notices import Notice, caution, grave, in_order
from coverlife.portfolio.ranking import ExpectedCounts, PackedCounts, probability_ahead, ranking_key
from coverlife.portfolio.register import Member, Register, member_project
from coverlife.probability.events import Progress
from coverlife.project.project import Project, file_name_of, files_of, resolved, with_files, without_lookups
from coverlife.project.schema import LIMIT_STATES, split_key
from coverlife.studies.alternative import Alternative, assess
from coverlife.studies.checks import with_levels
from coverlife.studies.decision import decide
from coverlife.studies.limit_state import LimitState
from coverlife.studies.preparation import prepared_case, with_sampling_options
from coverlife.studies.verdict import Verdict

Outcome = TypeVar("Outcome")

NOT_CALCULATED = -1  # in place of a limit state's position, for a member with an error

_AS_NUMBER: dict[Verdict, float] = {"passes": 1, "fails": 0, "not judged": math.nan}
_NO_BUILT_YEAR = grave(
    "The year built is missing, so there is no rank and no part in the yearly counts. Fill in that cell.",
    code="no-built-year",
)


class Figures(NamedTuple):
    """The numbers of one row of the results. An infinite time is beyond the horizon, and NaN is unknown."""

    service_life: float = math.nan
    probability: float = math.nan
    beta: float = math.nan
    meets_target: float = math.nan
    meets_all_targets: float = math.nan  # the member's verdict, which is the same in each of its limit states
    highest_probability: float = math.nan
    median: float = math.nan
    deterministic: float = math.nan
    target: float = math.nan
    design_life: float = math.nan
    horizon: float = math.nan
    built: float = math.nan  # 0 in a register without such years
    ranking_life: float = math.nan
    ranking_probability: float = math.nan
    probability_today: float = math.nan  # before any repair that is made today
    remaining_life: float = math.nan  # 0 if the target is exceeded today


class MemberResult(NamedTuple):
    """One limit state of one member in one alternative. The first three fields are positions."""

    member: int
    alternative: int
    state: int
    figures: Figures
    status: str
    notices: tuple[Notice, ...]  # the errors, if it was not calculated


class TaskResult(NamedTuple):
    """The results of the members from position `start` to before `stop`."""

    start: int
    stop: int
    members: list[MemberResult]
    counts: list[PackedCounts]
    seconds: float
    effective_keys: list[str]  # of the columns that had an effect on any of these members

    @classmethod
    def from_json(cls, record: Sequence[Any]) -> "TaskResult":
        """A result as the journal saved it."""
        start, stop, saved, *rest = record
        members = [
            MemberResult(
                member, alternative, state, Figures(*figures), status, tuple(map(notice_from_json, notices))
            )
            for member, alternative, state, figures, status, notices in saved
        ]
        return cls(start, stop, members, *rest)


def notice_from_json(saved: Mapping[str, Any]) -> Notice:
    return Notice(
        saved["severity"], tuple(saved["keys"]), saved["text"], code=saved["code"], level=saved["level"]
    )


@dataclass(frozen=True)
class Task:
    """Some members that follow each other in the register, with the files that their rows name."""

    start: int  # the position of the first member
    members: tuple[Member, ...]
    files: Mapping[str, bytes]
    outside: frozenset[str]  # the files from outside the project's folder, which no message may quote

    @classmethod
    def of(cls, project: Project, register: Register, positions: range) -> "Task":
        """The task for these members. A file that cannot be read becomes a problem of the member that names it."""
        files, attached, members = uncached_files(project), {}, []
        for member in map(register.member, positions):
            problems = Problems(member.problems)
            for key, name in member.file_names:
                with problems.gather(key), files.as_table(name) as data:
                    attached[name] = data
            members.append(replace(member, problems=tuple(problems)))
        return cls(positions.start, tuple(members), attached, frozenset(filter(files.withholds, attached)))


@dataclass(frozen=True)
class Job:
    """What all members share. It is sent once to each worker, which then calls `run` for each task."""

    project: Project  # with the content of its files in place of their folder
    options: tuple[str | None, int | None, int | None]  # method, samples and seed
    is_dated: bool  # whether the register gives the years in which its members were built

    @classmethod
    def of(
        cls,
        project: Project,
        register: Register,
        method: str | None = None,
        samples: int | None = None,
        seed: int | None = None,
    ) -> "Job":
        return cls(_with_file_contents(without_lookups(project)), (method, samples, seed), register.is_dated)

    def project_for(self, member: Member, files: Files) -> Project:
        return with_sampling_options(member_project(with_files(self.project, files), member), *self.options)

    def files_for(self, task: Task) -> Files:
        shared = files_of(self.project)
        return Files(None, {**shared.attached, **task.files}, outside=shared.outside | task.outside)

    def run(self, task: Task, progress: Progress | None = None) -> TaskResult:
        """Calculate each member in each alternative. `progress` follows each of those runs in turn."""
        started, counts, results = time.perf_counter(), ExpectedCounts(), []
        effective_keys: set[str] = set()
        files = self.files_for(task)
        for position, member in enumerate(task.members, task.start):
            for alternative, run in enumerate(self._runs(member, files, progress)):
                if not isinstance(run, Alternative):
                    results.append(
                        MemberResult(position, alternative, NOT_CALCULATED, Figures(), "error", run)
                    )
                    continue
                effective_keys.update(key for key in member.values if split_key(key)[0] in run.case)
                built = run.case.calendar.built if self.is_dated else 0
                notices = member_notices(member, run)
                if built is None:
                    notices = (_NO_BUILT_YEAR, *notices)
                for state in run.limit_states:
                    group = alternative, LIMIT_STATES.index(state.name)
                    results.append(
                        MemberResult(position, *group, _figures(run, state, built), state.status, notices)
                    )
                    if built is not None:
                        counts.add(group, built, state.curve.probability)
        stop, seconds = task.start + len(task.members), time.perf_counter() - started
        return TaskResult(task.start, stop, results, counts.packed(), seconds, sorted(effective_keys))

    def _runs(
        self, member: Member, files: Files, progress: Progress | None
    ) -> list[Alternative | tuple[Notice, ...]]:
        """The member in each alternative, or its errors there. The notices have the levels that `run` gives them."""
        outcomes = [
            self.attempt(member, files, partial(_assessed, alternative=alternative, progress=progress))
            for alternative in range(len(self.project.alternatives))
        ]
        runs = [outcome for outcome in outcomes if isinstance(outcome, Alternative)]
        levelled = iter(with_levels(runs, decide(runs)))
        return [next(levelled) if isinstance(outcome, Alternative) else outcome for outcome in outcomes]

    def attempt(
        self, member: Member, files: Files, calculate: Callable[[Project], Outcome]
    ) -> Outcome | tuple[Notice, ...]:
        """What `calculate` gives for the member's project, or else the member's errors."""
        problems = member.problems
        try:
            project = self.project_for(member, files)
            if not problems:
                return calculate(project)
        except InputError as error:
            problems += error.problems
        except MemoryError:
            raise
        except Exception as error:  # one odd member must not cost the night's work on the others
            cause = f"coverlife failed ({type(error).__name__}: {error})."
            problems = (Problem(cause, "Please report this with the row."),)
        return tuple(map(self._error_notice, problems))

    def _error_notice(self, problem: Problem) -> Notice:
        """A member's problem as a notice, without the alternative or the project file, which is not at fault."""
        file = "" if problem.file == file_name_of(self.project) else problem.file
        sentences = joined(" ", filter(None, (problem.cause, problem.fix)))
        return grave(
            joined(": ", filter(None, (file, problem.where, sentences))), code="member-not-calculated"
        )


def _assessed(project: Project, alternative: int, progress: Progress | None) -> Alternative:
    """One alternative, by the same steps as `coverlife run`."""
    return assess(prepared_case(project, alternative), progress)


def uncached_files(project: Project) -> Files:
    """A new reader of the project's files. A reader keeps all that it has read, so a shared one would fill memory."""
    files = files_of(project)
    return Files(files.folder, files.attached, is_guarded=files.is_guarded, outside=files.outside)


def _with_file_contents(project: Project) -> Project:
    files, attached, named = files_of(project), {}, set()
    for alternative in range(len(project.alternatives)):
        for name in resolved(project, alternative)[0].file_names:
            named.add(name)
            with suppress(InputError):  # every member may name another file in its place
                attached[name] = files.read(name)
    return with_files(project, Files(None, attached, outside=filter(files.withholds, named)))


def member_notices(member: Member, run: Alternative) -> tuple[Notice, ...]:
    """A member's notices as plain `Notice`s, and no subclass, so that the journal's equal a worker's."""
    found = in_order((*_overridden_measurements(member, run), *run.notices))
    return tuple(
        Notice(notice.severity, notice.keys, notice.text, code=notice.code, level=notice.level)
        for notice in found
    )


def _overridden_measurements(member: Member, run: Alternative) -> Iterator[Notice]:
    """Warn of each cell that overrides a measured input, which a figure from the drawings is seldom meant to."""
    given = {split_key(key)[0] for key in member.values}
    for findings in run.inspection.findings if run.inspection else ():
        table = findings.table
        # The base project's survey is no member's own, so there the row may well know better.
        notice = grave if table in given else caution
        for declared in (measured.declared for measured in findings.inputs if measured.declared in given):
            yield notice(
                f"The row's {declared.noun} overrides the {table.noun}. Empty that cell to use the measurements.",
                declared,
                table,
                code="cell-overrides-measurement",
            )


def _probability_today(run: Alternative, state: LimitState) -> float | None:
    """A model that is calibrated to a share seen today gives that share, apart from its sampling error."""
    for seen in run.inspection.condition if run.inspection and run.inspection.age == run.case.today else ():
        if seen.limit_state == state.name and seen.is_explained and not seen.is_upper_bound:
            return seen.share
    return state.probability_today if run.case.today else 0


def _figures(run: Alternative, state: LimitState, built: int | None) -> Figures:
    ranking_life, ranking_probability = ranking_key(state)
    if state.remaining_life == 0:
        ranking_probability = probability_ahead(state, run.case.today)
    numbers = {
        "service_life": state.service_life,
        "probability": state.probability,
        "beta": state.beta,
        "meets_target": state.meets_target,
        "meets_all_targets": _AS_NUMBER[run.verdict],
        "highest_probability": state.highest_probability,
        "median": state.median,
        "deterministic": state.deterministic,
        "target": state.target,
        "design_life": run.design_life,
        "horizon": run.horizon,
        "built": built,
        "ranking_life": ranking_life,
        "ranking_probability": ranking_probability,
        "probability_today": _probability_today(run, state),
        # A member that was built this year has all of its life ahead.
        "remaining_life": state.remaining_life if run.case.today else state.service_life,
    }
    return Figures(**{name: float(number) for name, number in numbers.items() if number is not None})
