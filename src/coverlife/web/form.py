"""The form for the base, one zone or one alternative: the inputs that its models use, and every fault."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import product

from coverlife.codes.inputs import STANDARD
from coverlife.errors import InputError, Problems
from coverlife.inputs.case import Case, Resolved
from coverlife.inputs.common import AGE, CORRELATION, METHOD, NAME, QUANTITY
from coverlife.inputs.declaration import Input
from coverlife.inputs.files import Files
from coverlife.inputs.units import UnitSystem
from coverlife.mechanisms.registry import MECHANISMS, mechanism_of
from coverlife.notices import Listing, Notice
from coverlife.project.document import Keys, Place, keys_by_place
from coverlife.project.project import (
    Project,
    cases,
    labels_of,
    parse_leniently,
    resolved,
    resolver_at,
    text_of,
)
from coverlife.project.provenance import row_sources
from coverlife.project.requirements import missing_input
from coverlife.project.schema import INPUTS, PARTS, TABLES, split_key
from coverlife.project.templates import example_behind
from coverlife.studies.preparation import prepared_case
from coverlife.studies.specify import is_built
from coverlife.views import readable, wording
from coverlife.web import work
from coverlife.web.additions import additions_for
from coverlife.web.fields import Scope, add_offers, field_of, sketch_of, writes
from coverlife.web.inspection_tables import EnteredInspection, is_left_to_the_sheet
from coverlife.web.messages import Choice, Form, FormField, Option, Problem, Section
from coverlife.web.project_files import tables_named
from coverlife.web.remedies import as_control

_MOST_PROBLEMS = 40


def form_of(text: str, files: Files, place: Place, units: UnitSystem) -> Form:
    """The form of one zone or alternative, or of the base if that is None."""
    try:
        project, problems = parse_leniently(text, files)
    except InputError as error:
        return Form(text=text, problems=[Problem.of(fault, keeps_keys=True) for fault in error.problems])
    entered = keys_by_place(text)
    base = entered[None]
    if place not in entered:  # after an undo, say
        place = next((other for other in reversed(entered) if type(other) is type(place)), None)
    with problems.gather():
        work.check_alternatives(project)
        cases(project)
        if not problems:  # or an input that could not be read would be missing from the model
            work.check_size(project)
    problems = _asked_once(problems)
    example = example_behind(text)
    resolver = resolver_at(project, place)
    inherited = {} if place is None else base
    scope = Scope(place, entered[place], inherited, resolver, dict(resolver.inputs), units, example)
    every = [resolved(project, index)[0] for index in range(len(labels_of(project)))[: work.MAX_ALTERNATIVES]]
    zones, alternatives, studied = _options(entered, every)
    fields = _fields(project, _concerned(place, studied, every), scope, entered, problems)
    qualities = filter(None, (mechanism_of(case.model).quality(case) for case in every))
    texts = {field.key: field.text for field in fields}
    return Form(
        text=text,
        name=project.name,
        is_named=NAME.key in base,
        example=example.title if example and example.left_in(every) else "",
        alternative=place,
        alternatives=alternatives,
        zones=zones,
        cases=studied,
        sections=[
            Section(table=table, title=title, fields=[f for f in fields if _table_of(f.key) == table])
            for table, title in TABLES.items()
        ],
        tables=tables_named(text),
        problems=[
            Problem.of(problem, keeps_keys=not _is_an_input(problem.where))
            for problem in list(dict.fromkeys(problems))[:_MOST_PROBLEMS]
        ],
        unsuited=_unsuited_to_all(studied),
        first_study=_first_study(every),
        additions=[] if problems else additions_for(project),
        qualities=[Choice(value=quality.key, label=quality.label) for quality in dict.fromkeys(qualities)],
        measurements=list(EnteredInspection.of(text, place).measurements()),
        age=scope.inputs[AGE.key].text(digits=12) if AGE.key in scope.inputs else texts.get(AGE.key, ""),
    )


def _is_an_input(key: str) -> bool:
    whole, _, part = key.rpartition(".")
    return key in INPUTS or (whole in INPUTS and part in PARTS)


def _options(
    entered: Mapping[Place, Keys], every: Sequence[Case]
) -> tuple[list[Option], list[Option], list[Option]]:
    """The zones, the alternatives and the cases. `every` may lack the cases beyond the page's limit."""
    zones = [_option(place, keys) for place, keys in entered.items() if isinstance(place, str)]
    alternatives = [_option(place, keys) for place, keys in entered.items() if isinstance(place, int)]
    studied = []
    for options, case in zip(product(*filter(None, (zones, alternatives))), every, strict=False):
        places = [option.places[0] for option in reversed(options)]
        changes = [change for option in reversed(options) for change in option.changes]
        studied.append(Option(name=case.label, places=places, changes=changes, unsuited=unsuited(case)))
    for option in alternatives:
        option.unsuited = _unsuited_to_all([case for case in studied if option.places[0] in case.places])
    return zones, alternatives, studied


