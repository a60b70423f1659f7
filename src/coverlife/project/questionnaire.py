"""The one questionnaire, which both starts a project and adds to one.

It keeps no state: each round takes all the answers so far, and gives the questions that then apply and their faults.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, Generic, TypeVar

from coverlife.codes import inputs as code
from coverlife.codes.tables import SECOND_EDITION, US_CODES, exposure_classes, resistance_classes
from coverlife.errors import InputError, Problem, Problems, refuse
from coverlife.inputs import common
from coverlife.inputs.declaration import Input, untitled
from coverlife.inputs.notation import Value, parse_value
from coverlife.inputs.reading import read
from coverlife.inputs.resolver import Resolver
from coverlife.inputs.units import UnitSystem
from coverlife.mechanisms.protocol import Answers, Mechanism, Protection, Question, ask
from coverlife.project.editing import toml_value
from coverlife.project.requirements import missing_input
from coverlife.project.schema import INPUTS

Outcome = TypeVar("Outcome")
Values = Mapping[Question, Any]  # the answers, as a file would hold them

_COST = common.QUANTITY.table
_CARBON_HELP = "Enter the embodied carbon in kg CO2e, from the supplier's declaration."

UNPROTECTED = "No added protection"
MORE_COVER = Protection(
    "More cover",
    asks=(
        ask(common.COVER, help="Enter the whole cover, and not the increase. Its scatter stays the same."),
    ),
)


@dataclass(frozen=True)
class Round(Generic[Outcome]):
    """The questions that apply after some answers, and their faults. A problem's `where` is its question's id."""

    questions: tuple[Question, ...]
    answers: Answers  # with the usual ones
    problems: tuple[Problem, ...]
    outcome: Outcome  # of the answers so far
    is_finished: bool  # every question is answered, and without fault


def with_usual(questions: Iterable[Question], given: Answers) -> dict[str, str]:
    """The answers without stray spaces or empty ones, and with the usual answer where none is given."""
    answers = {question.id: question.usual for question in questions} | dict(given)
    return {id: " ".join(text.split()) for id, text in answers.items() if text.strip()}


def next_round(
    questions: Iterable[Question],
    given: Answers,
    system: UnitSystem,
    attempt: Callable[[Values], tuple[Outcome, Problems]],
    group_for: Callable[[Input], str],
    excused: Collection[str] = (),
) -> Round[Outcome]:
    """Try the answers, and ask for whatever else they turn out to need, such as a binder content for stainless.

    `attempt` makes the outcome from the values, and gives its faults. `group_for` heads each further question.
    A program with fixed answers is `excused` from some required questions, by their ids. It sees no usual answer
    to confirm, so none is entered for it and it is excused from those questions too.
    """
    asked = list(questions)
    answers = with_usual(() if excused else asked, given)
    if excused:
        excused = {*excused, *(question.id for question in asked if question.usual)} - set(answers)
    while True:
        values, unreadable = _values(asked, answers, system)
        outcome, faults = attempt(values)
        is_complete = all(question.is_answered(answers) or question.id in excused for question in asked)
        known = {question.declared for question in asked if not question.protection}
        lacking = [
            found for found in dict.fromkeys(map(missing_input, faults)) if found and found not in known
        ]
        if not (is_complete and lacking):
            break
        asked += [Question(declared, group=group_for(declared)) for declared in lacking]
    problems = _placed([*unreadable, *faults], asked)
    if not is_complete:  # what is merely unanswered is no fault yet
        problems = [
            problem for problem in problems if problem.where in answers and not missing_input(problem)
        ]
    return Round(tuple(asked), answers, tuple(problems), outcome, is_complete and not problems)


def _values(questions: Iterable[Question], answers: Answers, system: UnitSystem) -> tuple[Values, Problems]:
    values, problems = {}, Problems()
    for question in questions:
        if question.id in answers:
            with problems.gather(question.id):
                values[question] = _value(question, answers, system)
    return values, problems


def _value(question: Question, answers: Answers, system: UnitSystem) -> Any:
    declared, text = INPUTS[question.declared.key], answers[question.id]
    scatter = answers.get(question.scatter_id)
    if scatter and question.wants_scatter:
        mean, sd = read(declared, text, "mean", system=system), read(declared, scatter, "sd", system=system)
        assert isinstance(mean, Value) and isinstance(sd, Value)
        if mean.unit != sd.unit:
            raise refuse(
                "The mean and the standard deviation are in different units.", "Enter both in the same unit."
            )
        is_skewed = parse_value(declared.example).family == "lognormal"
        return str(Value(mean.mean, mean.unit, "lognormal" if is_skewed else "normal", sd=sd.mean))
    with suppress(InputError):  # it is found again, with the other faults, when the project is read
        return toml_value(read(declared, text, system=system))
    return text


def _placed(problems: Iterable[Problem], questions: Iterable[Question]) -> list[Problem]:
    """Attach each problem to its question. A question keeps only its first, since any others follow from that."""
    ids = {question.id for question in questions}
    placed: dict[object, Problem] = {}
    for problem in problems:
        lacking = missing_input(problem)
        key = lacking.key if lacking else problem.where.removesuffix(".mean")
        id = next(
            (id for id in (f"{problem.alternative}/{key}", f"{problem.zone}/{key}", key) if id in ids), None
        )
        placed.setdefault(
            id or problem, replace(problem, where=id, alternative="", zone="") if id else problem
        )
    return list(placed.values())


def protections_for(mechanism: Mechanism, model: str, answers: Answers) -> tuple[Protection, ...]:
    """In the order in which an engineer tries them."""
    return (*mechanism.better_concretes(model, answers), MORE_COVER, *mechanism.protections(model, answers))


def for_alternative(question: Question) -> Question:
    """A protection's question. An input that the base gives with a scatter keeps it, so only its mean is asked."""
    return replace(question, is_mean=INPUTS[question.declared.key].scatters)


