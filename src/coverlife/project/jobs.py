"""The jobs that an engineer comes with: what each asks, and the new project that its answers give."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import count, takewhile

from coverlife.codes.inputs import RESISTANCE_CLASS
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
    carbon_questions,
    code_questions,
    cost_questions,
    for_alternative,
    keys_of,
    more_cover_faults,
    name_question,
    next_round,
    protections_for,
    quantity_question,
    with_usual,
)
from coverlife.project.schema import FORMAT, MODEL
from coverlife.project.templates import explained

Questions = Callable[[Mechanism, Answers], Iterable[Question]]

_SCATTER = "Its standard deviation (SD) is often 5 to 10 mm, or 0.2 to 0.4 in."
_COVER = ask(common.COVER, help=f"Enter the cover on the drawings. {_SCATTER}")
_WHERE_NONE = "It is used where the register gives none."
_CONCRETE_PLACE = "concrete "
_SIZES = {"rectangle": common.WIDTH, "circle": common.DIAMETER}

# The groups, in an order in which an answer brings in further questions only below itself.
_GROUPS = _MEMBER, _CODE, _ZONES, _FOUND, _CONCRETE, _TESTED, _COSTS = (
    "The member",
    "Design code",
    "Zones",
    "What was measured",
    "Cover, exposure and concrete",
    "Tested concretes",
    "Cost and carbon",
)


def _target(limit_state: str, help: str, *, is_required: bool = True, usual: str = "") -> Question:
    """The question for a limit state's target, which is asked as a percentage."""
    share = replace(common.TARGETS[limit_state], kind="value", dimension=FRACTION, example="10 %")
    return ask(share, help=help, is_required=is_required, usual=usual)


_CORROSION = "Enter the maximum probability of corrosion within the design life"
_NEW_WORK = (
    ask(common.DESIGN_LIFE),
    _target("initiation", f"{_CORROSION}, or a reliability index, as in “beta 1.5”.", usual="10 %"),
)
_OLD_WORK = (
    ask(
        common.DESIGN_LIFE,
        help="Enter the whole life wanted, counted from the year built and not from today.",
    ),
    _target("cracking", "The service life ends when this share of the area is damaged."),
)


@dataclass(frozen=True)
class Job:
    title: str
    outcome: str  # what the engineer holds when it is done
    aims: tuple[Question, ...]  # the dates, the life and the targets
    questions: Questions
    cover: Question = _COVER
    has_zones: bool = False
    compares_concretes: bool = False
    compares_protections: bool = False
    writes: Mapping[Input, object] = field(default_factory=dict)  # unless an answer gives them
    copies: Mapping[Input, Input] = field(default_factory=dict)  # each takes the answer to the other


def _under(group: str, questions: Iterable[Question]) -> Iterator[Question]:
    return (replace(question, group=group) for question in questions)


def _design(mechanism: Mechanism, answers: Answers) -> Iterator[Question]:
    yield from _under(_CODE, code_questions(mechanism, answers))
    is_costed = _is_answered(common.QUANTITY, _places_named(answers, zone_place), answers)
    help = "With it, costs and embodied carbon are compared."
    quantity = quantity_question(answers.get(common.SHAPE.key, ""), help, is_required=is_costed)
    yield from _under(_COSTS, [quantity, *(_building_costs(answers) if is_costed else ())])


def _protect(_mechanism: Mechanism, answers: Answers) -> Iterator[Question]:
    help = "Without it, the costs are for 1 m² or 1 m."
    quantity = quantity_question(answers.get(common.SHAPE.key, ""), help, is_required=False)
    yield from _under(_COSTS, [quantity, *_building_costs(answers)])


