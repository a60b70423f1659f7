"""The questions before a run: words of a register that have no meaning, and values that some members will lack."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from heapq import nsmallest
from itertools import chain, islice

from coverlife.advice import advise, remedy
from coverlife.errors import InputError, Problem, quoted
from coverlife.inputs.common import AGE, TODAY
from coverlife.inputs.declaration import Input
from coverlife.inputs.resolver import Resolver
from coverlife.portfolio.columns import BUILT
from coverlife.portfolio.headings import BaseInputs, Meaning
from coverlife.portfolio.register import MAX_NAMED, Register, member_project, members_named
from coverlife.project.editing import Document
from coverlife.project.lookups import LEFT_OUT, Lookup, Values, word_key
from coverlife.project.project import Project, resolver_of, without_lookups
from coverlife.project.requirements import missing_input
from coverlife.project.schema import INPUTS, split_key
from coverlife.tables.grid import cell_text
from coverlife.tables.table import Column

_MAX_MEMBERS_TRIED = 20  # of one kind, in search of one whose cells can all be read


@dataclass(frozen=True)
class Question:
    """One want of some members. Its answer belongs in the lookup for `column`, under `words`, or else in the base."""

    members: int
    first_ids: tuple[str, ...]
    problem: Problem  # the same in sentences
    missing: Input | None = None  # None if what is wanted is the meaning of a word
    column: Column | None = None
    words: tuple[str, ...] = ()
    meanings: Mapping[str, Values] = field(
        default_factory=dict
    )  # what must stay in that lookup with the answer
    needs_cells: bool = (
        False  # only the register can answer it, since a value in the base would change others
    )

    def answer(self, document: Document, values: Values) -> None:
        """Write the answer in the base project, where it changes no other member."""
        assert not self.needs_cells
        if self.column is None:
            for key, value in values.items():
                document.put(key, value)
            return
        answered = {word: {**self.meanings.get(word, {}), **values} for word in self.words}
        document.put_meanings(self.column.heading, {**self.meanings, **answered})


def questions(project: Project, register: Register) -> list[Question]:
    """Every question that keeps a member from being calculated. A fault in a row's own cell is none."""
    vocabularies = list(_vocabularies(project, register))
    of_words = [question for vocabulary in vocabularies for question in vocabulary.questions()]
    return of_words + list(_missing_values(without_lookups(project), register, vocabularies))


def _named(register: Register, positions: Sequence[int]) -> tuple[tuple[str, ...], str]:
    """The first ids of these members, and a phrase that counts and names them."""
    ids = tuple(map(register.id_of, nsmallest(MAX_NAMED, positions)))
    return ids, members_named(len(positions), len(register), ids)


class _Vocabulary:
    """A column of words, with what each means: by its lookup, or else as a choice of the input that it gives."""

    def __init__(self, register: Register, column: Column, lookup: Lookup, choice: Input | None) -> None:
        self._register, self.column, self.lookup, self.choice = register, column, lookup, choice
        self._spellings = {word_key(word): word for word in register.reading.words(column)}

    def word_of(self, position: int) -> str:
        return self._spellings[
            word_key(cell_text(self._register.table.rows[position].cells[self.column.index]))
        ]

    def sets(self, declared: Input) -> bool:
        return any(split_key(key)[0] == declared for key in self.lookup.keys)

    def meanings(self, words: Iterable[str]) -> dict[str, Values]:
        """What these words mean so far. A column that has no lookup yet will need all of its words in one."""
        found = {
            word: self.lookup.meaning(word) for word in (self._spellings.values() if self.choice else words)
        }
        return {word: values for word, values in found.items() if values is not None and (word or values)}

    def questions(self) -> Iterator[Question]:
        unknown: dict[str, list[int]] = {}
        for kind in self._register.kinds:
            if self.lookup.meaning(word := self.word_of(kind[0])) is None:
                unknown.setdefault(word, []).extend(kind)
        for word, positions in sorted(unknown.items(), key=lambda item: -len(item[1])):
            ids, members = _named(self._register, positions)
            cause = f"{quoted(word)} has no meaning yet, for {members}."
            problem = Problem(cause, remedy("lookup", self._fix(word)), str(self.column))
            yield Question(len(positions), ids, problem, None, self.column, (word,), self.meanings([word]))

    def _fix(self, word: str) -> str:
        if self.choice:
            one_of = f"one of {', '.join(self.choice.choices)}" if self.choice.choices else self.choice.key
            return (
                f"Write {one_of} in the table, or say what each word means in a [[lookup]] for this column."
            )
        values = ", ".join(f'{key} = "..."' for key in self.lookup.keys[:MAX_NAMED] or ["KEY"])
        others = f"{{}} if it changes nothing, or {quoted(LEFT_OUT)}"
        return f"Add to its lookup: values.{quoted(word)} = {{ {values} }}; or {others}."


