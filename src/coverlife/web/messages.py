"""The requests and replies of the JSON routes."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal, Self

from pydantic import Base64Bytes, BaseModel, ConfigDict, Field

from coverlife import errors
from coverlife.advice import options_in
from coverlife.document import parts
from coverlife.document.parts import Sentence, Tone
from coverlife.inputs.common import COVER
from coverlife.inputs.declaration import Kind
from coverlife.inputs.units import UnitSystem
from coverlife.notices import Level, Severity
from coverlife.project.document import MAX_BYTES
from coverlife.project.schema import INPUTS
from coverlife.views import readable
from coverlife.web.remedies import as_control

MAX_TEXT = 100_000  # of a value, which may be a list of files with the layout of each

Name = Annotated[str, Field(min_length=1, max_length=300)]
NamesAFile = Literal["never", "always", "by suffix"]
AdditionKind = Literal["protection", "repair", "code"]
Index = Annotated[int, Field(ge=0)]
Place = Index | Annotated[str, Field(pattern=r"^zone \d{1,3}$")] | None  # an alternative, a zone or the base
Attachments = Annotated[
    dict[Name, Base64Bytes], Field(max_length=50, description="The content of files in base64, by name.")
]


class Request(BaseModel):
    model_config = ConfigDict(extra="forbid")


class ProjectText(Request):
    """A project file and the tables that it names. No name is ever looked up on disk."""

    text: str = Field(max_length=MAX_BYTES)
    files: Attachments = {}


class Problem(BaseModel):
    """One fault. `where` is a key, cell, line or option."""

    cause: str
    fix: str = ""
    where: str = ""
    alternative: str = ""
    file: str = ""
    zone: str = ""
    options: list[str] = Field(
        default=[], description="The keys, or the table reader's options, that it advises on."
    )

    @classmethod
    def of(cls, problem: errors.Problem, *, keeps_keys: bool = False) -> Self:
        """In the reader's words, unless it is to be mended in the file and so `keeps_keys`."""
        advised = options_in(problem.where, problem.fix)
        options = [option.values[0] for option in advised if option.name == "box"]
        options += [option.name for option in advised if option.name in INPUTS]
        found = cls(**vars(problem.worded(as_control)), options=options)
        if not keeps_keys:
            found.cause, found.fix = readable.sentence(found.cause), readable.sentence(found.fix)
        return found


class Refusal(BaseModel):
    problems: list[Problem]


class Choice(BaseModel):
    value: str
    label: str


class Picker(BaseModel):
    """What a text may be picked from."""

    choices: list[Choice]
    several: bool = Field(description="Whether more than one may be picked, separated by semicolons.")


class Opened(BaseModel):
    name: str = Field(description="A name for the project file.")
    text: str
    files: dict[str, str] = Field(description="The tables that it names, in base64.")
    units: UnitSystem = Field(description="The system that its cover is entered in.")
    notes: list[str] = Field(description="What was not carried over.")


class Job(BaseModel):
    name: str
    title: str
    outcome: str


class Term(BaseModel):
    """An entry of the glossary."""

    topic: str
    term: str
    meaning: str
    symbol: str
    unit: str
    keys: list[str]
    words: list[str]


class Start(BaseModel):
    version: str
    id: str = Field(description="The same whenever the server is started on the same path.")
    project: Opened
    is_served: bool = Field(
        description="False if the server was given no project, and `project` is an example."
    )
    jobs: list[Job]
    examples: list[Choice]
    cities: list[str]
    places: list[Choice] = Field(description="The cities, each labelled with its country.")
    glossary: list[Term]
    labels: dict[str, str] = Field(description="What each input is called, by its key.")


class OpenRequest(Request):
    """One project (.toml, a saved .zip or a Life-365 file), and any tables that it names."""

    files: Attachments


class Edit(Request):
    """`add_table` and `remove` take a key or a table's name, and `set` a key or KEY.mean.

    `adopt_example` makes whatever is left of an example the user's own. `alternative` is an alternative's
    index, "zone 0" for the first zone, or null for the base.
    """

    action: Literal[
        "set",
        "remove",
        "add_table",
        "add_alternative",
        "remove_alternative",
        "add_zone",
        "remove_zone",
        "adopt_example",
    ]
    key: str = Field(default="", max_length=100)
    value: str = Field(default="", max_length=MAX_TEXT)
    alternative: Place = Field(
        default=None, description="For `add_alternative` and `add_zone`, the one to copy."
    )


