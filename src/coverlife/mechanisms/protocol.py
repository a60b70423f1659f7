"""What a mechanism offers. Studies, views and shells know it by this alone.

A mechanism maps arrays of inputs to the time of an event. Only `require`, `physics`, `equations` and `worked`
must be written: the rest have defaults.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

from coverlife.account.plots import Trace
from coverlife.errors import Problem
from coverlife.inputs.case import Case, Values
from coverlife.inputs.declaration import Input
from coverlife.inputs.files import Files
from coverlife.inputs.presets import Preset, Presets
from coverlife.inputs.resolver import Resolver
from coverlife.mechanisms.guidance import Answers, Hint, Protection, Question
from coverlife.notices import Notice
from coverlife.numerics import Array, Samples

if TYPE_CHECKING:
    from coverlife.account.calculation import Calculation
    from coverlife.account.parts import Topics
    from coverlife.account.terms import Term
    from coverlife.mechanisms.findings import Findings

# A numerical solution costs some thirty times as much as a closed form, and an intricate one far more.
Effort = Literal["closed form", "numerical", "intricate"]
Unconfirmed = tuple[str, Input, str]  # what it is called, the input that brings it in, and its mark


@dataclass(frozen=True, eq=False)
class Repair:
    """One kind of planned repair. With the values `at_best` it is perfect, and `limit` says why that may not do."""

    name: str
    date: Input  # of the first
    dates: tuple[float, ...]
    at_best: Values = field(default_factory=dict)
    limit: str = ""


@dataclass(frozen=True)
class Threshold:
    """An input that acts only as the level which a load must reach.

    From values and their count, `peaks` gives the highest load against the number of renewals made and rows of times.
    """

    input: Input
    peaks: Callable[[Values, int], Callable[[int, Array], Array]]


class Physics(ABC):
    """One case's map. Values are in the inputs' fixed units, and times in years."""

    def __init__(self, case: Case) -> None:
        self.case, self.means = case, case.means
        self.block = 4096  # how many samples fit in memory at a time, unless it is a closed form
        self.renewals: tuple[float, ...] = ()  # the dates at which a repair may undo the event
        self.last_year = math.inf  # a later time is rough, and serves only to put the samples in order

    @abstractmethod
    def times(self, values: Values, count: int, *, fine: bool = True) -> Samples:
        """For each of `count` samples; 0 and infinity are allowed. A `fine` time can be differentiated.

        With `renewals`, a row for the years before the first, and one for those after each. A spot that a
        renewal does not reach keeps its earlier time.
        """

    @property
    def repairs(self) -> tuple[Repair, ...]:
        """Any that renews comes last."""
        return ()

    def notices(self) -> Iterable[Notice]:
        """Those that depend on what an inspection measures, and so cannot be among the mechanism's caveats."""
        return ()

    @property
    def effort(self) -> Effort:
        return "closed form"

    @property
    def paces(self) -> Array | None:
        """How fast it runs in equal parts of a year from first exposure, if that varies. It only saves work."""
        return None

    @property
    def threshold(self) -> Threshold | None:
        """Worth giving where one pass finds the load at all times. It only saves work."""
        return None

    def progress(self, values: Values, ages: Array) -> dict[tuple[str, str], Array]:
        """How far each sample has come at its age, by the name and unit of each measure."""
        return {}

    def trace(self, age: float, horizon: float) -> Trace | None:
        """The picture of the mechanism at work that a run shows."""
        return None


@dataclass(frozen=True)
class Admixture:
    """Bought with the concrete: a dose for each volume, at a price."""

    dose: Input
    price: Input


@dataclass(frozen=True)
class Treatment:
    """Paid for by area, `count` times from the year `first`."""

    name: str
    price: Input
    first: float
    interval: float
    count: int
    described_by: tuple[Input, ...] = ()  # where these differ, so should the price


@dataclass(frozen=True, eq=False)
class Mechanism(ABC):
    models: Mapping[str, str]  # the values of `model` that choose it, with their titles
    tables: Mapping[str, str]  # the tables that it adds to the file, with their titles
    inputs: tuple[Input, ...]
    advice: str = ""  # on choosing among its models, for the help of `model`
    for_a_checker: str = ""  # prose on how to key in the worked calculation
    repair_tables: tuple[str, ...] = ()  # those among `tables` that describe a repair
    # For each table that its inspection reads, the inputs that stand for the reader's options.
    table_options: Mapping[Input, Mapping[str, Input]] = field(default_factory=dict)
    presets: Presets = field(default_factory=Presets)
    references: Mapping[str, str] = field(default_factory=dict)  # by a word in the model's title or a source
    agent: str = ""  # what starts corrosion, such as "chloride". A preset for another agent is pointed out
    exposure_classes: tuple[str, ...] = ()  # how the codes' classes for it begin
    least_cover: float = 0.0  # mm; a thinner one draws a caution unless a code allows it
    test_conditions: Mapping[str, Input] = field(default_factory=dict)  # at which its `quality` is measured
    test_methods: Mapping[Input, str] = field(default_factory=dict)  # for a quality, what follows "tested"
    specified: tuple[Input, ...] = ()  # what a specification states even where it is a default
    supplied: tuple[Input, ...] = ()  # what the contractor provides, besides the cover and the `quality`

    @abstractmethod
    def require(self, resolver: Resolver, files: Files) -> None:
        """Ask for every input that is needed. Its defaults are on offer already."""

    @abstractmethod
    def physics(self, case: Case) -> Physics: ...

    @abstractmethod
    def equations(self, case: Case) -> "Topics":
        """Those that the case really uses."""

    @abstractmethod
    def worked(self, work: "Calculation", horizon: float) -> "Term | None":
        """Write out the time at the mean values, and give it; or None where the event never comes."""

    def faults(self, case: Case) -> Iterable[Problem]:
        """Of a whole case: asked once it is resolved, and again once an inspection has been applied."""
        return ()

    def caveats(self, case: Case) -> Iterable[Notice]:
        return ()

    def unconfirmed(self, case: Case) -> Iterable[Unconfirmed]:
        """Formulas that the case rests on. Presets carry their own marks."""
        return ()

    def assumptions(self, case: Case) -> Iterable[str]:
        return ()

    def calibrate(self, case: Case, files: Files, varied: frozenset[str]) -> "Iterable[Findings]":
        """What its own tables of an inspection show. The keys in `varied` are set for this run."""
        return ()

    def purchases(self, case: Case) -> Iterable[Admixture | Treatment]:
        """What a costed case pays for besides concrete, steel and patching."""
        return ()

    def quality(self, case: Case) -> Input | None:
        """The property of the concrete that a designer trades against the cover."""
        return None

    def questions(self, model: str, answers: Answers) -> Iterable[Question]:
        """What a new project is asked, given the answers so far. Whatever else it needs is asked afterwards."""
        return ()

    def protections(self, model: str, answers: Answers) -> Iterable[Protection]:
        """Alternatives that a new project can compare, besides more cover."""
        return ()

    def repairs(self, *, is_old: bool) -> Iterable[Protection]:
        """The repairs that can be planned, for a structure that has been inspected at some age or for a new one."""
        return ()

    def hints(self, resolver: Resolver) -> Iterable[Hint]:
        """What a form should say of the inputs, once they are resolved."""
        return ()

    def places(self) -> Iterable[Preset]:
        """Presets that are too many to list unasked."""
        return ()