def _building_costs(answers: Answers) -> Iterator[Question]:
    """The concrete's carbon factor brings in the other factors."""
    if answers.get(common.SHAPE.key) == "slab":
        yield ask(common.THICKNESS, help="It gives the amount of concrete and steel.", by_zone=True)
    yield from cost_questions(answers.get(common.DESIGN_LIFE.key, ""), is_new=True)
    has_carbon = _is_answered(common.CONCRETE_CARBON, _places_named(answers, _concrete_place), answers)
    help = (
        "To compare embodied carbon, enter it in kg CO2e per volume. Ready-mix C35/45 has about 300 per m³."
    )
    yield ask(common.CONCRETE_CARBON, help=help, is_required=has_carbon)
    if has_carbon:
        yield from map(ask, (common.STEEL_CARBON, common.REPAIR_CARBON))


def _is_answered(declared: Input, places: Sequence[str], answers: Answers) -> bool:
    """Whether it is answered for any of these zones or concretes, or without them for the whole."""
    return any(id in answers for id in [f"{place}/{declared}" for place in places] or [declared.key])


def _tables(mechanism: Mechanism) -> list[Input]:
    """The keys that name an inspection's tables of measurements."""
    inputs = (*common.INPUTS, *mechanism.inputs)
    return [
        declared for declared in inputs if declared.table == common.AGE.table and declared.file == "always"
    ]


def _table_question(table: Input) -> Question:
    help = "Choose a CSV file or a workbook, as you received it. It can also be added later."
    return ask(table, help=help, is_required=False, by_zone=table == common.COVER_SURVEY)


def _accept(mechanism: Mechanism, answers: Answers) -> Iterator[Question]:
    yield from _under(_CODE, code_questions(mechanism, answers))
    tables = [table for table in _tables(mechanism) if table.ageless]
    yield from _under(_FOUND, map(_table_question, tables))
    for tested in mechanism.inputs:
        if any(table in tables for table in tested.measured_by):
            help = "Enter what the design assumed. Without it, the mix is asked for."
            yield ask(tested, f"{tested.label} as designed", help, is_required=False)


def _assess(mechanism: Mechanism, _answers: Answers) -> Iterator[Question]:
    shares = {
        common.DAMAGED_SHARE: "Enter the share that is cracked, delaminated, spalled or patched.",
        common.CORRODING_SHARE: "Enter the share that is damaged, or active in a half-cell survey.",
    }
    tables = [table for table in _tables(mechanism) if table == common.COVER_SURVEY or not table.ageless]
    yield from _under(_FOUND, (ask(share, help=help, is_required=False) for share, help in shares.items()))
    yield from _under(_FOUND, map(_table_question, tables))


def _network(_mechanism: Mechanism, answers: Answers) -> Iterator[Question]:
    lasting = "Enter how long a patch lasts. Today's damage is patched within it."
    costs = [
        quantity_question(answers.get(common.SHAPE.key, ""), _WHERE_NONE, is_required=True),
        *cost_questions("", is_new=False),
        ask(common.REPAIR_INTERVAL, help=lasting),
    ]
    yield from _under(_COSTS, costs)