class EditRequest(Request):
    project: ProjectText
    edits: list[Edit] = Field(default=[], max_length=500)
    alternative: Place = Field(default=None, description="Whose form to return; null for the base.")
    units: UnitSystem = "si"


class Offer(BaseModel):
    """Edits that the user may choose to make, and why."""

    reason: str
    edits: list[Edit]
    action: str = Field(default="", description="What to call making them.")


class Addition(BaseModel):
    name: str
    kind: AdditionKind
    about: str


class Sketch(BaseModel):
    points: list[tuple[float, float]] = Field(description="A curve within the unit square.")
    caption: str


class InputDescription(BaseModel):
    """What the page needs to draw the box of an input, in the form or as a question."""

    label: str
    help: str
    kind: Kind
    file: NamesAFile
    choices: list[Choice]
    units: list[str]


class FormField(InputDescription):
    key: str
    example: str
    text: str = Field(description="The value in the notation; if it cannot be read, as it was entered.")
    origin: str = Field(description="written, inherited (from the base), preset, default, derived or empty.")
    source: str
    mark: str = Field(description="How well the source is confirmed: A, B, C or empty.")
    from_example: bool = Field(
        description="Whether it still has the value of the example that the project began as."
    )
    takes_back: bool = Field(description='Whether it is entered here as "preset".')
    prominent: bool
    aside: bool = Field(default=False, description="Whether it is not given, and belongs with another model.")
    picker: Picker | None = None
    random: bool = Field(description="Whether it may be a distribution.")
    slider: tuple[float, float] | None = Field(description="A range for the mean, in the unit of `text`.")
    sketch: Sketch | None
    notes: list[str]
    warnings: list[str]
    offer: Offer | None


class Section(BaseModel):
    table: str
    title: str
    fields: list[FormField]


class Option(BaseModel):
    name: str
    places: list[int | str] = Field(description="Where its keys are entered: its alternative, then its zone.")
    changes: list[str]
    unsuited: list[str] = Field(default=[], description="The studies that are not for its model.")


class Measurement(BaseModel):
    """A table of the inspection, or what was observed."""

    key: str
    label: str
    text: str = Field(description="The table's name, or the observation.")
    options: dict[str, str] = Field(description="How the project reads it, by the reader's names.")
    keys: list[str] = Field(description="Its own, and those that mean nothing without it.")
    entry: int = Field(default=0, description="Its place among the files under that key.")
    removal: list[Edit] = Field(description="The edits that take it out of the project.")


class Form(BaseModel):
    """The text after the edits, and its inputs. With broken TOML there are no sections."""

    text: str
    name: str = ""
    is_named: bool = Field(default=False, description="Whether the text gives that name.")
    example: str = Field(default="", description="The example from which values remain.")
    alternative: int | str | None = None
    alternatives: list[Option] = []
    zones: list[Option] = []
    cases: list[Option] = Field(
        default=[], description="Every alternative in every zone, as a study has them."
    )
    sections: list[Section] = []
    tables: list[str] = Field(default=[], description="The names of the files that the project needs.")
    problems: list[Problem] = []
    unsuited: list[str] = Field(default=[], description="The studies that are for no alternative's model.")
    first_study: str = Field(default="run", description="The one that answers the job that it is for.")
    qualities: list[Choice] = Field(default=[], description="The properties of concrete to design for.")
    additions: list[Addition] = Field(default=[], description="What `/additions` can add to it.")
    measurements: list[Measurement] = []
    age: str = Field(default="", description="The age at the inspection, if there is one.")


class StudyRequest(Request):
    project: ProjectText
    units: UnitSystem = "si"
    alternative: Index | None = Field(default=None, description="Study only this one of the form's `cases`.")
    solve: str = Field(default=COVER.key, max_length=100, description="For design and specify.")
    limit_state: Literal["initiation", "cracking"] = Field(default="initiation", description="For design.")
    chart: bool = Field(default=False, description="For design: add the design chart.")
    search: bool = Field(default=True, description="For repairs: find the years in which each serves.")
    basis: bool = Field(default=True, description="False for the answer, its picture and its notices alone.")
    age: str | None = Field(
        default=None, max_length=100, description="For chloride and carbonation; by default the design life."
    )


