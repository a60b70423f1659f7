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
    for_alternative,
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
_COVER = ask(common.COVER, help=f"Enter the cover on the drawings. {_SCATTER}")
_LIFE_WANTED = ask(
    common.DESIGN_LIFE, "Life wanted", "Enter the whole life, counted from the year built and not from today."
)
_ACCEPTED_DAMAGE = "The service life ends when this share of the area is damaged."
_WHERE_NONE = "It is used where the register gives none."
_CONCRETE, _ZONES, _COSTS = "Its exposure and concrete", "Its zones", "Cost and carbon"
_CONCRETE_PLACE = "concrete "
_SIZES = {"rectangle": common.WIDTH, "circle": common.DIAMETER}


@dataclass(frozen=True)
class Job:
    title: str
    outcome: str  # what the engineer holds when it is done
    questions: Questions
    has_zones: bool = False  # and tested concretes to compare in them
    life: Question = _LIFE
    cover: Question = _COVER
    compares_protections: bool = False
    dates: tuple[Question, ...] = ()
    writes: Mapping[Input, object] = field(default_factory=dict)  # unless an answer gives them
    copies: Mapping[Input, Input] = field(default_factory=dict)  # each takes the answer to the other


def _design(mechanism: Mechanism, answers: Answers) -> Iterator[Question]:
    yield from code_questions(mechanism, answers)
    yield from (replace(question, group=_COSTS) for question in _design_costs(answers))


def _design_costs(answers: Answers) -> Iterator[Question]:
    """A quantity brings in the prices, and the concrete's carbon factor brings in the other factors."""
    is_costed = _is_answered(common.QUANTITY, _places_named(answers, zone_place), answers)
    help = "Enter a slab's area or a column's length, to compare costs and embodied carbon."
    yield ask(common.QUANTITY, help=help, is_required=is_costed, by_zone=True)
    if not is_costed:
        return
    if answers.get(common.SHAPE.key) == "slab":
        yield ask(
            common.THICKNESS, help="The thickness gives the amount of concrete and steel.", by_zone=True
        )
    yield from map(ask, (common.CURRENCY, common.CONCRETE_PRICE, common.STEEL_PRICE, common.REPAIR_PRICE))
    yield ask(common.STUDY_PERIOD, help="Costs are added up over this many years, usually the design life.")
    has_carbon = _is_answered(common.CONCRETE_CARBON, _places_named(answers, _concrete_place), answers)
    help = "Enter the embodied carbon in kg CO2e per volume, from the supplier's declaration."
    yield ask(common.CONCRETE_CARBON, help=help, is_required=has_carbon)
    if has_carbon:
        yield from map(ask, (common.STEEL_CARBON, common.REPAIR_CARBON))


def _is_answered(declared: Input, places: Sequence[str], answers: Answers) -> bool:
    """Whether it is answered for any of these zones or concretes, or without them for the whole."""
    return any(id in answers for id in [f"{place}/{declared}" for place in places] or [declared.key])


def _protect(_mechanism: Mechanism, answers: Answers) -> Iterator[Question]:
    help = (
        "Enter the maximum probability of corrosion within the design life. Without a target, the alternatives "
        "are ranked by cost alone."
    )
    yield _accepted("initiation", "Accepted corrosion", help, is_required=False)
    if answers.get(common.SHAPE.key) == "slab":
        yield ask(common.THICKNESS, help="The thickness gives the amount of concrete and steel.")
    yield ask(common.CURRENCY, help="Any price that you leave out is Life-365's, which is in USD.")
    help = "Enter the price of the plain mix. By default it is Life-365's 100 US dollars per m³."
    yield ask(common.CONCRETE_PRICE, help=help, is_required=False)
    yield ask(common.REPAIR_PRICE, is_required=False)
    yield ask(common.QUANTITY, is_required=False)
    help = "Costs are added up over this many years. By default it is Life-365's 150."
    yield ask(common.STUDY_PERIOD, help=help, is_required=False)


def _tables(mechanism: Mechanism) -> list[Input]:
    """The keys that name an inspection's tables of measurements."""
    inputs = (*common.INPUTS, *mechanism.inputs)
    return [
        declared for declared in inputs if declared.table == common.AGE.table and declared.file == "always"
    ]


def _table_question(table: Input) -> Question:
    help = "Choose a CSV file or a workbook, as you received it. It can also be added later."
    return ask(table, help=help, is_required=False)


def _accept(mechanism: Mechanism, answers: Answers) -> Iterator[Question]:
    tables = [table for table in _tables(mechanism) if table.ageless]
    yield from map(_table_question, tables)
    for tested in mechanism.inputs:
        if any(table in tables for table in tested.measured_by):
            help = "Enter what the design assumed. By default it is estimated from the mix."
            yield ask(tested, f"{tested.label} as designed", help, is_required=False)
    yield from code_questions(mechanism, answers)


