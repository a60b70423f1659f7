"""The requests and replies of a network's routes."""

from typing import Annotated, Any, Literal

from pydantic import Base64Bytes, BaseModel, Field

from coverlife.document.parts import Sentence, Tone
from coverlife.inputs.units import UnitSystem
from coverlife.web.messages import (
    MAX_TEXT,
    Addition,
    Choice,
    Index,
    Name,
    Notice,
    Problem,
    ProjectText,
    Request,
    Table,
    View,
)
from coverlife.web.questions import Question

MAX_WORDS = 100  # in a column that is given its meanings in the page

TableKind = Literal["members", "laboratory", "unclear"]
# Values to filter by, which are not shown. "failed" is a member that could not be calculated.
Verdict = Literal["meets", "misses", "not judged", "no target", "failed"]


class MembersTable(Request):
    """A register, with the options of coverlife batch that say how to read it."""

    name: Name
    data: Base64Bytes
    columns: dict[Name, Name] = Field(default={}, max_length=1000, description="Keys, by heading or letter.")
    layout: list[Name] = Field(
        default=[], max_length=1000, description="Statements, such as which rows are used."
    )
    sheet: Name | None = None
    decimal: Literal["point", "comma"] | None = None


class ColumnsRequest(Request):
    table: MembersTable
    project: ProjectText | None = Field(default=None, description="The base, if there is one yet.")


class Portfolio(Request):
    table: MembersTable
    project: ProjectText = Field(description="The base.")
    files: dict[Name, Base64Bytes] = Field(
        default={}, max_length=5000, description="The files that rows name. No name is looked up on disk."
    )


class RunRequest(Portfolio):
    untreated: bool = Field(
        default=False, description="If the base gives `today`, leave out the alternatives that have a repair."
    )


class ProgrammeRequest(Portfolio):
    budget: Name = Field(description="One amount, or one for each year with semicolons between them.")
    years: int
    confirm: bool = Field(
        default=True, description="Run the chosen works in full, to state the estimates' error."
    )
    units: UnitSystem = "si"


class BaseRequest(Request):
    project: ProjectText
    units: UnitSystem = "si"


class _Answers(BaseRequest):
    answers: dict[Name, Annotated[str, Field(max_length=300)]] = Field(default={}, max_length=20 * MAX_WORDS)


class MeaningsRequest(_Answers):
    column: Name
    words: list[Annotated[str, Field(max_length=MAX_TEXT)]] = Field(default=[], max_length=MAX_WORDS)
    keys: list[Name] | None = Field(
        default=None,
        max_length=10,
        description="The inputs that the words give. By default, those of its lookup.",
    )
    taken: list[Name] = Field(default=[], max_length=1000, description="The inputs that other columns give.")
    complete: bool = Field(default=False, description="Whether a word that is left out is now a fault.")
    remove: bool = Field(default=False, description="Remove the column's lookup.")


class ValueRequest(_Answers):
    key: Name
    table: MembersTable | None = Field(default=None, description="Without it, the value is for all members.")


class Asked(BaseModel):
    questions: list[Question] = []
    answers: dict[str, str] = {}
    keys: list[str] = Field(default=[], description="The inputs that the words give.")
    problems: list[Problem] = []
    text: str | None = Field(
        default=None, description="The base with the answers, once all are given without fault."
    )


class Setting(BaseModel):
    key: str
    label: str
    text: str


class Treatment(BaseModel):
    name: str
    alternative: int
    settings: list[Setting]


class Base(BaseModel):
    name: str
    is_example: bool
    has_today: bool
    currency: str
    settings: list[Setting] = Field(description="What it enters for all members.")
    treatments: list[Treatment]
    additions: list[Addition] = Field(description="The treatments that `/additions` can add to it.")


class Word(BaseModel):
    word: str = Field(description="It is empty for the empty cells.")
    members: int
    meaning: str | None = Field(description="In words. Null if it has none.")


class Want(BaseModel):
    """A question before the run. With only its `text`, only the register's cells can answer it."""

    text: str
    key: str = Field(default="", description="The value that some members lack, to ask `/value` for.")
    column: str = Field(default="", description="The letters of the column in which a word has no meaning.")
    lookup: str = Field(default="", description="The column of a lookup that fits none of the register's.")


