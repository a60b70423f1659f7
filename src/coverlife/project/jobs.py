"""The jobs that an engineer comes with: what each asks, and the new project that its answers give."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import count, takewhile

from coverlife.errors import Problem, Problems, did_you_mean, quoted, refuse
from coverlife.inputs import common
from coverlife.inputs.declaration import Input
from coverlife.inputs.files import Files
from coverlife.inputs.reading import NO_TARGET, read
from coverlife.inputs.units import FRACTION, UnitSystem
from coverlife.mechanisms.protocol import Answers, Mechanism, Protection, Question, ask
from coverlife.mechanisms.registry import CRACKING, MECHANISMS, mechanism_of
from coverlife.project.document import zone_place
from coverlife.project.editing import Document
from coverlife.project.project import cases, parse_leniently, resolver_of
from coverlife.project.questionnaire import (
    UNPROTECTED,
    Values,
    code_questions,
    keys_of,
    more_cover_faults,
    next_round,
    protections_for,
    with_usual,
)
from coverlife.project.schema import FORMAT, MODEL
from coverlife.project.templates import explained

Questions = Callable[[Mechanism, Answers], Iterable[Question]]

_LIFE = ask(common.DESIGN_LIFE)
_SCATTER = "Its standard deviation (SD) is often 5 to 10 mm, or 0.2 to 0.4 in."
_COVER = ask(common.COVER, help=f"As drawn. {_SCATTER}")
_LIFE_WANTED = ask(
    common.DESIGN_LIFE, "Life wanted", "In all, counted from the year built and not from today."
)
_WHERE_NONE = "Used where the register gives none."
_ZONES = "Its zones"
_SIZES = {"rectangle": common.WIDTH, "circle": common.DIAMETER}


@dataclass(frozen=True)
class Job:
    title: str
    outcome: str  # what the engineer holds when it is done
    questions: Questions
    has_zones: bool = False
    life: Question = _LIFE
    cover: Question = _COVER
    compares_protections: bool = False
    dates: tuple[Question, ...] = ()
    writes: Mapping[Input, object] = field(default_factory=dict)  # unless an answer gives them
    copies: Mapping[Input, Input] = field(default_factory=dict)  # each takes the answer to the other


def _protect(_mechanism: Mechanism, answers: Answers) -> Iterator[Question]:
    help = (
        "If a target applies: the probability of corrosion that is accepted at the design life. If you leave it "
        "out, the options are ranked by cost alone."
    )
    yield _accepted("initiation", "Accepted corrosion", help, is_required=False)
    if answers.get(common.SHAPE.key) == "slab":
        yield ask(common.THICKNESS, help="For the concrete and steel in it.")
    help = "Of the plain mix, per volume. If you leave it out, it is Life-365's 100 US dollars per m³."
    yield ask(common.CONCRETE_PRICE, help=help, is_required=False)
    yield ask(common.QUANTITY, is_required=False)
    help = "The years over which costs are added up. If you leave it out, it is Life-365's 150."
    yield ask(common.STUDY_PERIOD, help=help, is_required=False)


def _tables(mechanism: Mechanism) -> list[Input]:
    """The keys that name an inspection's tables of measurements."""
    inputs = (*common.INPUTS, *mechanism.inputs)
    return [
        declared for declared in inputs if declared.table == common.AGE.table and declared.file == "always"
    ]


def _table_question(table: Input) -> Question:
    return ask(table, help="CSV or a workbook, as it came. It can also be added later.", is_required=False)


def _accept(mechanism: Mechanism, answers: Answers) -> Iterator[Question]:
    tables = [table for table in _tables(mechanism) if table.ageless]
    yield from map(_table_question, tables)
    for tested in mechanism.inputs:
        if any(table in tables for table in tested.measured_by):
            help = "What the design assumed. If you leave it out, that of the mix is taken."
            yield ask(tested, f"{tested.label} as designed", help, is_required=False)
    yield from code_questions(mechanism, answers)


def _accepted(limit_state: str, label: str, help: str, *, is_required: bool) -> Question:
    """The question for a limit state's target, which is asked as a share of the area."""
    share = replace(common.TARGETS[limit_state], kind="value", dimension=FRACTION, example="10 %")
    return ask(share, label, help, is_required=is_required)


def _assess(mechanism: Mechanism, _answers: Answers) -> Iterator[Question]:
    yield ask(
        common.DAMAGED_SHARE, help="Of the area: cracked, delaminated, spalled or patched.", is_required=False
    )
    yield ask(
        common.CORRODING_SHARE, help="Active in a half-cell survey, with the damage.", is_required=False
    )
    yield _accepted("cracking", "Accepted damage", "The damaged share that ends its life.", is_required=True)
    yield _accepted("initiation", "Accepted corrosion", "If it must be limited too.", is_required=False)
    for table in _tables(mechanism):
        if table == common.COVER_SURVEY or not table.ageless:
            yield _table_question(table)