def _accepted(limit_state: str, label: str, help: str, *, is_required: bool) -> Question:
    """The question for a limit state's target, which is asked as a share of the area."""
    share = replace(common.TARGETS[limit_state], kind="value", dimension=FRACTION, example="10 %")
    return ask(share, label, help, is_required=is_required)


def _assess(mechanism: Mechanism, _answers: Answers) -> Iterator[Question]:
    help = "Enter the share that is cracked, delaminated, spalled or patched."
    yield ask(common.DAMAGED_SHARE, help=help, is_required=False)
    help = "Enter the share that is damaged, or active in a half-cell survey."
    yield ask(common.CORRODING_SHARE, help=help, is_required=False)
    yield _accepted("cracking", "Accepted damage", _ACCEPTED_DAMAGE, is_required=True)
    help = "Enter the maximum corroding share of the area, if that is limited too."
    yield _accepted("initiation", "Accepted corrosion", help, is_required=False)
    for table in _tables(mechanism):
        if table == common.COVER_SURVEY or not table.ageless:
            yield _table_question(table)


def _network(_mechanism: Mechanism, answers: Answers) -> Iterator[Question]:
    yield _accepted("cracking", "Accepted damage", _ACCEPTED_DAMAGE, is_required=True)
    yield ask(common.QUANTITY, help=f"Enter a slab's area or a column's length. {_WHERE_NONE}")
    if answers.get(common.SHAPE.key) == "slab":
        yield ask(common.THICKNESS, help=_WHERE_NONE)
    yield ask(common.CURRENCY, help="Enter the currency of the prices and the budget, such as EUR.")
    yield ask(common.REPAIR_PRICE)
    yield ask(
        common.REPAIR_INTERVAL, help="Enter how long a patch lasts. Today's damage is patched within it."
    )
    yield ask(common.STUDY_PERIOD, help="Costs are added up over this many years from the decision.")
    yield ask(common.DISCOUNT_RATE)


