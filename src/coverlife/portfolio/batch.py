"""`coverlife batch`: checks the base project, runs it for every member of a register, and saves the ranking."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import closing, nullcontext, suppress
from dataclasses import replace
from functools import partial
from itertools import chain, islice, zip_longest
from pathlib import Path

from coverlife.advice import advise, option
from coverlife.errors import InputError, Problem, Problems, refuse
from coverlife.inputs.common import AGE, SHARES_SEEN
from coverlife.inputs.dates import CalendarYear
from coverlife.inputs.notation import PLAIN
from coverlife.mechanisms.registry import CRACKING
from coverlife.notices import Notice, caution, grave, note
from coverlife.portfolio.calculation import Job, Task, TaskResult, uncached_files
from coverlife.portfolio.columns import ID, INSPECTED
from coverlife.portfolio.execution import Workers
from coverlife.portfolio.journal import Journal, fingerprint
from coverlife.portfolio.questions import questions
from coverlife.portfolio.reading import read_register
from coverlife.portfolio.register import Member, Register
from coverlife.portfolio.result import BatchResult, batch_result
from coverlife.portfolio.rows import ResultStore
from coverlife.probability.events import Progress
from coverlife.project.project import (
    Project,
    describes_network,
    files_of,
    guarded,
    resolver_of,
    without_lookups,
)
from coverlife.project.schema import LIMIT_STATES, split_key
from coverlife.studies.preparation import prepared_case, with_sampling_options
from coverlife.tables.read import Source, TableFile
from coverlife.tables.write import TABLE_SUFFIXES

# The base project is checked with a sample of the members. Trying every row would delay a message by minutes.
_MAX_SAMPLED_PER_KIND, _MAX_SAMPLED = 50, 2000
_MAX_QUESTIONS = 30  # in one error


def batch(
    project: Project,
    members: Source,
    output: str | os.PathLike[str] | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    method: str | None = None,
    samples: int | None = None,
    seed: int | None = None,
    progress: Progress | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    columns: Mapping[str, str] | None = None,
    layout: str | Sequence[str] = (),
    outside_files: bool = False,
    skip_incomplete: bool = False,
) -> BatchResult:
    """Run the project for each row of the table `members`, and rank the members by urgency.

    A bad row gets its message in the results, and raises nothing: see `failed`. With an `output` (.csv or
    .xlsx) the rows are written there, and a run that was stopped resumes. The work goes to `workers` processes
    (by default one a core) or to the Dask `scheduler` at that address. `sheet` and `decimal` ("point" or
    "comma") are for a table that leaves them unclear. `columns` says what a column is where its heading does not:
    {"Deckung": "member.cover [mm]", "Nr": "id", "Baujahr": "built", "Width": "none"}. Several columns that are
    each given as "id" make up the id together. A column may also be the year "rebuilt" or "inspected".
    `layout` states where the headings are and which rows are
    members: "headings = row 3; row 25 = left out".
    A table from outside the project's folder is used, but an error quotes it only with `outside_files`.

    If the project has lookups or `today`, a word without a meaning or a value that some members lack raises
    InputError before anything is run. With `skip_incomplete`, those members get an error and the others are run.
    """
    pool = Workers(workers, scheduler, progress)
    project, job, register = open_register(
        project,
        members,
        output,
        method=method,
        samples=samples,
        seed=seed,
        sheet=sheet,
        decimal=decimal,
        columns=columns,
        layout=layout,
        outside_files=outside_files,
    )
    return run_register(project, job, register, pool, output, skip_incomplete=skip_incomplete)


def open_register(
    project: Project,
    members: Source,
    output: str | os.PathLike[str] | None = None,
    *,
    suffixes: Sequence[str] = TABLE_SUFFIXES,
    method: str | None = None,
    samples: int | None = None,
    seed: int | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    columns: Mapping[str, str] | None = None,
    layout: str | Sequence[str] = (),
    outside_files: bool = False,
) -> tuple[Project, Job, Register]:
    """Read the register, and check that `output` can be written. The options are those of `batch`."""
    if not outside_files:  # the results may go back to whoever wrote the names of the files
        project = guarded(project)
    register = Register(read_register(project, members, columns, sheet, decimal, layout))
    job = Job.of(project, register, method, samples, seed)
    if output is not None:
        names = [*files_of(job.project).attached, *register.file_names()]
        inputs = [(files_of(project).folder or Path()) / name for name in names]
        inputs += [] if isinstance(members, TableFile) else [Path(members)]
        _check_output(Path(output), suffixes, inputs)
    return project, job, register


def check_register(project: Project, job: Job, register: Register, *, skip_incomplete: bool) -> list[Notice]:
    """Raise what must be settled before a run, and return the notices of the register as a whole.

    With `skip_incomplete`, a question stops only the members that it concerns.
    """
    if project.zones:
        fix = "Remove the zones, and give each zone of a structure a row of its own in the table of members."
        raise refuse("The base of a portfolio describes one member, so it cannot have zones.", fix, "zone")
    if not skip_incomplete and (asked := questions(project, register)):
        problems = [question.problem for question in asked[:_MAX_QUESTIONS]]
        more = f"There are {len(asked) - len(problems):,} more questions. " if asked[_MAX_QUESTIONS:] else ""
        fix = advise("To run the other members without an answer, give ", option("skip_incomplete"), ".")
        raise InputError(*problems, Problem(f"{more}Nothing has been run yet.", fix))
    _check_base(project, job, register)
    return [
        *register.notices(),
        *_scatter_notices(project, job, register),
        *_inspection_date_notices(project, register),
    ]


def run_register(
    project: Project,
    job: Job,
    register: Register,
    workers: Workers,
    output: str | os.PathLike[str] | None = None,
    *,
    skip_incomplete: bool = False,
) -> BatchResult:
    """`batch`, for a register that has been read."""
    # Scripts from before lookups and `today` rely on the other members being run.
    skip_incomplete = skip_incomplete or not describes_network(project)
    notices = check_register(project, job, register, skip_incomplete=skip_incomplete)
    store = ResultStore(len(register))
    with nullcontext() if output is None else closing(Journal(Path(output))) as journal:
        if journal:
            for record in journal.resume(fingerprint(project, job, register)):
                store.add(TaskResult.from_json(record))
            notices += journal.notices()
        resumed = store.done
        remaining = workers.between(resumed / len(register), 1)
        remaining.run(job, bytes(store.is_done), partial(Task.of, project, register), store.add, journal)
        result = batch_result(
            project.name, _alternatives(project, register), register, store, resumed, notices
        )
        if journal and output is not None:
            result.save(output)
            journal.is_worth_keeping = False
    return result


def _alternatives(project: Project, register: Register) -> list[tuple[str, tuple[str, ...]]]:
    """Each alternative's name, with the limit states for which a member with an error gets a row."""
    by_column = any(split_key(key)[0].table == CRACKING.switch.table for key in register.columns.keys)
    found = []
    for index, name in enumerate(project.alternatives):
        has_cracking = by_column or resolver_of(project, index).word(CRACKING.switch)
        found.append((name, LIMIT_STATES if has_cracking else LIMIT_STATES[:1]))
    return found


