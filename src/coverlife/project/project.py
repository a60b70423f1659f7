"""A project: what its file says, the changes made to it for this run, and the cases that follow."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product
from pathlib import Path

from coverlife.advice import advise, option, remedy
from coverlife.errors import Problem, Problems, located, quoted
from coverlife.inputs.case import Case
from coverlife.inputs.common import AGE, BUILT, CURRENCY, NAME, TODAY
from coverlife.inputs.declaration import Input
from coverlife.inputs.file_lists import files_named
from coverlife.inputs.files import Files
from coverlife.inputs.reading import Reading, restores_preset
from coverlife.inputs.resolver import Resolver, Variation
from coverlife.inputs.units import UnitSystem
from coverlife.labels import Label
from coverlife.mechanisms.protocol import Mechanism
from coverlife.mechanisms.registry import describes_repair, mechanism_of, owner_of
from coverlife.notices import Listing, Notice, caution, grave, in_order, note
from coverlife.project.document import (
    LOOKUP,
    MAX_BYTES,
    Keys,
    Place,
    encoding_notices,
    parse_toml,
    pop_list,
    split_document,
    straightened,
    unit_system,
    zone_place,
)
from coverlife.project.editing import Document, with_variations_written
from coverlife.project.lookups import Lookup, read_lookups, set_twice
from coverlife.project.provenance import credits_for
from coverlife.project.requirements import missing_input, require_all
from coverlife.project.schema import INPUTS, MODEL, read_checked, read_key, split_key
from coverlife.project.warnings import for_other_mechanisms, input_warnings
from coverlife.tables.atomic import write_atomically
from coverlife.tables.text import decode_text, read_bytes


@dataclass(frozen=True)
class Layer:
    """What the file enters for the base, a zone or an alternative; or for one case, beyond the base."""

    name: str
    written: Mapping[str, Reading]
    variations: tuple[Variation, ...] = ()
    costed: bool = False
    unreadable: frozenset[str] = frozenset()
    credits: Mapping[str, tuple[str, str]] = field(default_factory=dict, compare=False)
    zone: str = ""  # a zone's name stands here, and `name` is then that of any alternative
    of_zone: frozenset[str] = frozenset()  # those of a case's `keys` that its zone enters
    lookups: tuple[Lookup, ...] = ()  # only the base has any

    @property
    def keys(self) -> frozenset[str]:
        return frozenset({*self.written, *(variation.key for variation in self.variations)})

    @property
    def repair_tables(self) -> frozenset[str]:
        return frozenset(INPUTS[key].table for key in self.written if describes_repair(INPUTS[key]))


@dataclass(frozen=True)
class Project:
    """A project file's content. It never changes: `set` gives a new one."""

    _base: Layer
    _cases: tuple[Layer, ...]  # every alternative in the first zone, then in the second, and so on
    _variations: tuple[Variation, ...] = ()
    _text: str = field(default="", compare=False)
    _file: str = field(default="", compare=False)
    _files: Files = field(default_factory=Files, compare=False)
    _notices: tuple[Notice, ...] = field(default=(), compare=False)
    # The tables of repairs that only some alternatives have. `only` keeps it, so that `set` acts alike on one alone.
    _planned: frozenset[str] = field(default=frozenset(), compare=False)
    # Every zone and alternative of the file. `only` keeps them too, since a key may be meant for another case.
    _places: Mapping[Place, Layer] = field(default_factory=dict, compare=False)
    _system: UnitSystem = field(default="si", compare=False)  # that of its cover

    @property
    def name(self) -> str:
        renamed = [str(variation.reading) for variation in self._variations if variation.key == "name"]
        return renamed[-1] if renamed else self._base.name

    @property
    def alternatives(self) -> tuple[str, ...]:
        """The names of the alternatives. With none in the file, the base is the one alternative."""
        labels = labels_of(self)
        return tuple(label.name for label in labels if label.zone == labels[0].zone)

    @property
    def zones(self) -> tuple[str, ...]:
        """The names of the zones, if it has any. Every alternative is run in each."""
        return tuple(dict.fromkeys(layer.zone for layer in self._cases if layer.zone))

    def set(self, values: Mapping[str, object]) -> "Project":
        """A copy with these keys changed in every case, as `--set` does; a repair's, in those that have it.

        A plain value moves a distribution's mean and keeps its scatter; `constant(55) mm` drops it.
        """
        problems, variations = Problems(), []
        for key, raw in values.items():
            with problems.gather(key):
                declared, part = split_key(key)
                variations.append(Variation(declared.key, part, read_key(declared, raw, part, self._system)))
        problems.raise_any()
        cancelled = {new.key for new in variations if restores_preset(INPUTS[new.key], new.reading)}
        earlier = [variation for variation in self._variations if variation.key not in cancelled]
        return replace(self, _variations=(*earlier, *variations))

    def to_toml(self) -> str:
        """The project as a file, with its comments, and with whatever `set` changed written in."""
        if not self._variations:
            return self._text
        if not lookups_of(self):
            return with_variations_written(self._text, self._variations, cases(self))
        # The rows of a register supply what its cases lack.
        incomplete = [resolved(self, index)[0] for index in range(len(labels_of(self)))]
        return with_variations_written(self._text, self._variations, incomplete, for_register=True)

    def save(self, path: str | os.PathLike[str]) -> None:
        write_atomically(path, self.to_toml().encode())

    @cached_property
    def _users(self) -> dict[str, list[tuple[Layer, Mechanism]]]:
        """For each key, the cases that use it, each with its mechanism."""
        users: dict[str, list[tuple[Layer, Mechanism]]] = {}
        whole = replace(self, _cases=_crossed(self._places))
        for index, layer in enumerate(whole._cases):
            resolver = resolver_of(whole, index)
            for key in resolver.in_use():
                users.setdefault(key, []).append((layer, mechanism_of(resolver.model)))
        return users

    def __repr__(self) -> str:
        zones = f" in zones {list(self.zones)}" if self.zones else ""
        return f"<coverlife.Project {self.name!r} with alternatives {list(self.alternatives)}{zones}>"