def _network(_mechanism: Mechanism, answers: Answers) -> Iterator[Question]:
    yield _accepted("cracking", "Accepted damage", "The damaged share that ends a life.", is_required=True)
    yield ask(common.QUANTITY, help=f"A slab's area, or a column's length. {_WHERE_NONE}")
    if answers.get(common.SHAPE.key) == "slab":
        yield ask(common.THICKNESS, help=_WHERE_NONE)
    yield ask(common.CURRENCY, help="Of the prices and the budget, such as EUR.")
    yield ask(common.REPAIR_PRICE, "Patching price", "Per area patched, once the cover has cracked.")
    yield ask(
        common.REPAIR_INTERVAL,
        "Patching interval",
        "How long a patch lasts. Today's damage is patched within it.",
    )
    yield ask(common.STUDY_PERIOD, help="The years costed, from the year of the decision.")
    yield ask(common.DISCOUNT_RATE)


JOBS = {
    "design": Job(
        "Design a new structure",
        "The cover and concrete to specify in each zone, no less than the code asks.",
        code_questions,
        cover=ask(common.COVER, "Cover to try", f"The required cover keeps its scatter. {_SCATTER}"),
        has_zones=True,
    ),
    "protect": Job(
        "Choose among protections",
        "The options, ranked by life-cycle cost.",
        _protect,
        compares_protections=True,
        writes=dict.fromkeys(common.TARGETS.values(), NO_TARGET),  # costs need cracking, but no verdict on it
    ),
    "accept": Job(
        "Accept what was built",
        "Whether each zone passes, from the cover survey and the site's tests.",
        _accept,
    ),
    "assess": Job(
        "Assess an old structure",
        "Its remaining life, and which repair to make by which year.",
        _assess,
        life=_LIFE_WANTED,
        dates=(ask(common.BUILT, help="Of first exposure."), ask(common.as_calendar_year(common.AGE))),
        writes={common.TARGETS["initiation"]: NO_TARGET, CRACKING.switch: "fixed"},
    ),
    "network": Job(
        "Manage a network",
        "Which members to repair in which year, within the yearly budget.",
        _network,
        life=_LIFE_WANTED,
        dates=(ask(common.TODAY, help="The programme's first year."), ask(common.BUILT, help=_WHERE_NONE)),
        writes={
            common.TARGETS["initiation"]: NO_TARGET,
            CRACKING.switch: "fixed",
            common.REPAIR_SHARE: "100 %",
            common.RESIDUAL_VALUE: True,
        },
        # Otherwise a badly cracked deck is patched whole just before it is replaced, and so comes last.
        copies={common.BACKLOG_PERIOD: common.REPAIR_INTERVAL},
    ),
}


@dataclass(frozen=True)
class NewProject:
    """The state of a new project's questionnaire. A protection is chosen by any answer under its name."""

    questions: tuple[Question, ...]
    protections: tuple[Protection, ...]  # to choose from
    answers: Answers  # those that count
    problems: tuple[Problem, ...]
    text: str | None  # the project's file, once nothing is lacking or at fault


def new_project(
    job_name: str, given: Answers, system: UnitSystem = "si", excused: Collection[str] = ()
) -> NewProject:
    """A job's questions, given the answers so far. Its file holds the answers to these, and nothing else."""
    job = _job(job_name)
    if excused and job_name == "network" and common.TODAY.key not in given:
        # A program that does not know of the programme's questions still gets a base project for a ranking.
        job = Job(job.title, job.outcome, lambda _mechanism, _answers: ())
    if excused and common.TARGETS["cracking"].key not in given:
        # A program that does not know of the questions on targets still gets the default target for corrosion.
        job = replace(
            job, writes={key: text for key, text in job.writes.items() if key == common.TARGETS["cracking"]}
        )
    answers = with_usual([_model_question(), *_member_questions({})], given)
    model = str(read(MODEL, answers.setdefault(MODEL.key, MODEL.example)))
    protections: tuple[Protection, ...] = ()
    if job.compares_protections:
        protections = protections_for(mechanism_of(model), model, answers)
    chosen = [protection for protection in protections if protection.name in answers]
    found = next_round(
        _questions(job, model, answers, chosen),
        answers,
        system,
        attempt=lambda values: _written(job, chosen, values),
        group_for=lambda _: "Your choices also need",
        excused=excused,
    )
    ids = {id for question in found.questions for id in (question.id, question.scatter_id)}
    ids |= {protection.name for protection in chosen}
    counted = {id: answer for id, answer in answers.items() if id in ids}
    text = explained(found.outcome) if found.is_finished else None
    return NewProject(found.questions, protections, counted, found.problems, text)


