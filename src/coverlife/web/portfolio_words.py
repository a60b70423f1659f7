"""Asks what a register leaves open: the meanings of a column's words, and values that some members lack.

The answers are written into the base project, so that they are saved with it.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from coverlife.errors import InputError, Problem, Problems, quoted, refuse
from coverlife.inputs.declaration import Input
from coverlife.inputs.notation import Value
from coverlife.inputs.reading import PRESET, read
from coverlife.inputs.resolver import Resolver
from coverlife.mechanisms.protocol import Answers, Question, ask
from coverlife.mechanisms.registry import mechanism_of
from coverlife.portfolio.questions import questions
from coverlife.portfolio.register import Member, Register, member_project
from coverlife.project.editing import Document
from coverlife.project.lookups import LEFT_OUT, Lookup, Values
from coverlife.project.project import Project, lookups_of, resolver_of, text_of, without_lookups
from coverlife.project.questionnaire import Round, next_round, with_usual
from coverlife.project.questionnaire import Values as Answered
from coverlife.project.requirements import missing_input
from coverlife.project.schema import INPUTS, split_key
from coverlife.web import messages
from coverlife.web.portfolio_messages import Asked, MeaningsRequest, ValueRequest
from coverlife.web.questions import Question as PageQuestion

# The id of the answer that a word has no values of its own. It is then one of these two.
_INSTEAD = "instead"
_WITHOUT_VALUES: dict[str, Values | str] = {"as base": {}, LEFT_OUT: LEFT_OUT}


def overriding_values(base: Project, values: Values) -> list[str]:
    """The keys that the base enters, and that would override the choices in `values` or belong to its own choices."""
    before, after = _resolver(base, {}), _resolver(base, values)
    choices = (INPUTS[key] for key in values if key in INPUTS and INPUTS[key].kind == "choice")
    found = []
    for choice in (choice for choice in choices if before.word(choice) != after.word(choice)):
        found += [key for key, offer in after.offers.items() if choice.key in offer.because]
        found += _keys_that_follow(before, choice)
    return [key for key in dict.fromkeys(found) if key in before.written and key not in values]


def _keys_that_follow(base: Resolver, choice: Input) -> list[str]:
    """What a new project is asked because of the base's choice, as the splash zone's surface chloride is."""

    def asked(answers: Answers) -> list[Input]:
        return [question.declared for question in mechanism_of(base.model).questions(base.model, answers)]

    following = (declared for declared in asked({choice.key: base.word(choice)}) if declared not in asked({}))
    return [declared.key for declared in following if declared.table == choice.table]


def _resolver(base: Project, values: Values) -> Resolver:
    return resolver_of(member_project(base, Member(dict(values), None)), 0)


def ask_meanings(base: Project, request: MeaningsRequest) -> Asked:
    """The questions for each word. Their ids start with the word's position in the request, as in "2/member.cover"."""
    lookup = next((found for found in lookups_of(base) if found.column == request.column), Lookup("", {}))
    document = Document(text_of(base))
    if request.remove:
        document.remove_lookup(request.column)
        return Asked(text=str(document))
    entered = (key for values in lookup.values.values() for key, value in values.items() if value != PRESET)
    keys = list(dict.fromkeys(entered)) if request.keys is None else request.keys
    inputs = [INPUTS[key] for key in keys if key in INPUTS]
    others = {
        split_key(key)[0].key for found in lookups_of(base) if found is not lookup for key in found.keys
    }
    taken, base = others | set(request.taken), without_lookups(base)
    reply, meanings = Asked(keys=[declared.key for declared in inputs]), dict[str, Values | str]()
    for number, word in enumerate(request.words):
        prefix = f"{number}/"
        given = {
            id.removeprefix(prefix): text for id, text in request.answers.items() if id.startswith(prefix)
        }
        answers = with_usual((), _first_answers(word, lookup, inputs) | given)
        reply.answers |= {prefix + id: text for id, text in answers.items()}
        if answers.get(_INSTEAD) in _WITHOUT_VALUES:
            meanings[word] = _WITHOUT_VALUES[answers[_INSTEAD]]
            continue
        saved = lookup.meaning(word) or {}
        found = _word_round(base, inputs, saved, answers, taken, request)
        problems = list(found.problems)
        if found.is_finished and found.outcome:
            meanings[word] = found.outcome
        elif found.is_finished and request.complete and inputs:
            problems.append(
                Problem("It has no meaning yet.", "Give it one, or choose another use for it.", inputs[0].key)
            )
        reply.questions += [_for_page(question, prefix, saved, request) for question in found.questions]
        reply.problems += [
            messages.Problem.of(replace(fault, where=prefix + fault.where)) for fault in problems
        ]
    if request.complete and not inputs and len(meanings) < len(request.words):
        reply.problems.append(messages.Problem(cause="Choose the input that the words give."))
    if request.words and len(meanings) == len(request.words):
        document.put_meanings(request.column, meanings)
        reply.text = str(document)
    return reply