def load(path: str | os.PathLike[str]) -> Project:
    """Read a project file. Bad input raises InputError, here or when a study finds an input missing."""
    with located(file=os.fspath(path)):
        data = read_bytes(path, MAX_BYTES)
        text = decode_text(data)
        project = parse(text, Files(Path(path).absolute().parent), os.fspath(path))
        return replace(project, _notices=encoding_notices(data, text))


def loads(text: str) -> Project:
    """Read a project from text. Files that it names are found from the working folder."""
    return parse(decode_text(text.encode(errors="replace")), Files(Path.cwd()))


def parse(text: str, files: Files, file: str = "") -> Project:
    project, problems = parse_leniently(text, files, file)
    if problems and not lookups_of(project):  # with lookups, the rows supply what it lacks
        with problems.gather():
            cases(guarded(project))  # so that all faults are told at once
    problems.raise_any()
    return project


def parse_leniently(text: str, files: Files, file: str = "") -> tuple[Project, Problems]:
    """A project from whatever can be read, and the faults in the rest. Only broken TOML raises."""
    text, problems = straightened(text), Problems()
    document, lookup_entries = parse_toml(text), []
    with problems.gather():
        lookup_entries = pop_list(document, LOOKUP)
    base_keys, zones_keys, alternatives_keys = split_document(document, problems)
    system = unit_system([base_keys, *zones_keys, *alternatives_keys])
    base = _layer(base_keys, Path(file).stem or "Untitled", problems, Label(), text, system)
    zones = _listed_layers("zone", zones_keys, problems, text, system)
    alternatives = _listed_layers("alternative", alternatives_keys, problems, text, system)
    problems.extend(_set_twice(zones, alternatives))
    base = replace(base, lookups=read_lookups(lookup_entries, system, problems))
    for lookup, alternative in product(base.lookups, alternatives):
        # A row's values hold in every alternative, so they would hide the difference between alternatives.
        keys = [*alternative.written, *(f"{change.key}.{change.part}" for change in alternative.variations)]
        problems.extend(set_twice(lookup, keys, f"the alternative {quoted(alternative.name)}"))
    places: dict[Place, Layer] = {
        zone_place(index): replace(zone, name="", zone=zone.name) for index, zone in enumerate(zones)
    }
    places |= enumerate(alternatives)
    layers = _crossed(places)
    planned = frozenset(table for layer in layers for table in layer.repair_tables) - base.repair_tables
    project = Project(base, layers, (), text, file, files, _planned=planned, _places=places, _system=system)
    return project, problems