def _vocabularies(project: Project, register: Register) -> Iterator[_Vocabulary]:
    for column, lookup in register.columns.lookups:
        yield _Vocabulary(register, column, lookup, None)
    base = BaseInputs(project)
    for given in register.columns.inputs:
        if given.holds_words:
            words = register.reading.words(given.column)
            known = [word for word in words if word and base.accepts(Meaning(given.declared, "", ""), word)]
            lookup = Lookup(given.column.heading, {word: {given.key: word} for word in known})
            yield _Vocabulary(register, given.column, lookup, given.declared)


def _missing_values(
    base: Project, register: Register, vocabularies: Sequence[_Vocabulary]
) -> Iterator[Question]:
    lacking: dict[Input, dict[int, Problem]] = {}  # for each kind of member that lacks it, by its position
    offered: dict[str, set[int]] = {}  # the kinds that take a key from a preset or a formula
    for number, kind in enumerate(register.kinds):
        if any(words.lookup.meaning(words.word_of(kind[0])) is None for words in vocabularies):
            # The word may well supply what it lacks, but never the year built.
            for problem in _without_year_built(base, register, kind):
                lacking.setdefault(INPUTS[BUILT], {}).setdefault(number, problem)
            continue
        for resolver in _resolvers(base, register, kind):
            for problem in resolver.problems:
                if declared := missing_input(problem) or _choice_not_made(problem, resolver):
                    lacking.setdefault(declared, {}).setdefault(number, problem)
            for key, used in resolver.inputs.items():
                if (
                    key in resolver.offers
                    and resolver.given(used.declared) is None
                    and used.reading != "none"
                ):
                    offered.setdefault(key, set()).add(number)
    for declared, problems in lacking.items():
        kinds = [register.kinds[number] for number in problems]
        supplied = [register.kinds[number] for number in offered.get(declared.key, set()) - problems.keys()]
        yield _value_question(
            register, vocabularies, declared, next(iter(problems.values())), kinds, supplied
        )


def _without_year_built(base: Project, register: Register, kind: Sequence[int]) -> list[Problem]:
    column = register.columns.built
    if column and register.table.rows[kind[0]].cells[column.index] != "":
        return []
    return [problem for problem in resolver_of(base, 0).problems if missing_input(problem) == INPUTS[BUILT]]


def _choice_not_made(problem: Problem, resolver: Resolver) -> Input | None:
    """The choice that a problem calls for, as a rating calls for a cracking model."""
    declared = resolver.declared.get(problem.where)
    return declared if declared and declared.kind == "choice" and resolver.given(declared) is None else None


def _resolvers(base: Project, register: Register, kind: Sequence[int]) -> list[Resolver]:
    """Each alternative's resolver, for the first member of this kind that can be read."""
    for member in map(register.member, islice(kind, _MAX_MEMBERS_TRIED)):
        with suppress(InputError):
            project = member_project(base, member)
            if not member.problems:
                return [resolver_of(project, index) for index in range(len(base.alternatives))]
    return []


def _value_question(
    register: Register,
    vocabularies: Sequence[_Vocabulary],
    declared: Input,
    problem: Problem,
    kinds: Sequence[Sequence[int]],
    supplied: Sequence[Sequence[int]],
) -> Question:
    """The question for a value that these `kinds` of member lack, and that the `supplied` take from a preset.

    A value in the base would override those presets, so the answer then goes under the words that only the first have.
    """
    positions = list(chain(*kinds))
    ids, members = _named(register, positions)
    cause = f"It is missing for {members}." + ("" if missing_input(problem) else f" {problem.cause}")
    column = _column_of(register, declared)
    fill = f"Fill in their cells under {column}" if column else f"Give the register a column {declared}"

    def question(fix: str, cause: str = cause) -> Question:
        return Question(len(positions), ids, Problem(cause, fix, declared.key), declared)

    if declared is AGE:  # one age in the base would give each member another date
        return question(f"{fill}; or give {TODAY}, to take the condition as seen in that year.")
    if not supplied:
        return question(advise(f"{fill}, or give them all one value in the project: ", problem.fix))
    setting = [found for found in vocabularies if found.sets(declared)]
    for vocabulary in () if column else setting or vocabularies:
        words = tuple(dict.fromkeys(vocabulary.word_of(kind[0]) for kind in kinds))
        if not any(vocabulary.word_of(kind[0]) in words for kind in supplied):
            named = ", ".join(map(quoted, words[:MAX_NAMED])) + (", …" if len(words) > MAX_NAMED else "")
            fix = f'Add {declared} = "{declared.example}", with your own value, to {named} in that lookup.'
            if vocabulary.choice:
                fix = f"{fill}, and fill it in for these members alone."
            found = question(remedy("lookup", fix), f"{cause} They have {named} under {vocabulary.column}.")
            return replace(found, column=vocabulary.column, words=words, meanings=vocabulary.meanings(words))
    found = question(f"{fill}. A value in the project would override the presets of the other members.")
    return replace(found, needs_cells=True)


def _column_of(register: Register, declared: Input) -> Column | None:
    if declared.key == BUILT:
        return register.columns.built
    return next((given.column for given in register.columns.inputs if given.key == declared.key), None)