def _check_output(output: Path, suffixes: Sequence[str], inputs: Sequence[Path]) -> None:
    """Refuse a file that cannot be written now, and not after hours of work."""
    if output.suffix.lower() not in suffixes:
        cause, fix = "The results cannot be saved under this name.", f"End it in {' or '.join(suffixes)}."
    elif output.is_dir():
        cause, fix = "This is a folder.", "Name a file in it."
    elif not output.absolute().parent.is_dir():
        cause, fix = "Its folder does not exist.", "Create it, or choose another."
    elif output.exists() and any(_is_same_file(output, file) for file in inputs):
        cause, fix = "This would overwrite an input.", "Choose another name."
    else:
        return
    raise InputError(Problem(cause, fix, file=str(output)))


def _is_same_file(first: Path, second: Path) -> bool:
    try:
        return first.samefile(second)
    except (OSError, ValueError):
        return False


def _check_base(project: Project, job: Job, register: Register) -> None:
    """Raise the problems of the base project that no member puts right. It may lack what the rows supply."""
    if not (problems := _problems_of(with_sampling_options(without_lookups(project), *job.options))):
        return
    was_tried = False
    for varied in islice(_sampled_projects(project, job, register), _MAX_SAMPLED):
        remaining, was_tried = _problems_of(varied), True
        if not (problems := [problem for problem in problems if problem in remaining]):
            return
    if not was_tried:  # every row has an error of its own, so only the headings show what the rows supply
        supplied = {split_key(key)[0].key for key in register.columns.keys}
        problems = [problem for problem in problems if problem.where not in supplied]

    def is_shared(problem: Problem) -> bool:
        return all(replace(problem, alternative=name) in problems for name in project.alternatives)

    Problems(
        replace(problem, alternative="") if is_shared(problem) else problem for problem in problems
    ).raise_any()