def _option(place: int | str, keys: Keys) -> Option:
    return Option(
        name=str(keys.get(NAME.key, "")).strip() or "(no name)", places=[place], changes=_changes(keys)
    )


def _concerned(place: Place, studied: Sequence[Option], every: Sequence[Case]) -> dict[int, Case]:
    """The cases that a place's keys act on, by index. For a place beyond the page's limit, the first case serves."""
    own = {index: every[index] for index, case in enumerate(studied) if place is None or place in case.places}
    return own or {0: every[0]}


def _unsuited_to_all(studied: Sequence[Option]) -> list[str]:
    studies = dict.fromkeys(study for case in studied for study in case.unsuited)
    return [study for study in studies if all(study in case.unsuited for case in studied)]


def _asked_once(problems: Problems) -> Problems:
    """Place each missing input's problem at its field: under Shared, and once, if it is of the whole structure."""
    placed, shared = Problems(), set()
    for problem in problems:
        lacking = missing_input(problem)
        if lacking is None:
            placed.append(problem)
        elif not lacking.shared:
            placed.append(replace(problem, where=lacking.key))
        elif lacking not in shared:
            shared.add(lacking)
            placed.append(replace(problem, where=lacking.key, alternative="", zone=""))
    return placed


def _table_of(key: str) -> str:
    return METHOD.table if key == CORRELATION.key else INPUTS[key].table


def _fields(
    project: Project,
    by_index: Mapping[int, Case],
    scope: Scope,
    entered: Mapping[Place, Keys],
    problems: Problems,
) -> list[FormField]:
    concerned = list(by_index.values())
    notices = _notices_by_key(concerned)
    fitted, *others = ({} if problems else _fitted(project, case, index) for index, case in by_index.items())
    faulty = _faulty_keys(problems, scope)
    # A zone may bring in another model, whose inputs the base and the alternatives then have to give.
    of_other_models = {
        key
        for case in concerned
        if project.zones and case.model != scope.resolver.model
        for key in case.inputs
    }
    fields, names = [], [*project.zones, *project.alternatives]
    for declared in _shown_inputs(scope, faulty | of_other_models, problems):
        key = declared.key
        notes = [
            *_inspection_notes(
                declared,
                scope,
                fitted.get(key),
                may_differ=any(other.get(key) != fitted.get(key) for other in others),
            ),
            *_origin_notes(declared, scope, project, entered),
        ]
        checks, basis = (_texts(level, notices.get(key, []), names) for level in ("check", "basis"))
        field = field_of(declared, scope, notes, checks)
        field.prominent |= key in faulty or bool(notes or field.warnings)
        field.notes += basis
        fields.append(field)
    add_offers(fields, scope)
    return fields


def _faulty_keys(problems: Problems, scope: Scope) -> set[str]:
    """The keys that problems are about, or advise on. What one alternative lacks is not asked under Shared too."""
    name = "" if scope.alternative is None else str(scope.own.get(NAME.key, "")).strip()
    own = [
        Problem.of(problem)
        for problem in problems
        if not (whose := {problem.zone, problem.alternative} - {""}) or name in whose
    ]
    return {key for problem in own for key in (problem.where, *problem.options)}


def _shown_inputs(scope: Scope, wanted: set[str], problems: Problems) -> list[Input]:
    """The inputs that get a field: those that the models ask for, that are given or are `wanted`, and their rivals."""
    resolver = scope.resolver
    keys = {NAME.key, *resolver.asked, *wanted, *(key for key in INPUTS if resolver.is_given(INPUTS[key]))}
    keys |= {INPUTS[key].rival for key in keys if key in INPUTS}
    if scope.alternative is not None:
        keys -= {lacking.key for lacking in map(missing_input, problems) if lacking and lacking.shared}
    shown = (declared for key, declared in INPUTS.items() if key in keys)
    return [declared for declared in shown if not is_left_to_the_sheet(declared, resolver.is_given(declared))]