class MemberRequest(Portfolio):
    member: Index = Field(description="Its position among the members.")


class Column(BaseModel):
    name: str = Field(description="What to call it in `columns`.")
    letters: str
    heading: str
    cells: list[str] = Field(description="The first few that are filled.")
    key: str = Field(
        description="What it is read as: an input's key, id, built, rebuilt, inspected, lookup or none."
    )
    unit: str
    candidates: list[str] = Field(description="What it is likely to be, each as `columns` takes it.")
    question: str = Field(description="Why it must be chosen.")
    doubt: str = Field(description="Why it may be an input after all, or may have no effect.")
    needs_lookup: bool = Field(
        default=False, description="Whether that is because its words have no meanings."
    )
    faults: list[str]
    empty: int = Field(default=0, description="How many of its cells are empty.")
    words: list[Word] = Field(default=[], description="Its distinct words, unless they are many.")
    lookup: str = Field(default="", description="What to call it in `/meanings`.")
    gives: list[str] = Field(default=[], description="The keys that its lookup sets.")


class RowFate(BaseModel):
    """A row, or all the hidden rows, that may or may not be members."""

    address: str
    text: str
    is_used: bool
    reason: str
    statements: tuple[str, str] = Field(
        description="For `layout`: one that leaves it out, and one that uses it."
    )


class Target(BaseModel):
    """An input that a column can give."""

    key: str
    label: str
    group: str
    units: list[str]


class Columns(BaseModel):
    kind: TableKind | None = Field(description="What the table looks like. Judged only without a `project`.")
    members: int = 0
    most_members: int = Field(description="How many the page runs with this base.")
    sheets: list[str] = []
    columns: list[Column] = []
    rows: list[RowFate] = Field(
        default=[], description="The first of those that are left out, doubted or stated."
    )
    reading: dict[str, Any] = Field(
        default={}, description="The role of every column and the fate of every row."
    )
    targets: list[Target] = []
    files: list[str] = Field(default=[], description="The names of the files that rows name.")
    problems: list[Problem] = Field(description="Those that belong to no one column.")
    wants: list[Want] = []
    faulty_rows: list[str] = Field(
        default=[], description="The first members that have a cell which cannot be read."
    )
    command: str = Field(description="Does the same on the command line, with the base saved as base.toml.")


class Entry(BaseModel):
    text: str
    order: float | None = Field(description="To sort by; null where there is no figure.")


class Place(BaseModel):
    """One member in a ranking."""

    member: int = Field(description="Its position among the members.")
    verdict: Verdict
    label: str = Field(description="The verdict in words.")
    tone: Tone
    is_over_target: bool = Field(default=False, description="Today, if the base gives that year.")
    figures: list[Entry] = Field(description="One for each of the ranking's `headings`.")
    remarks: list[int] = Field(description="Its critical notices, or its errors, as positions in `remarks`.")


class Ranking(BaseModel):
    alternative: str
    limit_state: Choice
    places: list[Place] = Field(description="The most urgent first, and those with an error last.")
    chart: str = Field(description="The name of its chart.")


class Member(BaseModel):
    id: str
    row: str = Field(description="Where it stands in the table.")
    cells: list[Entry] = Field(description="One for each of `carried`.")


class Ranked(BaseModel):
    result: dict[str, Any] = Field(description="What coverlife batch prints with --json.")
    headings: list[str]
    carried: list[str] = Field(description="The first of the table's own columns, inputs foremost.")
    members: list[Member]
    rankings: list[Ranking]
    remarks: list[str]
    remark_codes: list[str] = Field(description="The code of the notice for each of `remarks`.")
    blocks: list[Table | Sentence]
    answered: int = Field(default=0, description="How many of the blocks are the answer.")
    charts: dict[str, dict[str, Any]] = Field(description="Vega-Lite specifications, by name.")
    notices: list[Notice] = Field(description="The critical ones first.")
    workbook: str = Field(description="The .xlsx file, in base64.")


class Report(BaseModel):
    """One line of a run's reply. The last has `ranked`, `programme`, `file` or `problems`."""

    share: float = Field(description="Of the members, from 0 to 1.")
    ranked: Ranked | None = None
    programme: View | None = None
    file: str | None = Field(default=None, description="In base64.")
    problems: list[Problem] = []