def _problems_of(project: Project) -> list[Problem]:
    problems = Problems()
    for alternative in range(len(project.alternatives)):
        with problems.gather():
            prepared_case(project, alternative)
    return problems


def _sampled_projects(project: Project, job: Job, register: Register) -> Iterator[Project]:
    """The projects of the first readable members of each kind, one of every kind in turn."""
    kinds = (_readable_projects(project, job, map(register.member, kind)) for kind in register.kinds)
    return filter(None, chain.from_iterable(islice(zip_longest(*kinds), _MAX_SAMPLED_PER_KIND)))


def _readable_projects(project: Project, job: Job, members: Iterable[Member]) -> Iterator[Project]:
    for member in members:
        with suppress(InputError):
            if all(problem.where == ID for problem in member.problems):
                yield job.project_for(member, uncached_files(project))


def _scatter_notices(project: Project, job: Job, register: Register) -> Iterator[Notice]:
    """Warn of a column of plain numbers for an input that the base lacks, since they then have no scatter."""
    lacking = resolver_of(project, 0).failed
    keys = [given.key for given in register.columns.inputs if given.declared.random and given.key in lacking]
    if not keys:
        return
    sampled = islice(_sampled_projects(project, job, register), _MAX_SAMPLED_PER_KIND)
    resolved = [resolver_of(varied, 0).inputs for varied in sampled]
    for key in keys:
        if any(key in inputs and getattr(inputs[key].reading, "family", "") == PLAIN for inputs in resolved):
            yield grave(
                f"The base project has no {split_key(key)[0].noun}, so a plain number in that column has no scatter. "
                "Give the base a distribution, or add a column for its SD.",
                key,
                code="column-without-scatter",
            )


def _inspection_date_notices(project: Project, register: Register) -> Iterator[Notice]:
    """Say when the members were seen, if the register does not. One age for them all is many dates."""
    columns, base = register.columns, resolver_of(project, 0)
    built, age = columns.built, base.used(AGE)
    if any(given.declared is AGE for given in columns.inputs):
        return
    is_rated = any(share.key in columns.keys for share in SHARES_SEEN)
    if is_rated and register.today and not (base.is_given(AGE) or INSPECTED in columns.years):
        text = f'Each condition is taken as seen in {register.today}. A column "Year inspected" would say otherwise.'
        yield note(text, AGE, code="condition-seen-today")
    if built is None or age is None or isinstance(base.given(AGE), CalendarYear):
        return
    if len({row.cells[built.index] for row in register.table.rows} - {""}) > 1:
        yield caution(
            f"Every member is taken to have been inspected at an age of {age.mean:g} years, though they were built in "
            f"different years. Give {AGE} as a calendar year, or in a column.",
            AGE,
            code="shared-inspection-age",
        )
