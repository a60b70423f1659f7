"""A network's options: the checks of its base project, and the runs of its members on the workers of `batch`."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from coverlife.advice import option
from coverlife.errors import InputError, Problem, located, refuse
from coverlife.inputs import common
from coverlife.mechanisms.registry import describes_repair
from coverlife.notices import Notice, grave
from coverlife.portfolio.batch import check_register
from coverlife.portfolio.calculation import Job, Task
from coverlife.portfolio.execution import Workers
from coverlife.portfolio.journal import Journal, fingerprint
from coverlife.portfolio.programme.budget import check_years
from coverlife.portfolio.programme.options import Errors, Finished, MemberOptions, Option, ProgrammeJob
from coverlife.portfolio.register import Register
from coverlife.project.project import Layer, Project, entered, file_name_of, layers_of, resolver_of
from coverlife.project.schema import INPUTS

MAX_OPTIONS = 1_000_000  # members times treatments times years


@dataclass(eq=False, repr=False)
class Network:
    """Every member's options, by its position in the register. They do not depend on the budget.

    `full_runs` grows as the works of one budget after another are confirmed.
    """

    project: Project
    register: Register
    job: ProgrammeJob
    notices: list[Notice]
    members: dict[int, MemberOptions] = field(default_factory=dict)
    errors: dict[int, Errors] = field(default_factory=dict)
    full_runs: dict[tuple[int, Option], float] = field(default_factory=dict)
    resumed: int = 0  # the members that were taken from an earlier run's journal

    @classmethod
    def of(
        cls,
        project: Project,
        job: Job,
        register: Register,
        years: int,
        workers: Workers,
        journal: Journal | None = None,
        *,
        skip_incomplete: bool = False,
    ) -> "Network":
        """Check the base project, and find the options of each member that the journal does not hold."""
        programme_job = check_base(project, job, years)
        _check_size(len(register), len(programme_job.treatments), years)
        notices = check_register(project, job, register, skip_incomplete=skip_incomplete)
        notices += _area_notices(project, register)
        network = cls(project, register, programme_job, notices)
        if journal:
            for record in journal.resume(fingerprint(project, job, register) | {"the years": str(years)}):
                network._add(Finished.from_json(record))
        network.resumed = len(network.members) + len(network.errors)
        waiting = set(range(len(register))) - network.members.keys() - network.errors.keys()
        network._run(programme_job, waiting, workers, journal)
        network.members = dict(sorted(network.members.items()))
        network.errors = dict(sorted(network.errors.items()))
        if not network.members:
            first = f"No member could be calculated. The first, {register.id_of(0)}, has this error."
            raise InputError(Problem(first), *(Problem(error.text) for error in network.errors[0]))
        return network

    def confirm(self, chosen: Mapping[int, Option], workers: Workers, journal: Journal | None = None) -> None:
        """Run these members' options in full, unless that has been done."""
        waiting = {
            position: work for position, work in chosen.items() if (position, work) not in self.full_runs
        }
        self._run(replace(self.job, chosen=waiting), set(waiting), workers, journal)

    def _run(self, job: ProgrammeJob, positions: set[int], workers: Workers, journal: Journal | None) -> None:
        is_done = bytes(position not in positions for position in range(len(self.register)))
        workers.run(job, is_done, partial(Task.of, self.project, self.register), self._add, journal)

    def _add(self, finished: Finished) -> None:
        self.members.update(finished.options)
        self.errors.update(finished.errors)
        self.full_runs.update({(position, work): amount for position, work, amount in finished.full_runs})


def check_base(project: Project, job: Job, years: int) -> ProgrammeJob:
    """Refuse, before any run, a base project that cannot give a programme."""
    check_years(years)
    base, *alternatives = layers_of(project)
    treatments = tuple(
        index
        for index, layer in enumerate(alternatives or [base])
        if (base.repair_tables | layer.repair_tables)
    )
    with located(file=file_name_of(project)):
        if (today := entered(project, common.TODAY)) is None:
            fix = f"Add today = {common.TODAY.example}, with your own year, at the top of the base project."
            raise refuse("It is missing, so the programme has no first year.", fix, common.TODAY.key)
        if not treatments:
            fix = "Add an [[alternative]] with a coating or an overlay, and its price."
            raise refuse("The base project has no treatment to choose.", fix, "alternative")
        resolver = resolver_of(project, treatments[0])
        if not resolver.costed:
            fix = "Add a [cost] table, with the price of patching and of each treatment."
            raise refuse("The base project has no costs.", fix, "cost")
        if problems := list(_other_differences(alternatives)):
            raise InputError(*problems)
    return ProgrammeJob(job, treatments, years, int(str(today)), resolver.word(common.CURRENCY))


def _other_differences(alternatives: Sequence[Layer]) -> Iterator[Problem]:
    """Every alternative must describe the same member until its treatment is made."""
    for layer in alternatives:
        for key in sorted(layer.keys):
            declared = INPUTS[key]
            is_price = declared.table == "cost" and declared.name.partition("_")[0] in layer.repair_tables
            if not (describes_repair(declared) or is_price or declared is common.BAR_DIAMETER):
                cause = "In a programme, the alternatives may differ only in their coating or overlay."
                yield Problem(cause, "Move it to the base, or remove the alternative.", key, layer.name)


def _area_notices(project: Project, register: Register) -> Iterator[Notice]:
    if common.QUANTITY.key not in register.columns.keys and (quantity := entered(project, common.QUANTITY)):
        yield grave(
            f"The register gives no areas, so every member is priced as {quantity}. Add a column of their areas.",
            common.QUANTITY,
            code="one-area-for-all-members",
        )


def _check_size(members: int, treatments: int, years: int) -> None:
    if members * treatments * years > MAX_OPTIONS:
        raise refuse(
            f"{members:,} members, {treatments} treatments and {years} years make more than {MAX_OPTIONS:,} options.",
            "Take fewer years, or divide the register and its budget by district.",
            option("years"),
        )
