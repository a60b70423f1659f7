"""The form for the base or one alternative: the inputs that its models use, and every fault."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from coverlife.errors import InputError, Problems
from coverlife.inputs.case import Case, Resolved
from coverlife.inputs.files import Files
from coverlife.inputs.units import UnitSystem
from coverlife.project.document import Keys
from coverlife.project.project import Project, cases, finished, parse_leniently, resolver_of
from coverlife.project.requirements import MEASURED_BY
from coverlife.project.schema import INPUTS, TABLES, split_key
from coverlife.studies.subjects import subject_of
from coverlife.web import work
from coverlife.web.bundles import tables_named
from coverlife.web.edits import written_keys
from coverlife.web.fields import Scope, field_of, writes
from coverlife.web.messages import Form, FormField, Option, Problem, Section

_MOST_PROBLEMS = 40


def form_of(text: str, files: Files, alternative: int | None, units: UnitSystem) -> Form:
    try:
        project, problems = parse_leniently(text, files)
    except InputError as error:
        return Form(text=text, problems=list(map(Problem.of, error.problems)))
    base, others = written_keys(text)
    if alternative is not None:
        alternative = min(alternative, len(others) - 1) if others else None
    with problems.gather():
        work.check_alternatives(project)
        cases(project)
        if not problems:  # or an input that could not be read would be missing from the model
            work.check_size(project)
    scope = _scope(project, base, others, alternative, units)
    fields = _fields(project, scope, others, problems)
    return Form(
        text=text,
        name=project.name,
        alternative=alternative,
        alternatives=[
            Option(name=name, changes=_changes(keys))
            for name, keys in zip(project.alternatives, others, strict=False)
        ],
        sections=[
            Section(table=table, title=title, fields=[f for f in fields if _table_of(f.key) == table])
            for table, title in TABLES.items()
        ],
        tables=tables_named(text),
        problems=list(map(Problem.of, dict.fromkeys(problems)))[:_MOST_PROBLEMS],
    )


def _table_of(key: str) -> str:
    return "analysis" if key == "correlation" else INPUTS[key].table


def _scope(
    project: Project, base: Keys, others: Sequence[Keys], index: int | None, units: UnitSystem
) -> Scope:
    if index is None:
        resolver = resolver_of(replace(project, _alternatives=()), 0)
        return Scope(None, base, {}, resolver, dict(resolver.inputs), units)
    resolver = resolver_of(project, index)
    return Scope(index, others[index], base, resolver, dict(resolver.inputs), units)


def _fields(project: Project, scope: Scope, others: Sequence[Keys], problems: Problems) -> list[FormField]:
    resolver, in_base = scope.resolver, scope.alternative is None
    indices = range(len(project.alternatives)) if scope.alternative is None else [scope.alternative]
    names = {"", *(project.alternatives[index] for index in indices)}
    faulty = {problem.where for problem in problems if problem.alternative in names}
    shown = {"name", *resolver.asked, *faulty, *(key for key in INPUTS if resolver.is_given(key))}
    shown |= {INPUTS[key].rival for key in shown if key in INPUTS}
    # A warning is the base's concern only if it holds for every alternative.
    resolved = [finished(resolver_of(project, index), "") for index in indices[: work.MAX_ALTERNATIVES]]
    warnings = [
        warning for warning in resolved[0].warnings if all(warning in case.warnings for case in resolved)
    ]
    fitted, fields = ({} if problems else _fitted(project, resolved[0], indices[0])), []
    for key in (key for key in INPUTS if key in shown):
        notes = [_replacement(fitted[key], scope.units, len(indices) > 1)] if key in fitted else []
        if key in MEASURED_BY and not notes and resolver.is_given(MEASURED_BY[key]):
            notes.append("The inspection replaces this.")
        if key == "cost.quantity" and not resolver.is_given(key):
            notes.append("The costs are for this much only. Enter the member's own for its whole cost.")
        changers = [
            name for name, keys in zip(project.alternatives, others, strict=False) if writes(keys, key)
        ]
        if in_base and changers and key != "name":
            notes.append(f"Has its own value in: {'; '.join(changers)}.")
        field = field_of(INPUTS[key], scope, notes, _about(key, warnings))
        field.prominent |= key in faulty or bool(notes or field.warnings)
        fields.append(field)
    return fields


def _fitted(project: Project, case: Case, index: int) -> dict[str, Resolved]:
    inputs = subject_of(project, index).case.inputs if "inspection.age" in case else {}
    return {key: resolved for key, resolved in inputs.items() if resolved.origin == "fitted"}


def _replacement(fitted: Resolved, units: UnitSystem, may_differ: bool) -> str:
    if fitted.declared.kind == "correlation":
        return "Between the inputs that the inspection measures, it finds the correlation itself."
    if may_differ:
        return f"The inspection replaces this, from {fitted.source}."
    return f"The inspection replaces this, from {fitted.source}: {fitted.text(units, 3)}."


def _about(key: str, warnings: Sequence[str]) -> list[str]:
    """The warnings that open with the key, reworded to stand under its label."""
    found = []
    for warning in warnings:
        if warning.startswith(f"{key}: "):
            rest = warning.removeprefix(f"{key}: ")
            found.append(rest[0].upper() + rest[1:])
        elif warning.startswith(f"{key} "):
            found.append(f"This{warning.removeprefix(key)}")
    return found


def _changes(keys: Keys) -> list[str]:
    """What an alternative writes, in words."""
    changes = []
    for key, raw in keys.items():
        with suppress(InputError):
            declared, part = split_key(key)
            if key != "name":
                value = "changed" if isinstance(raw, list | dict) else raw
                changes.append(f"{declared.label}{f', {part}' * (part in ('sd', 'cov'))}: {value}")
    return changes
