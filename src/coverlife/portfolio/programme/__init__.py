"""`coverlife programme`: which member of a network gets which treatment in which year, within a yearly budget.

`forecast` follows one member through the years, `options` lists what could be done to it, and `network` does that for
a register. `knapsack` then chooses, and `result` holds the programme.
"""

import os
from collections.abc import Mapping, Sequence
from contextlib import closing, nullcontext
from pathlib import Path

from coverlife.inputs.units import UnitSystem
from coverlife.portfolio.batch import open_register
from coverlife.portfolio.execution import Workers
from coverlife.portfolio.journal import Journal
from coverlife.portfolio.programme.budget import Budget, yearly_budgets
from coverlife.portfolio.programme.network import Network
from coverlife.portfolio.programme.result import ProgrammeResult
from coverlife.probability.events import Progress
from coverlife.project.project import Project
from coverlife.tables.read import Source
from coverlife.tables.write import TABLE_SUFFIXES

PROGRAMME_SUFFIXES = (*TABLE_SUFFIXES, ".pdf")
_SCREENING_SHARE = 0.7  # of the time, for the progress bar. The rest confirms the works


def programme(
    project: Project,
    members: Source,
    output: str | os.PathLike[str] | None = None,
    *,
    budget: Budget,
    years: int | None = None,
    units: UnitSystem = "si",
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
) -> ProgrammeResult:
    """The works, by member and year, that give the least expected cost within the budget.

    The project's alternatives with a coating or an overlay are the treatments, and the programme starts in its `today`.
    `budget` is one amount for each of the `years`, or a list with an amount for each year. For another budget, call
    the result's `with_budget`. A member that cannot be calculated is named in `failures`, and raises nothing.

    With an `output` (.xlsx, .csv or .pdf) the programme is written there. The members' options are then kept beside
    it, so that a run that was stopped resumes, and one with another budget is quick. The other arguments are those
    of `batch`.
    """
    budgets = yearly_budgets(budget, years)
    pool = Workers(workers, scheduler, progress)
    project, job, register = open_register(
        project,
        members,
        output,
        suffixes=PROGRAMME_SUFFIXES,
        method=method,
        samples=samples,
        seed=seed,
        sheet=sheet,
        decimal=decimal,
        columns=columns,
        layout=layout,
        outside_files=outside_files,
    )
    screening, confirming = pool.between(0, _SCREENING_SHARE), pool.between(_SCREENING_SHARE, 1)
    with nullcontext() if output is None else closing(Journal(Path(output), journal_path(output))) as journal:
        network = Network.of(
            project, job, register, len(budgets), screening, journal, skip_incomplete=skip_incomplete
        )
        result = ProgrammeResult(network, budgets)
        network.confirm(result.chosen, confirming, journal)
    if output is not None:
        result.save(output, units=units)
    return result


def journal_path(output: str | os.PathLike[str]) -> Path:
    """Where the members' options are kept. The workbook and the PDF of one name share them."""
    return Path(output).with_suffix(".options")
