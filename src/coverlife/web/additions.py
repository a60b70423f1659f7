"""Adding a protection, a repair, a design code or costs to a project: what must be asked, and the edits that follow."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace

from pydantic import BaseModel, Field

from coverlife.codes import inputs as code
from coverlife.errors import Problems, quoted, refuse
from coverlife.inputs import common
from coverlife.inputs.declaration import NOW
from coverlife.inputs.files import Files
from coverlife.inputs.resolver import Resolver
from coverlife.mechanisms.protocol import Answers, Protection, Question, ask
from coverlife.mechanisms.registry import mechanism_of
from coverlife.probability.events import Progress
from coverlife.project.document import Keys, written_keys, zone_place
from coverlife.project.project import Project, cases, parse_leniently, resolver_at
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
from coverlife.project.schema import INPUTS
from coverlife.studies.preparation import prepared_cases
from coverlife.web import questions, work
from coverlife.web.edits import edited, unused_name
from coverlife.web.messages import Addition, AdditionKind, Edit, Name, Offer, Problem, ProjectText

_CODE = Protection(
    "Design code", about="The code's cover is set beside the calculated one, and the greater is specified."
)
_COSTS = Protection("Costs")
_OWN, _SHARED = "", "For all the alternatives"  # the groups of questions
_DO_NOTHING, _AS_PLANNED = "Do nothing", "As planned"


class AdditionRequest(questions.Answers):
    project: ProjectText
    name: Name = Field(description="One of the form's `additions`, or Costs.")


class Added(BaseModel):
    questions: list[questions.Question]
    answers: dict[str, str]
    problems: list[Problem]
    offer: Offer | None = Field(description="Null until every question is answered without fault.")
    alternative: int | None = Field(description="The place of the alternative that it adds, if any.")


def additions_for(project: Project) -> list[Addition]:
    offered = _on_offer(resolver_at(project, None), {}, _is_built(project))
    return [Addition(name=addition.name, kind=kind, about=addition.about) for kind, addition in offered]


def _is_built(project: Project) -> bool:
    """Whether it is dated or inspected, as a whole or in any zone."""
    places = [resolver_at(project, place) for place in (None, *map(zone_place, range(len(project.zones))))]
    inspection = [declared for declared in INPUTS.values() if declared.table == common.AGE.table]
    # A network's base gives today, and leaves the year built to its register.
    is_a_base = places[0].is_given(common.TODAY) and not places[0].is_given(common.BUILT)
    return is_a_base or any(place.today or any(map(place.is_given, inspection)) for place in places)


def _on_offer(base: Resolver, answers: Answers, is_built: bool) -> Iterator[tuple[AdditionKind, Protection]]:
    """Repairs can always be added. Protections and a code are only for a member that is not yet built.

    `answers` are those to a protection's questions, under the ids that they have in a new project.
    """
    mechanism = mechanism_of(base.model)
    protections: tuple[Protection, ...] = ()
    if not is_built:
        choices = {key: str(used.reading) for key, used in base.inputs.items()}
        protections = protections_for(mechanism, base.model, {**choices, **answers})
        for protection in protections:
            has_it = all(choices.get(declared.key) == value for declared, value in protection.writes.items())
            if not (protection.writes and has_it):
                yield "protection", protection
        if not any(map(base.is_given, code.INPUTS)):
            yield "code", _CODE
    for repair in mechanism.repairs():
        if all(repair.name != protection.name for protection in protections):
            yield "repair", repair


def added(request: AdditionRequest, progress: Progress) -> Added:
    """An addition's questions, given the answers so far, and its edits once they are all answered."""
    text, files = request.project.text, Files(None, request.project.files)
    project = parse_leniently(text, files)[0]
    base, is_built = resolver_at(project, None), _is_built(project)
    own = {f"{request.name}/{id}": answer for id, answer in request.answers.items()}
    offered = {addition.name: (kind, addition) for kind, addition in _on_offer(base, own, is_built)}
    offered[_COSTS.name] = ("code", _COSTS)  # like a code, they add no alternative
    if request.name not in offered:
        raise refuse(f"{quoted(request.name)} cannot be added here.", f"Use {', '.join(offered)}.", "name")
    kind, addition = offered[request.name]
    answers = with_usual((), request.answers)
    # A repair's date is not asked for, but a program may still give one.
    dates = {
        date: answers[date.key]
        for date, when in addition.writes.items()
        if when == NOW and date.key in answers
    }
    addition = replace(addition, writes={**addition.writes, **dates})
    earlier_faults = _faults(text, files)

    def attempt(values: Values) -> tuple[tuple[Offer, int | None], Problems]:
        offer, index = _offer(text, base, addition, values)
        faults = _faults(edited(text, offer.edits, files, progress), files)
        new = (replace(fault, alternative="") for fault in faults if fault not in earlier_faults)
        return (offer, index), Problems([*more_cover_faults(values, base), *new])

    if kind != "code":
        asked = list(_questions(addition, kind, base, answers, is_built))
    else:
        shared = _code_questions(base, answers) if addition == _CODE else _cost_questions(base, is_built)
        asked = [replace(question, group=_SHARED) for question in shared]
    if request.strict:  # where the base has no such value, there is no scatter to keep
        asked = [replace(own, is_mean=own.is_mean and bool(base.used(own.declared))) for own in asked]
    found = next_round(
        asked,
        request.answers,
        request.units,
        attempt,
        lambda declared: _SHARED if declared.shared else _OWN,
        request.excused,
    )
    offer, index = found.outcome
    return Added(
        questions=[questions.Question.of(question, request.units) for question in found.questions],
        answers=dict(found.answers),
        problems=list(map(Problem.of, found.problems)),
        offer=offer if found.is_finished else None,
        alternative=index,
    )