def _first_answers(word: str, lookup: Lookup, inputs: Sequence[Input]) -> dict[str, str]:
    """What the lookup says of a word. A new word that is itself one of an input's choices is taken for that choice."""
    if lookup.leaves_out(word):
        return {_INSTEAD: LEFT_OUT}
    if (saved := lookup.meaning(word)) is not None:
        answers = {key: str(value) for key, value in saved.items() if value != PRESET}
        return answers or {_INSTEAD: "as base"}
    answers = {}
    for declared in inputs:
        if declared.kind == "choice":
            with suppress(InputError):
                answers[declared.key] = str(read(declared, word))
    return answers


def _word_round(
    base: Project,
    inputs: Sequence[Input],
    saved: Values,
    answers: Answers,
    taken: set[str],
    request: MeaningsRequest,
) -> Round[Values]:
    """One word's questions, with those that its answers bring, such as the distance for a road's exposure."""
    alone = _resolver(base, {})
    # A mean or a scatter that was entered in the file has no box, and so is kept as it is.
    parts = {key: value for key, value in saved.items() if key not in INPUTS}

    def attempt(answered: Answered) -> tuple[Values, Problems]:
        values = {question.id: value for question, value in answered.items()} | parts
        try:
            values |= {key: PRESET for key in overriding_values(base, values) if key not in taken}
            varied = _resolver(base, values)
        except InputError as error:
            return values, Problems(error.problems)
        new = (
            fault
            for fault in (*varied.problems, *_lost_scatter(varied, saved, values))
            if fault not in alone.problems
        )
        return values, Problems(fault for fault in new if not (missing_input(fault) and fault.where in taken))

    return next_round(
        _word_questions(alone, inputs, saved, answers), answers, request.units, attempt, lambda _: ""
    )


def _word_questions(
    alone: Resolver, inputs: Sequence[Input], saved: Values, answers: Answers
) -> Iterator[Question]:
    """A number moves the mean of the base's distribution. Where the base has none, it needs an SD as well."""
    for declared in inputs:
        is_mean = _scatters(alone, declared) or _is_distribution(declared, saved)
        needs_sd = declared.key in answers and declared.scatters and not is_mean
        yield replace(ask(declared, is_required=needs_sd), is_mean=is_mean)


def _scatters(resolver: Resolver, declared: Input) -> bool:
    used = resolver.used(declared)
    return bool(used and used.distribution)


def _is_distribution(declared: Input, values: Values) -> bool:
    with suppress(InputError):
        reading = read(declared, values.get(declared.key, ""))
        return isinstance(reading, Value) and reading.is_random
    return False


def _lost_scatter(varied: Resolver, saved: Values, values: Values) -> Iterator[Problem]:
    """Refuse a plain number in place of a word's own distribution, unless the base gives it a scatter."""
    for declared in (
        INPUTS[key]
        for key, value in values.items()
        if key in INPUTS and not str(value).startswith("constant")
    ):
        if _is_distribution(declared, saved) and varied.used(declared) and not _scatters(varied, declared):
            yield Problem(
                "A plain number would have no scatter.",
                f"Enter it as in {saved[declared.key]}.",
                declared.key,
            )


def _for_page(question: Question, prefix: str, saved: Values, request: MeaningsRequest) -> PageQuestion:
    """A whole distribution is edited as text, since a box for its mean alone would drop its scatter."""
    shown = PageQuestion.of(question, request.units)
    kind = "text" if _is_distribution(question.declared, saved) else shown.kind
    # A list that is not required offers "None", which would pass for a meaning.
    required = shown.required or len(request.keys or ()) == 1
    return shown.model_copy(
        update={"id": prefix + shown.id, "group": prefix, "kind": kind, "required": required}
    )


def ask_value(base: Project, register: Register | None, request: ValueRequest) -> Asked:
    """The question for one value. It is written where it changes only the members that lack it."""
    if request.key not in INPUTS:
        raise refuse(f"{quoted(request.key)} is not an input.", "Choose another.", "key")
    declared = INPUTS[request.key]
    wants = questions(base, register) if register else []
    want = next((found for found in wants if found.missing == declared), None)
    if want and want.needs_cells:
        raise InputError(want.problem)
    alone = _resolver(base, {})

    def attempt(answered: Answered) -> tuple[str, Problems]:
        values: Mapping[str, object] = {question.id: value for question, value in answered.items()}
        document, problems = Document(text_of(base)), Problems()
        with problems.gather():
            faults = _resolver(base, values).problems
            problems += [
                fault for fault in faults if fault.where == declared.key and fault not in alone.problems
            ]
        if want:
            want.answer(document, values)
        elif values:
            document.put(declared.key, values[declared.key])
        return str(document), problems

    answers = with_usual((), request.answers)
    found = next_round([ask(declared)], answers, request.units, attempt, lambda _: "")
    return Asked(
        questions=[PageQuestion.of(question, request.units) for question in found.questions],
        answers=answers,
        problems=list(map(messages.Problem.of, found.problems)),
        text=found.outcome if found.is_finished else None,
    )