def _listed_layers(
    kind: str, entries: Sequence[Keys], problems: Problems, text: str, system: UnitSystem
) -> list[Layer]:
    """Read the zones or the alternatives, as `kind` says."""
    layers: list[Layer] = []
    for number, keys in enumerate(entries, 1):
        label = Label.of("", **{kind: str(keys.get("name", "")).strip()[:80] or f"number {number}"})
        layer = _layer(keys, f"{kind.capitalize()} {number}", problems, label, text, system)
        if "name" not in keys:
            fix = f'Add name = "..." after [[{kind}]].'
            problems.append(Problem("It is missing.", fix, "name", label.alternative, zone=label.zone))
        elif any(layer.name == earlier.name for earlier in layers):
            problems.append(Problem(f"Two {kind}s are called {quoted(layer.name)}.", "Rename one.", "name"))
        layers.append(layer)
    return layers


def _set_twice(zones: Sequence[Layer], alternatives: Sequence[Layer]) -> Iterator[Problem]:
    """A problem for each key that both a zone and an alternative set, since neither may silently win.

    One may give an input's mean, and the other its scatter.
    """

    def parts(layer: Layer) -> set[tuple[str, bool]]:
        whole = product(layer.written, (True, False))
        return {*whole, *((change.key, change.part == "mean") for change in layer.variations)}

    in_zones = [(zone.name, parts(zone)) for zone in zones]
    for alternative in alternatives:
        own = parts(alternative)
        first_zone = {key: name for name, entered in reversed(in_zones) for key, _ in entered & own}
        for key, zone in sorted(first_zone.items()):
            fix = "Keep it in the zones or in the alternatives."
            yield Problem(f"The zone {quoted(zone)} sets it as well.", fix, key, alternative.name)


def _crossed(places: Mapping[Place, Layer]) -> tuple[Layer, ...]:
    """A layer for every alternative in every zone, with all that the two enter."""
    zones = [layer for layer in places.values() if layer.zone]
    alternatives = [layer for layer in places.values() if not layer.zone]
    if not zones:
        return tuple(alternatives)
    return tuple(
        Layer(
            alternative.name,
            {**zone.written, **alternative.written},
            zone.variations + alternative.variations,
            zone.costed or alternative.costed,
            zone.unreadable | alternative.unreadable,
            {**zone.credits, **alternative.credits},
            zone.zone,
            zone.keys,
        )
        for zone, alternative in product(zones, alternatives or [Layer("", {})])
    )


def _layer(
    keys: Keys, unnamed: str, problems: Problems, label: Label, text: str, system: UnitSystem
) -> Layer:
    """Read the keys of the base, or of the zone or alternative so labelled. Their faults are added to `problems`."""
    written: dict[str, Reading] = {}
    variations, unreadable = [], set()
    for key, raw in keys.items():
        if key == "cost" and raw == {}:
            continue
        with problems.gather(key, alternative=label):
            declared, part = split_key(key)
            unreadable.add(declared.key)
            reading = read_checked(declared, raw, part, system)
            if part:
                variations.append(Variation(declared.key, part, reading, "alternative" if label else "base"))
            else:
                written[key] = reading
            unreadable.discard(declared.key)
    name = str(written.pop("name", "")) or unnamed
    credits = dict(credits_for(text, written))
    return Layer(name, written, tuple(variations), "cost" in keys, frozenset(unreadable), credits)


def _own_layer(project: Project, index: int) -> Layer:
    return project._cases[index] if project._cases else Layer("", {})


def labels_of(project: Project) -> list[Label]:
    """One for each case. Wherever a function takes an `index`, it counts in this list."""
    name = project.name
    return [Label.of(name, layer.zone, layer.name) for layer in project._cases] or [Label.of(name)]


def resolver_of(project: Project, index: int) -> Resolver:
    """The resolver of one case, once it has been asked for every input. Its faults are collected, not raised."""
    base, own = project._base, _own_layer(project, index)
    inherited = [change for change in base.variations if change.key not in own.written]
    for_run = [change for change in project._variations if not _is_for_other_plans(project, own, change.key)]
    variations = [change for change in (*inherited, *own.variations, *for_run) if change.key != NAME.key]
    sets_a_cost = any(INPUTS[change.key].table == CURRENCY.table for change in variations)
    credits = {key: credit for key, credit in base.credits.items() if key not in own.written}
    resolver = Resolver(
        INPUTS,
        base.written,
        own.written,
        variations,
        base.unreadable | own.unreadable,
        costed=base.costed or own.costed or sets_a_cost,
        credits=credits | dict(own.credits),
    )
    require_all(resolver, project._files)
    return resolver