def name_question(protection: Protection, answers: Answers) -> Question:
    """The name of a protection's alternative, which at first says what it is: "Cover 70 mm", not "More cover"."""
    own = [question.declared for question in protection.asks if question.declared.table != _COST]
    usual = protection.name
    for declared in own:
        if declared.tested:
            return ask(common.NAME, help="Enter the supplier's name for this concrete.", is_required=False)
        answer = answers.get(declared.key, "")
        if answer in declared.choices:
            usual = declared.choices[answer][0].upper() + declared.choices[answer][1:]
        elif answer and len(own) == 1 and not (protection.writes or declared.date):
            usual = f"{declared.label} {answer}"
    return ask(common.NAME, help="The report calls it this.", is_required=False, usual=usual)


def carbon_questions(questions: Iterable[Question]) -> Iterator[Question]:
    """The carbon factor that goes with each price, or a material would take that of the one it replaces."""
    for question in questions:
        if question.declared.key.endswith("_price"):
            yield ask(INPUTS[common.carbon_key(question.declared)], help=_CARBON_HELP)


def keys_of(protection: Protection, values: Values) -> dict[str, Any]:
    """What a protection's alternative enters, given the answers to its own questions.

    A key that it writes as "" is left out, although it is asked for.
    """
    keys: dict[str, Any] = {}
    for question, value in values.items():
        moves_mean = question.is_mean and question.declared.scatters
        keys[f"{question.declared}.mean" if moves_mean else question.declared.key] = value
    fixed = {declared.key: value for declared, value in protection.writes.items()}
    return {key: value for key, value in (keys | fixed).items() if value != ""}


def more_cover_faults(values: Values, base: Resolver) -> Iterator[Problem]:
    """Refuse "more cover" that is no more than the base's: the extra has probably been given for the whole."""
    shared = base.used(common.COVER)
    for question, value in values.items():
        if shared and question.is_mean and question.declared == common.COVER:
            with suppress(InputError):  # which is told when the project is read
                cover = parse_value(value)
                if common.COVER.dimension.unit(cover.unit).to_fixed(cover.mean) <= shared.mean:
                    cause = f"{cover} is no more than the cover without this protection."
                    yield Problem(cause, "Enter the whole cover, and not the increase.", question.id)


def code_questions(mechanism: Mechanism, answers: Answers) -> Iterator[Question]:
    """A design code, and then the classes that it needs."""
    standards = {name: title for name, title in code.STANDARD.choices.items() if name != "none"}
    yield ask(code.STANDARD, choices=standards, is_required=False)
    if (standard := answers.get(code.STANDARD.key, "")) in standards:
        classes = exposure_classes(standard, mechanism.exposure_classes)
        yield ask(code.EXPOSURE_CLASS, choices=classes, by_zone=True)
        if standard == SECOND_EDITION:
            resistances = (name for exposure in classes for name in resistance_classes(exposure))
            yield ask(code.RESISTANCE_CLASS, choices=untitled(list(dict.fromkeys(resistances))))
        if standard not in US_CODES:
            yield ask(code.PRESTRESSED, usual="false")


def cost_questions(years: str, *, is_new: bool) -> Iterator[Question]:
    """All that decides a ranking by cost, since the defaults are in US dollars. `years` is the usual study period."""
    yield ask(common.CURRENCY, help="Enter the currency of all the prices, such as EUR.")
    if is_new:
        yield ask(common.CONCRETE_PRICE, help="Life-365 takes 100 US dollars per m³ for a plain mix.")
        yield ask(common.STEEL_PRICE, help="Life-365 takes 1 US dollar per kg for uncoated bars.")
        yield ask(common.STEEL_RATIO, usual=common.STEEL_RATIO.example)
    yield ask(common.REPAIR_PRICE, help="It is per area patched. Life-365 takes 400 US dollars per m².")
    help = f"Costs are added up over this many years{'' if is_new else ' from the decision'}."
    yield ask(common.STUDY_PERIOD, help=help, usual=years)
    help = "Enter the owner's yearly rate. It can decide the ranking."
    yield ask(common.DISCOUNT_RATE, help=help, usual=common.DISCOUNT_RATE.example if is_new else "")
    help = "Prices rise at this yearly rate. Enter 0 if the discount rate is a real rate."
    yield ask(common.INFLATION, help=help, usual=common.INFLATION.example)


def quantity_question(shape: str, help: str, *, is_required: bool) -> Question:
    """The area of a slab or the length of a column. Its example gives the unit that is offered first."""
    what, example = ("area", "1000 m2") if shape == "slab" else ("length", "100 m")
    declared = replace(common.QUANTITY, example=example)
    return ask(declared, help=f"Enter its {what}. {help}", is_required=is_required, by_zone=True)