class MemberRequest(StudyRequest):
    study: Literal["run", "specify", "plan"] = Field(
        default="run",
        description="Draw it as entered, as specified, or with its repairs in their best years.",
    )


@dataclass(frozen=True)
class Table(parts.Table):
    """Formatted cells, with the tone of each in `tones`. The first `labels` columns hold words, not figures."""

    tones: tuple[tuple[Tone, ...], ...] = ()

    @classmethod
    def of(cls, table: parts.Table) -> Self:
        """JSON would lose the tones that the cells carry, so they are sent beside them."""
        return cls(**vars(table), tones=tuple(tuple(map(parts.tone_of, row)) for row in table.rows))


class Figure(BaseModel):
    label: str
    value: str
    column: str = ""
    detail: int = 0


class Verdict(BaseModel):
    """One limit state of one alternative, in words."""

    title: str
    goal: str
    verdict: str
    tone: Tone
    service_life: str
    counted: str = Field(description="The words that follow the service life.")
    share_of_design_life: float | None
    figures: list[Figure]


class Card(BaseModel):
    name: str
    colour: str
    verdicts: list[Verdict]
    figures: list[Figure]


class Notice(BaseModel):
    code: str
    severity: Severity
    level: Level
    keys: list[str]
    text: str


class Proposal(BaseModel):
    """What a study would have one alternative be. An offer's reason says what it changes."""

    name: str
    tone: Tone | None = None
    text: str = ""
    is_clause: bool = Field(default=False, description="Whether the text is to be issued as it stands.")
    is_recommended: bool = Field(default=True, description="False if a specification prefers another.")
    cover: str = Field(default="", description="The nominal cover that the clause specifies.")
    basis: str = ""
    standing: str = Field(default="", description="How the project's inputs stand to it.")
    offers: list[Offer] = []


class Share(BaseModel):
    share: float | None = Field(description="From 0 to 1. Null unless that request is being worked on.")


class View(BaseModel):
    """A result as data, and the same result ready to show."""

    result: dict[str, Any] = Field(description="What the matching command prints with --json.")
    cards: list[Card] = []
    proposals: list[Proposal] = []
    clause: list[Table | Sentence] = Field(default=[], description="For a contract, after any schedule.")
    blocks: list[Table | Sentence]
    answered: int = Field(description="How many of the blocks are the answer. The rest are its basis.")
    charts: dict[str, dict[str, Any]] = Field(description="Vega-Lite, by name, with the answer's own first.")
    notices: list[Notice] = Field(description="The critical ones first.")
    warnings: list[str] = Field(description="The text of each notice.")
    cautions: list[str] = Field(description="The text of each critical notice.")


class FitRequest(Request):
    name: Name
    data: Base64Bytes
    options: dict[Name, Annotated[str, Field(max_length=MAX_TEXT)]] = Field(
        default={}, description="Options of coverlife fit, such as age and depth_unit."
    )
    exclude: list[Name] = Field(
        default=[], max_length=2000, description='Cores, and points such as "cell C7".'
    )
    holds: str = Field(default="", max_length=100, description="What to read it as: the key of such a table.")
    project_age: str = Field(default="", max_length=100, description="For cores whose table gives no age.")
    units: UnitSystem = "si"


class OutlineRequest(Request):
    name: Name
    data: Base64Bytes
    sheet: str = Field(default="", max_length=300, description="Give only this sheet's columns.")


class Holding(BaseModel):
    """What a laboratory's table can hold."""

    key: str = Field(description="The key that names such a table in a project.")
    label: str
    options: list[str] = Field(description="Those of `/fit` that apply to it.")


class Pickers(BaseModel):
    options: dict[str, Picker]
    holdings: list[Holding]


class Point(BaseModel):
    id: str = Field(description="What to list in `exclude`.")
    label: str
    left_out: str


class Core(BaseModel):
    name: str
    status: str
    points: list[Point]


class FitView(View):
    holds: str = Field(description="What it was read as: the key of such a table.")
    cores: list[Core]
    offer: Offer = Field(description="Makes the table, once attached, the project's inspection.")
    survey: Offer | None = Field(description="The same for any covers or tests that the file holds besides.")


class ExportRequest(Request):
    project: ProjectText
    name: Name = Field(default="project.toml", description="The name of the project file inside a zip.")
    units: UnitSystem = "si"
    all_alternatives: bool = Field(default=False, description="Work out the calculation for each of them.")
