"""What a report rests on: every input with its source, the notes, the assumptions and the references."""

from collections.abc import Collection, Iterator, Sequence

from coverlife.codes.inputs import STANDARD
from coverlife.document.calculation import symbol_of
from coverlife.document.parts import (
    Bullets,
    GroupTitle,
    Heading,
    Part,
    Prose,
    Row,
    Sentence,
    table_of_rows,
)
from coverlife.inputs import common
from coverlife.inputs.case import Case
from coverlife.inputs.common import CLIENT
from coverlife.inputs.declaration import MARKS
from coverlife.inputs.units import UnitSystem
from coverlife.mechanisms.registry import acting_in
from coverlife.notices import Notice, at_level
from coverlife.project.schema import TABLES
from coverlife.studies.alternative import Alternative
from coverlife.views import readable, wording
from coverlife.views.alternatives import grouped
from coverlife.views.run import input_rows

UNCONFIRMED = (
    f"A value marked [B] was {MARKS['B']}, and one marked [C] is {MARKS['C']}. Both are unconfirmed: check "
    f"them against the standard or test that governs the project. [A] was {MARKS['A']}."
)
_HOW_TO_READ = (
    "The mean and SD of a distribution are those of the quantity itself, never of its logarithm. Each is truncated "
    "to its input's physical range. Inputs are independent unless a correlation is listed."
)
_ALWAYS = (
    "A probability is that for one point on the outermost bar, and so the expected share of the area. It is not the "
    "probability that some part of a large structure is affected, which is higher.",
    "A probability covers the scatter given to the inputs, and not the error of the model.",
)
_REFERENCES = {
    "Bentz": 'E. C. Bentz, "Probabilistic Modeling of Service Life for Structures Subjected to Chlorides", '
    "ACI Materials Journal 100(5), 2003.",
    "fib": "fib Bulletin 34, Model Code for Service Life Design, 2006. Its values are taken at second hand.",
    "EN 1992-1-1": "EN 1992-1-1, Eurocode 2: Design of concrete structures, in the edition that is named. Its "
    "recommended values are taken at second hand.",
    "ACI 318": "ACI 318-19, Building Code Requirements for Structural Concrete. Its covers are taken at second hand.",
    "AASHTO LRFD": "AASHTO LRFD Bridge Design Specifications, 9th edition. Its covers are taken at second hand.",
    "Life-365": "Life-365 is a trademark of the Silica Fume Association. coverlife is an independent "
    "implementation of the published model, and no endorsement is implied.",
}


def inputs(alternatives: Sequence[Alternative], units: UnitSystem) -> Iterator[Part]:
    is_marked = any(used.mark for alternative in alternatives for used in alternative.case.inputs.values())
    yield Sentence(f"{_HOW_TO_READ} {UNCONFIRMED}" if is_marked else _HOW_TO_READ)
    yield table_of_rows("", _input_rows(alternatives, units), labels=5)


def _input_rows(alternatives: Sequence[Alternative], units: UnitSystem) -> Iterator[Row]:
    by_table = grouped(
        (declared.table, (declared, rows)) for declared, rows in input_rows(alternatives, units).items()
    )
    by_table.pop(CLIENT.table, None)  # these are on the first page
    for table, listed in by_table.items():
        yield {"Input": GroupTitle(TABLES[table]), "Symbol": ""}
        for declared, (first, *others) in listed:
            symbol = Prose(f"${symbol_of(declared)}$") if declared.symbol else ""
            yield {"Input": declared.label, "Symbol": symbol, **first}
            yield from others


def limits(cases: Sequence[Case], notices: Sequence[Notice], names: Collection[str]) -> Iterator[Part]:
    lists = {
        "Notes on this calculation": tuple(notice.text for notice in at_level("basis", notices)),
        "Assumptions and limits": assumptions(cases),
        "Sources and credits": credits(cases),
    }
    for title, texts in lists.items():
        if texts:
            yield Heading(title)
            yield Bullets(tuple(readable.sentence(text, names=names) for text in texts))


def assumptions(cases: Sequence[Case]) -> tuple[str, ...]:
    is_mixed, own = len({acting_in(case)[0] for case in cases}) > 1, []
    for case in cases:
        for mechanism in acting_in(case):
            whose = f"{mechanism.agent.capitalize()}: " if is_mixed and mechanism.agent else ""
            own += [whose + text for text in mechanism.assumptions(case)]
    found = [*dict.fromkeys(own), *_ALWAYS]
    if any(resolved.origin == "fitted" for case in cases for resolved in case.inputs.values()):
        found.append("The measurements stand for the whole member, and the exposure goes on as modelled.")
    if any(share in case for case in cases for share in common.SHARES_SEEN):
        found.append(wording.RULE_OF_PRACTICE)
    if any(common.STUDY_PERIOD in case for case in cases):
        found.append("Costs serve to compare alternatives. A default price is not a local price.")
    return tuple(found)


def credits(cases: Sequence[Case]) -> tuple[str, ...]:
    """The references for the models chosen, and for the sources that the inputs name."""
    references, mentions = dict(_REFERENCES), []
    for case in cases:
        for mechanism in acting_in(case):
            references |= mechanism.references
        for resolved in case.inputs.values():
            mentions.append(resolved.reference)
            if resolved.declared == STANDARD:
                mentions.append(str(resolved.reading))
            if resolved.declared.name == "model":
                mentions.append(resolved.declared.choices[str(resolved.reading)])
            if resolved.distribution:
                mentions.append("Bentz")  # whose shares the sensitivity section gives
        if common.STUDY_PERIOD in case:
            mentions.append("Life-365")
    return tuple(text for word, text in references.items() if any(word in mention for mention in mentions))