def _job(name: str) -> Job:
    if name not in JOBS:
        fix = did_you_mean(name, JOBS) or f"Use {', '.join(JOBS)}."
        raise refuse(f"{quoted(name)} is not a job that starts a project.", fix, "job")
    return JOBS[name]


def _model_question() -> Question:
    choices = {}
    for mechanism in MECHANISMS:
        for model, title in mechanism.models.items():
            has_siblings = len(mechanism.models) > 1
            choices[model] = f"{mechanism.agent.capitalize()} ({title})" if has_siblings else title
    help = "The model decides whose data describe the concrete."
    return ask(MODEL, "Corrosion by", help, choices=choices, usual=MODEL.example)


def _member_questions(answers: Answers) -> Iterator[Question]:
    yield ask(common.SHAPE, usual="slab")
    if size := _SIZES.get(answers.get(common.SHAPE.key, "")):
        yield ask(size)
    yield ask(common.STEEL, usual="black")


def _questions(job: Job, model: str, answers: Answers, chosen: Sequence[Protection]) -> Iterator[Question]:
    mechanism = mechanism_of(model)
    name = ask(common.NAME, help="The title of the report, and the name of its files.")
    groups = {
        "The member": [name, *job.dates, job.life, job.cover, *_member_questions(answers)],
        "Its exposure and concrete": [_model_question(), *mechanism.questions(model, answers)],
        "For this job": list(job.questions(mechanism, answers)),
    }
    zones = _zones_named(answers) if job.has_zones else []
    for group, questions in groups.items():
        yield from (
            replace(question, group=group) for question in questions if not (zones and question.by_zone)
        )
    if job.has_zones:
        yield from _zone_questions(job, model, answers, zones)
    for protection in chosen:
        yield from (
            replace(question, protection=protection.name, is_mean=True) for question in protection.asks
        )


def _zones_named(answers: Answers) -> list[str]:
    """The places of the zones that have been given a name so far."""
    return list(takewhile(lambda place: f"{place}/{common.NAME}" in answers, map(zone_place, count())))


def _zone_questions(job: Job, model: str, answers: Answers, zones: Sequence[str]) -> Iterator[Question]:
    """Each zone's name and exposure, and then a box for the name of one more."""
    mechanism = mechanism_of(model)
    for number, place in enumerate([*zones, zone_place(len(zones))], 1):
        help = (
            "Its name." if zones else "If its parts differ in exposure, name the first, such as Splash zone."
        )
        name = ask(common.NAME, f"Zone {number}", help, is_required=False)
        yield replace(name, zone=place, group=_ZONES)
        if place in zones:
            prefix, own = f"{place}/", dict(answers)
            own |= {id.removeprefix(prefix): text for id, text in answers.items() if id.startswith(prefix)}
            for question in (*mechanism.questions(model, own), *job.questions(mechanism, own)):
                if question.by_zone:
                    declared = replace(question.declared, label=f"{question.declared.label}, zone {number}")
                    yield replace(question, declared=declared, zone=place, group=_ZONES)


def _unasked(job: Job, values: Values) -> dict[Input, object]:
    """What the job enters beside the answers."""
    answered = {question.declared: value for question, value in values.items()}
    copied = {declared: answered[source] for declared, source in job.copies.items() if source in answered}
    return {
        declared: value for declared, value in {**job.writes, **copied}.items() if declared not in answered
    }


def _written(job: Job, chosen: Sequence[Protection], values: Values) -> tuple[str, Problems]:
    """The project's text, with an alternative for each chosen protection, and its faults."""
    document = Document(f"format = {FORMAT}\n")
    for question, value in values.items():
        if question.zone and question.declared == common.NAME:
            document.add_zone(str(value))
        elif question.zone in document.zones or not (question.zone or question.protection):
            document.put(question.declared.key, value, question.zone or None)
    for declared, value in _unasked(job, values).items():
        document.put(declared.key, value)
    if job.compares_protections:
        document.add_table(common.QUANTITY.table)
        document.add_alternative(UNPROTECTED)
    for index, protection in enumerate(chosen, 1):
        document.add_alternative(protection.name)
        own = {
            question: value for question, value in values.items() if question.protection == protection.name
        }
        for key, value in keys_of(protection, own).items():
            document.put(key, value, index)
    project, problems = parse_leniently(str(document), Files(None, {}))
    with problems.gather():
        cases(project)
    problems += more_cover_faults(values, resolver_of(project, 0))
    # The questions know a zone by its place, and not by its name.
    places = {name: zone_place(index) for index, name in enumerate(project.zones)}
    return str(document), Problems(
        replace(problem, zone=places.get(problem.zone, "")) for problem in problems
    )