def _is_for_other_plans(project: Project, own: Layer, key: str) -> bool:
    """Whether the key belongs to a repair that only other alternatives have. Setting it would add one here."""
    table = INPUTS[key].table
    return table in project._planned and table not in own.repair_tables


def case_of(project: Project, index: int) -> Case:
    """One case. Any fault raises InputError."""
    case, problems = resolved(project, index)
    with located(file=project._file, alternative=case.label):
        problems.raise_any()
    return case


def resolved(project: Project, index: int) -> tuple[Case, Problems]:
    """One case and its faults. It is incomplete if there are any."""
    resolver = resolver_of(project, index)
    own = _own_layer(project, index)
    set_keys = [variation.key for variation in project._variations]
    unit = resolver.chloride_unit.label if resolver.chloride_unit else ""
    label = Label.of(project.name, own.zone, own.name)
    case = Case(label, resolver.model, resolver.in_use(), unit)
    # A zone describes its own part as the base would. Only if it shares another's measurements is it a change to it.
    shares_inspection = case.is_inspected and all(INPUTS[key].table != AGE.table for key in own.of_zone)
    changed = own.keys if shares_inspection else own.keys - own.of_zone
    case = replace(case, changed=changed.union(set_keys))
    notices = [*project._notices, *resolver.notices, *_ignored(project, resolver, own)]
    if others := [key for key in set_keys if _is_for_other_plans(project, own, key)]:
        pattern = "This alternative has no such repair, so it does not take the {}."
        notices.append(
            Listing.of(
                "note",
                pattern,
                [(INPUTS[key].noun, key) for key in dict.fromkeys(others)],
                code="repair-not-in-alternative",
            )
        )
    notices += _withheld(case, project._files)
    if lookups_of(project):
        text = "The lookups act on the rows of a register. This is the base project alone, without them."
        notices.append(note(text, code="lookups-not-applied"))
    if not resolver.failed:
        notices += input_warnings(case)
        resolver.problems.extend(mechanism_of(case.model).faults(case))
    problems = Problems(_left_to_register(project, problem) for problem in resolver.problems)
    return replace(case, notices=in_order(notices)), problems


def _left_to_register(project: Project, problem: Problem) -> Problem:
    """The problem, reworded if it is of a missing input that the rows of a register are meant to supply."""
    lookups, missing = lookups_of(project), missing_input(problem)
    supplied = {split_key(key)[0] for lookup in lookups for key in lookup.keys}
    if not lookups or missing is None or missing not in {BUILT, *supplied}:
        return problem
    commands = remedy("batch", "coverlife batch or coverlife programme")
    fix = advise("Run the project with its register, by ", commands, ". For one member alone: ", problem.fix)
    return replace(problem, cause="It is left to the rows of a register.", fix=fix)


def _withheld(case: Case, files: Files) -> Iterator[Notice]:
    """A notice for each file that is read, but not passed on with the results."""
    for name in filter(files.withholds, case.file_names):
        text = advise(
            f"{quoted(name, 200)} lies outside the project's folder, so it is not attached, and no error quotes it. "
            "Figures and names read from it are shown: check them before you pass this on. "
            "To treat it like any other, give ",
            option("outside_files"),
            ".",
        )
        yield caution(
            text,
            *(key for key, used in case.inputs.items() if name in files_named(used.declared, used.reading)),
            code="file-outside-project-folder",
            level="basis",
        )