JOBS = {
    "design": Job(
        "Design a new structure",
        "The cover and concrete to specify in each zone, no less than the code asks.",
        _design,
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
        dates=(
            ask(common.BUILT, help="Enter the year of first exposure."),
            ask(common.as_calendar_year(common.AGE)),
        ),
        writes={common.TARGETS["initiation"]: NO_TARGET, CRACKING.switch: "fixed"},
    ),
    "network": Job(
        "Manage a network",
        "Which members to repair in which year, within the yearly budget.",
        _network,
        life=_LIFE_WANTED,
        dates=(
            ask(common.TODAY, help="The programme starts in this year."),
            ask(common.BUILT, help=_WHERE_NONE),
        ),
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
    name = ask(common.NAME)
    groups = {
        "The member": [name, *job.dates, job.life, job.cover, *_member_questions(answers)],
        _CONCRETE: [_model_question(), *mechanism.questions(model, answers)],
        "For this job": list(job.questions(mechanism, answers)),
    }
    zones = _places_named(answers, zone_place) if job.has_zones else []
    concretes = _places_named(answers, _concrete_place) if job.has_zones else []
    shared = [
        replace(question, group=question.group or group)
        for group, questions in groups.items()
        for question in questions
        if not ((zones and question.by_zone) or (concretes and _is_by_concrete(question)))
    ]
    yield from (question for question in shared if question.group != _COSTS)
    if job.has_zones:
        yield from _concrete_questions(job, model, answers, concretes)
        yield from _zone_questions(job, model, answers, zones)
    # Last, since a zone's quantity brings them in.
    yield from (question for question in shared if question.group == _COSTS)
    for protection in chosen:
        for question in protection.asks:
            yield replace(for_alternative(question), protection=protection.name)


def _concrete_place(index: int) -> str:
    return f"{_CONCRETE_PLACE}{index}"


def _places_named(answers: Answers, place_of: Callable[[int], str]) -> list[str]:
    """The places of the zones, or of the tested concretes, that have been given a name so far."""
    return list(takewhile(lambda place: f"{place}/{common.NAME}" in answers, map(place_of, count())))


def _asked_at(place: str, job: Job, model: str, answers: Answers) -> list[Question]:
    """The questions of the mechanism and the job, as they would be with a zone's or a concrete's own answers."""
    prefix, mechanism = f"{place}/", mechanism_of(model)
    own = {
        **answers,
        **{id.removeprefix(prefix): text for id, text in answers.items() if id.startswith(prefix)},
    }
    return [*mechanism.questions(model, own), *job.questions(mechanism, own)]


def _for_place(question: Question, place: str, whose: str, group: str) -> Question:
    declared = replace(question.declared, label=f"{question.declared.label}, {whose}")
    return replace(question, declared=declared, zone=place, group=group)


def _zone_questions(job: Job, model: str, answers: Answers, zones: Sequence[str]) -> Iterator[Question]:
    """Each zone's name and exposure, and then a box for the name of one more."""
    first = "If its parts differ in exposure, name the first, such as Splash zone."
    for number, place in enumerate([*zones, zone_place(len(zones))], 1):
        name = ask(common.NAME, f"Zone {number}", "Enter its name." if zones else first, is_required=False)
        yield replace(name, zone=place, group=_ZONES)
        for question in _asked_at(place, job, model, answers) if place in zones else ():
            if question.by_zone:
                yield _for_place(question, place, f"zone {number}", _ZONES)


def _is_by_concrete(question: Question) -> bool:
    declared = question.declared
    is_of_the_mix = declared.table == common.BINDER.table and not declared.shared
    return is_of_the_mix or declared.tested or declared in (common.CONCRETE_PRICE, common.CONCRETE_CARBON)


def _concrete_questions(job: Job, model: str, answers: Answers, places: Sequence[str]) -> Iterator[Question]:
    """Each tested concrete's name, result and whatever that leaves open, and then a box for one more."""
    result = next(declared for declared in mechanism_of(model).inputs if declared.tested)
    first = "To compare suppliers' test results in place of a mix, name the first concrete."
    for number, place in enumerate([*places, _concrete_place(len(places))], 1):
        help = "Enter its name." if places else first
        name = ask(common.NAME, f"Tested concrete {number}", help, is_required=False)
        yield replace(name, zone=place, group=_CONCRETE)
        if place in places:
            # It is known to be tested, even before its result is entered.
            asked = _asked_at(place, job, model, {**answers, result.key: result.example})
            others = (question for question in asked if question.declared != result)
            for question in (ask(result), *filter(_is_by_concrete, others)):
                yield _for_place(question, place, f"concrete {number}", _CONCRETE)


def _unasked(job: Job, values: Values) -> dict[Input, object]:
    """What the job enters beside the answers."""
    answered = {question.declared: value for question, value in values.items()}
    unasked = dict(job.writes)
    unasked |= {declared: answered[source] for declared, source in job.copies.items() if source in answered}
    if job.has_zones and common.QUANTITY in answered:
        unasked[common.TARGETS["cracking"]] = NO_TARGET  # costs need cracking, but no verdict on it
    return {declared: value for declared, value in unasked.items() if declared not in answered}


def _document(job: Job, chosen: Sequence[Protection], values: Values) -> Document:
    """The project's file, with an alternative for each tested concrete or chosen protection."""
    document = Document(f"format = {FORMAT}\n")
    alternatives: list[tuple[str, Mapping[str, object]]] = []
    for question, value in values.items():
        if question.zone.startswith(_CONCRETE_PLACE):
            if question.declared == common.NAME:
                own = {
                    asked.declared.key: answer
                    for asked, answer in values.items()
                    if asked.zone == question.zone
                }
                alternatives.append((str(own.pop(common.NAME.key)), own))
        elif question.zone and question.declared == common.NAME:
            document.add_zone(str(value))
        elif question.zone in document.zones or not (question.zone or question.protection):
            document.put(question.declared.key, value, question.zone or None)
    for declared, value in _unasked(job, values).items():
        document.put(declared.key, value)
    if job.compares_protections:
        document.add_table(common.QUANTITY.table)
        alternatives += [(UNPROTECTED, {}), *(_alternative(protection, values) for protection in chosen)]
    for index, (name, keys) in enumerate(alternatives):
        document.add_alternative(name)
        for key, value in keys.items():
            document.put(key, value, index)
    return document


def _alternative(protection: Protection, values: Values) -> tuple[str, Mapping[str, object]]:
    own = {question: value for question, value in values.items() if question.protection == protection.name}
    return protection.name, keys_of(protection, own)


def _written(job: Job, chosen: Sequence[Protection], values: Values) -> tuple[str, Problems]:
    """The project's text, and its faults."""
    document = _document(job, chosen, values)
    project, problems = parse_leniently(str(document), Files(None, {}))
    with problems.gather():
        cases(project)
    problems += more_cover_faults(values, resolver_of(project, 0))
    # The questions know a zone or a tested concrete by its place, and not by its name.
    zones = {name: zone_place(index) for index, name in enumerate(project.zones)}
    concretes = {
        value: question.zone
        for question, value in values.items()
        if question.declared == common.NAME and question.zone.startswith(_CONCRETE_PLACE)
    }
    return str(document), Problems(
        replace(
            problem,
            zone=zones.get(problem.zone, ""),
            alternative=concretes.get(problem.alternative, problem.alternative),
        )
        for problem in problems
    )
