"""The requests and replies of the routes that show a table's sheet and correct its reading."""

from typing import Annotated, Any, Literal

from pydantic import Base64Bytes, BaseModel, Field

from coverlife.document.parts import Sentence
from coverlife.inputs.units import UnitSystem
from coverlife.notices import Level, Severity
from coverlife.tables.reading import Fate
from coverlife.web.messages import (
    MAX_TEXT,
    Choice,
    Core,
    Edit,
    Index,
    Name,
    Place,
    ProjectText,
    Request,
    Table,
)

Text = Annotated[str, Field(max_length=MAX_TEXT)]
Options = dict[Name, Text]


class CellsRequest(Request):
    name: Name
    data: Base64Bytes


class SheetCells(BaseModel):
    name: str = Field(description="Empty for a text file.")
    numbers: list[int] = Field(description="Those of the rows that hold anything.")
    rows: list[list[str]] = Field(description="The cells of each, from column A.")


class Cells(BaseModel):
    sheets: list[SheetCells]


class SheetRequest(Request):
    project: ProjectText = Field(description="Its files include the table, whether or not its text names it.")
    alternative: Place = None
    name: Name
    holds: str = Field(default="", max_length=100, description="What to read it as: the key of such a table.")
    entry: Index | None = Field(
        default=None, description="Its place in the project's list, if it has several."
    )
    options: dict[Name, Options] = Field(
        default={}, description="By the key of each kind of table. Where there are none, the project's apply."
    )
    where: Text | None = Field(
        default=None, description="The filter of every table; by default the project's."
    )
    units: UnitSystem = "si"


class Change(Request):
    """One correction. Where a table runs across, its `rows` are the sheet's columns, and its `column` a row."""

    subject: Literal["column", "rows", "cell", "sheet", "headings", "filter"]
    sheet: Index = 0
    column: Index = Field(default=0, description="0 is column A.")
    first: Index = Field(default=0, description="The number of the first row. No headings are row 0.")
    last: Index = 0
    value: str = Field(
        default="",
        max_length=1000,
        description='A role; "used", "left out" or, for a sheet, "only"; "across" for headings; a condition.',
    )
    unit: str = Field(default="", max_length=100)
    joins: bool = Field(default=False, description="Whether the other columns of that role keep it.")
    scope: Literal["every table", "this table", "no table", "other tables"] = Field(
        default="every table", description="What a filter is to apply to."
    )


class ChangeRequest(SheetRequest):
    change: Change


class Changed(BaseModel):
    """What to send in the next request."""

    options: dict[str, str]
    where: str


class UseRequest(SheetRequest):
    replaces: Index | None = Field(default=None, description="The place of the project's table to replace.")
    besides: list[Name] = Field(
        default=[], description="The other kinds of table to take from the same file."
    )


class Used(BaseModel):
    edits: list[Edit]
    text: str = Field(description="What they do.")


class Mark(BaseModel):
    fate: Fate
    used: bool
    reason: str = Field(description="A sentence, or empty.")
    fixed: bool = Field(
        default=False, description="Whether a filter or the fit decides it, and not the layout."
    )


class ColumnMark(BaseModel):
    index: int
    heading: str
    role: str
    unit: str
    mark: Mark
    also: str = Field(description="The other kind of table that is read from it.")
    filters: bool = Field(description="Whether a filter is applied to it.")
    names_elements: bool = Field(default=False, description="Whether new work is judged by each name in it.")
    conditions: list[Choice] = Field(description="The filters that its labels allow.")


class SheetMarks(BaseModel):
    """A row or cell that is not listed is used. `rows` and `cells` end in an index into `marks`."""

    name: str
    mark: Mark
    also: str = Field(description="The other kind of table that is read from it.")
    across: bool
    headings: list[int]
    columns: list[ColumnMark]
    marks: list[Mark]
    rows: list[tuple[int, int, int]] = Field(description="Runs, as their first and last numbers.")
    cells: list[tuple[int, int, int]] = Field(description="By row number and column index.")
    titles: list[int] = Field(
        description="Where it runs across: the sheet's rows that are outside the table."
    )
    filled: list[tuple[int, int, int, str]] = Field(
        description="Empty cells and dittos that count as the label above: first and last row, column and label."
    )
    counts: dict[str, int] = Field(description='Of the rows: "used", "left out", "used?" and "left out?".')


class RoleChoice(BaseModel):
    name: str
    label: str
    units: list[str]
    several: bool = Field(description="Whether more than one column may have it.")
    measured: bool
    holds: str = Field(description="The kind of table that has it.")


class Piece(BaseModel):
    """A part of a message. With `options` it is an answer, which adds them to the table's."""

    text: str
    options: dict[str, str] | None = None


class Remark(BaseModel):
    code: str = ""
    severity: Severity = "grave"
    level: Level = "check"
    text: str
    pieces: list[Piece]


class Filter(BaseModel):
    condition: str
    scope: Literal["every table", "this table", "another table"]
    applies: bool


class Setting(BaseModel):
    """An option that cannot be marked on the sheet."""

    name: str
    label: str
    placeholder: str = ""
    choices: list[str] = []
    is_usual: bool = False


class Beside(BaseModel):
    """Another kind of measurement in the same file."""

    holds: str
    label: str
    summary: str
    is_ready: bool


class Use(BaseModel):
    label: str
    replaces: int | None = None


class SheetView(BaseModel):
    holds: str = Field(description="What it is read as. Empty if that is still to be said.")
    options: dict[str, str]
    where: str
    sheets: list[SheetMarks]
    roles: list[RoleChoice]
    filters: list[Filter] = []
    settings: list[Setting] = []
    questions: list[Remark] = Field(description="What must be answered before there is a result.")
    notices: list[Remark] = []
    summary: str = ""
    effect: str = Field(default="", description="What using it does to the project.")
    uses: list[Use] = []
    besides: list[Beside] = []
    cores: list[Core] = []
    blocks: list[Table | Sentence] = []
    charts: dict[str, dict[str, Any]] = {}