_THIS_YEAR = str(date.today().year)
JOBS = {
    "design": Job(
        "Design a new structure",
        "The cover and concrete to specify in each zone, no less than the code asks.",
        _NEW_WORK,
        _design,
        cover=ask(common.COVER, "Cover to try", f"The required cover keeps its scatter. {_SCATTER}"),
        has_zones=True,
        compares_concretes=True,
    ),
    "protect": Job(
        "Choose among protections",
        "The options, ranked by life-cycle cost, with their embodied carbon.",
        (
            ask(common.DESIGN_LIFE),
            _target("initiation", f"{_CORROSION}. Without it, cost alone decides.", is_required=False),
        ),
        _protect,
        compares_protections=True,
        writes=dict.fromkeys(common.TARGETS.values(), NO_TARGET),  # costs need cracking, but no verdict on it
    ),
    "accept": Job(
        "Accept what was built",
        "Whether each zone passes, from the cover survey and the site's tests.",
        _NEW_WORK,
        _accept,
        cover=replace(_COVER, by_zone=True),
        has_zones=True,
    ),
    "assess": Job(
        "Assess an old structure",
        "Its remaining life, and which repair to make by which year.",
        (
            ask(common.BUILT, help="Enter the year of first exposure."),
            ask(common.as_calendar_year(common.AGE)),
            ask(
                common.TODAY, help="The remaining life and the costs count from this year.", usual=_THIS_YEAR
            ),
            *_OLD_WORK,
            _target(
                "initiation", "Enter the maximum corroding share of the area, if any.", is_required=False
            ),
        ),
        _assess,
        writes={common.TARGETS["initiation"]: NO_TARGET, CRACKING.switch: "fixed"},
    ),
    "network": Job(
        "Manage a network",
        "Which members to repair in which year, within the yearly budget.",
        (
            ask(common.TODAY, help="The programme starts in this year.", usual=_THIS_YEAR),
            ask(common.BUILT, help=_WHERE_NONE),
            *_OLD_WORK,
        ),
        _network,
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
        job = Job(job.title, job.outcome, (ask(common.DESIGN_LIFE),), lambda _mechanism, _answers: ())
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
    asked = list(_questions(job, model, answers, chosen))
    if excused:  # nor does it know of the prices, which have defaults
        prices = (question for question in asked if question.declared.table == common.QUANTITY.table)
        excused = {*excused, *(question.id for question in prices)}
    found = next_round(
        asked,
        {**given, **answers},
        system,
        attempt=lambda values: _written(job, chosen, values),
        group_for=lambda _: "Your choices also need",
        excused=excused,
    )
    ids = {id for question in found.questions for id in (question.id, question.scatter_id)}
    ids |= {protection.name for protection in chosen}
    counted = {id: answer for id, answer in found.answers.items() if id in ids}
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
    zones = _places_named(answers, zone_place) if job.has_zones else []
    concretes = _places_named(answers, _concrete_place) if job.compares_concretes else []
    member = [ask(common.NAME), *job.aims, *_member_questions(answers), _model_question()]
    asked = list(_under(_MEMBER, member))
    for question in _asked_at("", job, model, answers):
        if concretes and question.declared in (common.CONCRETE_PRICE, common.CONCRETE_CARBON):
            asked += [_for_place(question, place, "concrete", index) for index, place in enumerate(concretes)]
        elif not ((zones and question.by_zone) or (concretes and _is_of_the_mix(question))):
            asked.append(replace(question, group=question.group or _CONCRETE))
    if job.has_zones:
        asked += _under(_ZONES, _zone_questions(job, model, answers, zones))
    if job.compares_concretes:
        asked += _under(_TESTED, _concrete_questions(job, model, answers, concretes))
    yield from sorted(asked, key=lambda question: _GROUPS.index(question.group))
    for protection in chosen:
        carbon = carbon_questions(protection.asks) if common.CONCRETE_CARBON.key in answers else ()
        name = name_question(protection, _own_answers(protection.name, answers))
        for question in (*map(for_alternative, protection.asks), *carbon, name):
            yield replace(question, protection=protection.name)


def _concrete_place(index: int) -> str:
    return f"{_CONCRETE_PLACE}{index}"


def _places_named(answers: Answers, place_of: Callable[[int], str]) -> list[str]:
    """The places of the zones, or of the tested concretes, that have been given a name so far."""
    return list(takewhile(lambda place: f"{place}/{common.NAME}" in answers, map(place_of, count())))


def _own_answers(whose: str, answers: Answers) -> dict[str, str]:
    """The answers for one zone, concrete or protection, by their keys."""
    prefix = f"{whose}/"
    return {id.removeprefix(prefix): text for id, text in answers.items() if id.startswith(prefix)}


def _asked_at(place: str, job: Job, model: str, answers: Answers) -> list[Question]:
    """The questions of the job and the mechanism, as they would be with a zone's or a concrete's own answers."""
    mechanism, own = mechanism_of(model), {**answers, **_own_answers(place, answers)}
    return [job.cover, *job.questions(mechanism, own), *mechanism.questions(model, own)]


def _for_place(question: Question, place: str, noun: str, index: int) -> Question:
    """Only the first zone or concrete has the help, which the others would repeat."""
    label, help = f"{question.declared.label}, {noun} {index + 1}", "" if index else question.declared.help
    return replace(question, declared=replace(question.declared, label=label, help=help), zone=place)


def _name_at(place: str, label: str, help: str) -> Question:
    return Question(replace(common.NAME, label=label, help=help), is_required=False, zone=place)


def _zone_questions(job: Job, model: str, answers: Answers, zones: Sequence[str]) -> Iterator[Question]:
    """Each zone's name and exposure, and then a box for the name of one more."""
    for index, place in enumerate(zones):
        yield _name_at(place, f"Zone {index + 1}", "")
        asked = [question for question in _asked_at(place, job, model, answers) if question.by_zone]
        for question in sorted(asked, key=lambda question: question.group == _COSTS):
            yield _for_place(question, place, "zone", index)
    help = (
        "Name another." if zones else "If its parts differ in exposure, name the first, such as Splash zone."
    )
    yield _name_at(zone_place(len(zones)), f"Zone {len(zones) + 1}", help)


def _is_of_the_mix(question: Question) -> bool:
    declared = question.declared
    return declared.table == common.BINDER.table or bool(declared.tested) or declared == RESISTANCE_CLASS


def _concrete_questions(job: Job, model: str, answers: Answers, places: Sequence[str]) -> Iterator[Question]:
    """Each tested concrete's name, result and whatever that leaves open, and then a box for one more."""
    result = next(declared for declared in mechanism_of(model).inputs if declared.tested)
    for index, place in enumerate(places):
        yield _name_at(place, f"Tested concrete {index + 1}", "")
        # It is known to be tested, even before its result is entered.
        asked = _asked_at(place, job, model, {**answers, result.key: result.example})
        others = (question for question in asked if question.declared != result)
        for question in (ask(result), *filter(_is_of_the_mix, others)):
            yield _for_place(question, place, "concrete", index)
    help = (
        "Name another." if places else "To compare suppliers' test results in place of a mix, name the first."
    )
    yield _name_at(_concrete_place(len(places)), f"Tested concrete {len(places) + 1}", help)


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
    concretes: dict[str, dict[str, object]] = {}
    for question, value in values.items():
        if question.zone.startswith(_CONCRETE_PLACE):
            concretes.setdefault(question.zone, {})[question.declared.key] = value
        elif question.zone and question.declared == common.NAME:
            document.add_zone(str(value))
        elif question.zone in document.zones or not (question.zone or question.protection):
            document.put(question.declared.key, value, question.zone or None)
    for declared, value in _unasked(job, values).items():
        document.put(declared.key, value)
    alternatives = list(concretes.values())
    if job.compares_protections:
        document.add_table(common.QUANTITY.table)
        alternatives.append({common.NAME.key: UNPROTECTED})
    for protection in chosen:
        own = {
            question: value for question, value in values.items() if question.protection == protection.name
        }
        alternatives.append({common.NAME.key: protection.name, **keys_of(protection, own)})
    for index, keys in enumerate(alternatives):
        document.add_alternative(str(keys.pop(common.NAME.key)))
        for key, value in keys.items():
            document.put(key, value, index)
    return document


def _written(job: Job, chosen: Sequence[Protection], values: Values) -> tuple[str, Problems]:
    """The project's text, and its faults."""
    document = _document(job, chosen, values)
    project, problems = parse_leniently(str(document), Files(None, {}))
    with problems.gather():
        cases(project)
    problems += more_cover_faults(values, resolver_of(project, 0))
    # The questions know a zone or an alternative by its place or its protection, and not by its name.
    zones = {name: zone_place(index) for index, name in enumerate(project.zones)}
    alternatives = {
        value: question.protection or question.zone
        for question, value in values.items()
        if question.declared == common.NAME and question.zone not in zones.values()
    }
    return str(document), Problems(
        replace(
            problem,
            zone=zones.get(problem.zone, ""),
            alternative=alternatives.get(problem.alternative, problem.alternative),
        )
        for problem in problems
    )