def _ignored(project: Project, resolver: Resolver, own: Layer) -> Iterator[Notice]:
    """Notices about what is entered but has no effect on one case.

    That is a mistake, and draws a critical notice, unless another case uses the key from the same place: the base, the
    zone or the alternative. Then it draws only a note, or nothing if it is a price or belongs to another mechanism.
    """
    mechanism, foreign = mechanism_of(resolver.model), []
    set_keys = {variation.key for variation in project._variations}
    for declared in resolver.ignored():
        text = f"The {declared.noun} is ignored. It is used only {declared.applies or 'with another model'}."
        users = _other_users(project, own, declared.key)
        owner = owner_of(declared)
        if not users and owner and owner is not mechanism:
            # Where the run itself chooses the model, the base may well describe both mechanisms.
            is_meant = declared.key in own.keys | set_keys or declared.table in owner.repair_tables
            if is_meant or MODEL.key not in set_keys:
                foreign.append(declared)
        elif not users:
            yield grave(text, declared, code="input-ignored")
        elif mechanism in users and declared.table != CURRENCY.table:
            yield note(text, declared, code="input-for-other-alternatives")
    yield from for_other_mechanisms(foreign, resolver.model)


def _other_users(project: Project, own: Layer, key: str) -> set[Mechanism]:
    """The mechanisms of the cases that use a key, among those that share the place where `own` has it from."""
    users = project._users.get(key, [])
    if key in own.of_zone:
        return {mechanism for layer, mechanism in users if layer.zone == own.zone}
    return {mechanism for layer, mechanism in users if key not in own.keys or layer.name == own.name}


def cases(project: Project) -> tuple[Case, ...]:
    """Every alternative in every zone, resolved. A fault is told once for all the cases that share it."""
    problems, found, labels = Problems(), [], labels_of(project)
    for index in range(len(labels)):
        with problems.gather():
            found.append(case_of(project, index))
    everywhere = set(problems)

    def widened(problem: Problem) -> Problem:
        """Without its zone, its alternative or both, if it holds whatever they are."""
        for zone, alternative in (("", ""), (problem.zone, ""), ("", problem.alternative)):
            within = (
                replace(problem, zone=label.zone, alternative=label.alternative)
                for label in labels
                if zone in ("", label.zone) and alternative in ("", label.alternative)
            )
            if everywhere.issuperset(within):
                return replace(problem, zone=zone, alternative=alternative)
        return problem

    Problems(map(widened, problems)).raise_any()
    return tuple(found)


def only(project: Project, index: int) -> Project:
    """The project with one of its cases alone."""
    return among(project, [index])


def resolver_at(project: Project, place: Place) -> Resolver:
    """The resolver for the base with one zone or one alternative, or by itself, without what other places supply."""
    return resolver_of(replace(project, _cases=() if place is None else (project._places[place],)), 0)


def guarded(project: Project) -> Project:
    """The project for results that may be sent to others: files from outside its folder are withheld."""
    return replace(project, _files=project._files.guarded())


def among(project: Project, indices: Sequence[int]) -> Project:
    """The project with some of its cases."""
    kept = (layer for index, layer in enumerate(project._cases) if index in indices)
    return replace(project, _cases=tuple(kept))


def with_files(project: Project, files: Files) -> Project:
    return replace(project, _files=files)


def entered(project: Project, declared: Input) -> Reading | None:
    """What `set`, or else the base, enters for a whole input."""
    changes = [change for change in project._variations if change.key == declared.key and not change.part]
    reading = changes[-1].reading if changes else project._base.written.get(declared.key)
    return None if restores_preset(declared, reading) else reading


def today_of(project: Project) -> int | None:
    """The year of the decision, if the project as a whole gives one."""
    today = entered(project, TODAY)
    return today if isinstance(today, int) else None


def describes_network(project: Project) -> bool:
    """Whether it has lookups or `today`. Only then does a question stop a batch, and is an area read by its heading."""
    return bool(lookups_of(project) or today_of(project))


def lookups_of(project: Project) -> tuple[Lookup, ...]:
    return project._base.lookups


def without_lookups(project: Project) -> Project:
    """The project as one member has it, once the lookups have been applied to its row."""
    if not lookups_of(project):
        return project
    document = Document(project._text)
    for lookup in lookups_of(project):
        document.remove_lookup(lookup.column)
    return replace(project, _base=replace(project._base, lookups=()), _text=str(document))


def layers_of(project: Project) -> tuple[Layer, ...]:
    """What the base writes, and then each case."""
    return (project._base, *project._cases)


def text_of(project: Project) -> str:
    """The file's text as it was read, without what `set` has changed."""
    return project._text


def files_of(project: Project) -> Files:
    return project._files


def file_name_of(project: Project) -> str:
    return project._file


def variations_of(project: Project) -> tuple[Variation, ...]:
    return project._variations