def _texts(level: str, notices: Sequence[Notice], names: Sequence[str]) -> list[str]:
    return [readable.sentence(notice.text, as_control, names) for notice in notices if notice.level == level]


def _notices_by_key(concerned: Sequence[Case]) -> dict[str, list[Notice]]:
    """The notices that hold for all these cases, each under the key that it is most about."""
    by_key: dict[str, list[Notice]] = {}
    for notice in concerned[0].notices:
        if all(notice in case.notices for case in concerned):
            for part in _by_field(notice):
                by_key.setdefault(part.keys[0], []).append(part)
    return by_key


def _by_field(notice: Notice) -> list[Notice]:
    """The notice as it is shown at fields.

    A critical list is split, with an entry at each of its fields. Any other list is dropped, since each field shows
    its own mark.
    """
    if not isinstance(notice, Listing):
        return [notice] if notice.keys else []
    if notice.severity != "grave":
        return []
    return [Listing.of(notice.severity, notice.pattern, [item], code=notice.code) for item in notice.items]


def _fitted(project: Project, case: Case, index: int) -> dict[str, Resolved]:
    """The inputs that the inspection replaces or calibrates."""
    inputs = prepared_case(project, index).case.inputs if case.is_inspected else {}
    return {key: used for key, used in inputs.items() if used.origin == "fitted" or used.unscaled}


def _inspection_notes(
    declared: Input, scope: Scope, fitted: Resolved | None, *, may_differ: bool
) -> list[str]:
    """Say that measurements replace the input, and by what, unless that `may_differ` between alternatives."""
    if fitted is None:
        is_measured = declared.key in scope.resolver.asked and scope.resolver.is_measured(declared)
        return ["The inspection replaces this."] if is_measured else []
    if declared.kind == "correlation":
        return ["The inspection gives the correlation between the inputs that it measures."]
    if fitted.unscaled:
        factor = "a factor" if may_differ else f"{fitted.factor:.3g}"
        return [f"This is multiplied by {factor}, so that the model gives the observed condition."]
    if may_differ:
        return ["The inspection replaces this."]
    spread = f" {sketch.caption}." if (sketch := sketch_of(fitted, scope.units)) else ""
    value = wording.quantity(fitted.mean, fitted, scope.units)
    return [f"The inspection replaces this, from {fitted.source}: about {value}.{spread}"]


def _origin_notes(
    declared: Input, scope: Scope, project: Project, entered: Mapping[Place, Keys]
) -> list[str]:
    key = declared.key
    notes = row_sources(text_of(project), key, scope.own.get(key, scope.inherited.get(key)))
    if declared == QUANTITY and not scope.resolver.is_given(QUANTITY):
        notes.append("The costs are for this quantity only. Enter the member's own to get its whole cost.")
    # The base is told of every place, a zone of the alternatives, and an alternative of the zones.
    others = [
        keys for at, keys in entered.items() if at is not None and type(at) is not type(scope.alternative)
    ]
    if declared != NAME and (names := [str(keys.get(NAME.key, "")) for keys in others if writes(keys, key)]):
        notes.append(f"It has another value in: {'; '.join(names)}.")
    return notes


def _changes(keys: Keys) -> list[str]:
    """What a zone or an alternative enters, in words."""
    changes = []
    for key, raw in keys.items():
        with suppress(InputError):
            declared, _ = split_key(key)
            if key != NAME.key:
                value = "changed" if isinstance(raw, list | dict) else str(raw)
                label = readable.label(key.removesuffix(".mean"))
                changes.append(f"{label}: {readable.sentence(declared.choices.get(value, value))}")
    return changes


def _first_study(every: Sequence[Case]) -> str:
    """The study that answers the job which a project is for, judged by what the project holds."""
    if any(case.today for case in every):
        return "repairs"
    if any(map(is_built, every)):
        return "run"
    is_for_a_contract = any(case.label.zone or case.word(STANDARD) for case in every)
    return "run" if len(every) > 1 and not is_for_a_contract else "specify"


def unsuited(case: Case) -> list[str]:
    """The page's studies that do not apply to a case. A mechanism's own study is named after its agent."""
    own = mechanism_of(case.model)
    studies = [other.agent for other in MECHANISMS if other is not own and other.agent]
    if len(own.models) == 1:
        studies.append("models")
    if is_built(case):
        studies.append("specify")
    has_repairs = any(used.declared.table in own.repair_tables for used in case.inputs.values())
    if not (case.today or has_repairs or (is_built(case) and own.repair_tables)):
        studies.append("repairs")
    return studies