def _code_questions(base: Resolver, answers: Answers) -> list[Question]:
    asked = list(code_questions(mechanism_of(base.model), answers))
    if code.STANDARD.key not in answers:
        asked.append(ask(code.MINIMUM_COVER, "Or another code's minimum cover"))
    return asked


def _questions(
    addition: Protection, kind: AdditionKind, base: Resolver, answers: Answers, is_built: bool
) -> Iterator[Question]:
    """The questions of a protection or a repair.

    A price is required only in a project with costs. In another it is optional, and giving it brings costs in.
    """
    is_priced, shared = False, []
    for question in addition.asks:
        declared = question.declared
        if declared.table == common.QUANTITY.table and not base.costed:
            help = f"{declared.help} A price brings in the other questions on costs, and a ranking by cost."
            question = ask(declared, help=help, is_required=False)
            is_priced = declared.key in answers
        if not declared.shared:
            yield for_alternative(question) if kind == "protection" else question
        elif not base.is_given(declared):
            shared.append(question)
    if any(key.endswith("_carbon") for key in base.written):
        yield from carbon_questions(addition.asks)
    yield name_question(addition, answers)
    if is_priced:
        # The base's concrete or steel has a price of its own, beside this alternative's.
        own = {question.id for question in addition.asks}
        shared += [
            replace(other, zone="base") if other.id in own else other
            for other in _cost_questions(base, is_built)
        ]
    yield from (replace(question, group=_SHARED) for question in shared)


def _cost_questions(base: Resolver, is_built: bool) -> list[Question]:
    """The questions that bring costs into a project."""
    shape = base.word(common.SHAPE)
    asked = [quantity_question(shape, "Without it, the costs are for 1 m² or 1 m.", is_required=False)]
    if shape == "slab" and not (base.is_given(common.THICKNESS) or is_built):
        asked.append(ask(common.THICKNESS, help="It gives the amount of concrete and steel."))
    left = life.mean - base.today if (life := base.used(common.DESIGN_LIFE)) else 0
    return [*asked, *cost_questions(f"{left:.0f} years" if left >= 1 else "", is_new=not is_built)]


def _offer(text: str, base: Resolver, addition: Protection, values: Values) -> tuple[Offer, int | None]:
    """The edits that make the addition, and the index of its alternative, if it is one."""
    name, own, shared = addition.name, {}, []
    for question, value in values.items():
        if question.group == _SHARED:
            shared.append(Edit(action="set", key=question.declared.key, value=str(value)))
        elif question.declared == common.NAME:
            name = str(value)
        else:
            own[question] = str(value)
    if addition in (_CODE, _COSTS):
        return Offer(reason=f"The inputs now include the {addition.name.lower()}.", edits=shared), None
    offer, index = _new_alternative(
        text, name, keys_of(addition, own), mechanism_of(base.model).repair_tables
    )
    return Offer(reason=offer.reason, edits=[*shared, *offer.edits]), index


def _new_alternative(
    text: str, wanted_name: str, values: Mapping[str, str], repair_tables: Collection[str]
) -> tuple[Offer, int]:
    """The edits that add an alternative with these `values`, and its index. A plain one is added to compare with."""

    def has_repair(keys: Keys) -> bool:
        return any(key.partition(".")[0] in repair_tables for key in keys)

    base, others = written_keys(text)
    names = [str(keys.get(common.NAME.key, "")) for keys in others]
    plain, before, after = "", [], []
    if not others:  # the first addition also gives the base an alternative, which only needs its name
        plain = _DO_NOTHING if has_repair(dict(values)) else UNPROTECTED
        if has_repair(base):
            plain = _AS_PLANNED
        after.append(Edit(action="set", key=common.NAME.key, value=plain, alternative=0))
    elif has_repair(dict(values)) and all(map(has_repair, others)) and not has_repair(base):
        plain = unused_name(_DO_NOTHING, names)
        before.append(Edit(action="add_alternative", value=plain))
    if plain:
        names.append(plain)
    name, index = unused_name(wanted_name, names), len(names)
    edits = [*before, Edit(action="add_alternative", value=name), *after]
    edits += [Edit(action="set", key=key, value=value, alternative=index) for key, value in values.items()]
    beside = f", beside “{plain}”" if plain else ""
    return Offer(reason=f"“{name}” is added{beside}. Its inputs are on the left.", edits=edits), index


def _faults(text: str, files: Files) -> Problems:
    project, problems = parse_leniently(text, files)
    with problems.gather():
        work.check_alternatives(project)
        cases(project)
        if not problems:  # or an input that could not be read would be missing from the model
            prepared_cases(project)
    return problems
