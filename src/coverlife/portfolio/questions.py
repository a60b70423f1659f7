"""The questions before a run: words of a register that have no meaning, and values that some members will lack."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from heapq import nsmallest
from itertools import chain, islice

from coverlife.advice import advise, remedy
from coverlife.errors import InputError, Problem, quoted
from coverlife.inputs.declaration import Input
from coverlife.inputs.resolver import Resolver
from coverlife.portfolio.columns import BUILT
from coverlife.portfolio.headings import BaseInputs, Meaning
from coverlife.portfolio.register import MAX_NAMED, Register, member_project, members_named
from coverlife.project.editing import Document
from coverlife.project.lookups import LEFT_OUT, Lookup, Values, word_key
from coverlife.project.project import Project, resolver_of, without_lookups
from coverlife.project.requirements import missing_input
from coverlife.project.schema import split_key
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
        self._register, self.column, self.lookup, self._choice = register, column, lookup, choice
        self._spellings = {word_key(word): word for word in register.reading.words(column)}

    def word_of(self, position: int) -> str:
        return self._spellings[
            word_key(cell_text(self._register.table.rows[position].cells[self.column.index]))
        ]

    def meanings(self, words: Iterable[str]) -> dict[str, Values]:
        """What these words mean so far. A column that has no lookup yet will need all of its words in one."""
        found = {
            word: self.lookup.meaning(word) for word in (self._spellings.values() if self._choice else words)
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
        if self._choice:
            one_of = f"one of {', '.join(self._choice.choices)}" if self._choice.choices else self._choice.key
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
            continue  # the word may well supply what it lacks
        for resolver in _resolvers(base, register, kind):
            for problem in resolver.problems:
                if declared := missing_input(problem):
                    lacking.setdefault(declared, {}).setdefault(number, problem)
            for key in resolver.inputs.keys() & resolver.offers.keys():
                if resolver.given(resolver.declared[key]) is None:
                    offered.setdefault(key, set()).add(number)
    for declared, problems in lacking.items():
        kinds = [register.kinds[number] for number in problems]
        supplied = [register.kinds[number] for number in offered.get(declared.key, set()) - problems.keys()]
        yield _value_question(register, vocabularies, next(iter(problems.values())), kinds, supplied)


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
    problem: Problem,
    kinds: Sequence[Sequence[int]],
    supplied: Sequence[Sequence[int]],
) -> Question:
    """The question for a value that these `kinds` of member lack, and that the `supplied` take from a preset.

    A value in the base would override those presets, so the answer then goes under the words that only the first have.
    """
    declared, positions = missing_input(problem), list(chain(*kinds))
    assert declared
    ids, members = _named(register, positions)
    cause, where, count = f"It is missing for {members}.", declared.key, len(positions)
    columns = [
        given.column for given in register.columns.inputs if given.declared == declared and not given.part
    ]
    columns += [register.columns.built] if declared.key == BUILT and register.columns.built else []
    fill = f"Fill in their cells under {columns[0]}" if columns else f"Give the register a column {declared}"
    if not supplied:
        fix = advise(f"{fill}, or give them all one value in the project: ", problem.fix)
        return Question(count, ids, Problem(cause, fix, where), declared)
    setting = [
        found for found in vocabularies if declared in (split_key(key)[0] for key in found.lookup.keys)
    ]
    for vocabulary in () if columns else setting or vocabularies:
        words = tuple(dict.fromkeys(vocabulary.word_of(kind[0]) for kind in kinds))
        if not any(vocabulary.word_of(kind[0]) in words for kind in supplied):
            named = ", ".join(map(quoted, words[:MAX_NAMED])) + (", …" if len(words) > MAX_NAMED else "")
            cause = f"It is missing for {members}, which have {named} under {vocabulary.column}."
            add = f'Add {declared} = "{declared.example}", with your own value, to {named} in a [[lookup]]'
            fix = remedy("lookup", add + ("." if setting else f"; or {fill[0].lower()}{fill[1:]}."))
            found = Problem(cause, fix, where)
            return Question(count, ids, found, declared, vocabulary.column, words, vocabulary.meanings(words))
    only_cells = f"{fill}. A value in the project would override the presets of the other members."
    return Question(count, ids, Problem(cause, only_cells, where), declared, needs_cells=True)
