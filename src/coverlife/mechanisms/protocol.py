"""The interface of a mechanism. Studies, views and shells know a mechanism by this alone.

A mechanism maps arrays of inputs to the time of an event. A new one must write only `require`, `physics`,
`equations` and `worked`; the other methods have defaults.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Literal

import numpy as np

from coverlife.document.plots import Trace
from coverlife.errors import Problem
from coverlife.inputs.case import Case, Values
from coverlife.inputs.common import COVER
from coverlife.inputs.declaration import Input, Preset, Presets
from coverlife.inputs.files import Files
from coverlife.inputs.resolver import Resolver
from coverlife.notices import Notice
from coverlife.numerics import Array, Samples

if TYPE_CHECKING:
    from coverlife.document.calculation import Calculation, Term
    from coverlife.document.parts import Topics
    from coverlife.mechanisms.calibration import Calibration

Answers = Mapping[str, str]  # the text that was typed, by key

# A numerical solution costs some thirty times as much as a closed form, and an intricate one far more.
Effort = Literal["closed form", "numerical", "intricate"]
Unconfirmed = tuple[str, Input, str]  # a formula's name, the input that selects it, and its mark (B or C)

Provision = tuple[str, str]  # a sentence of a clause, after the heading of its paragraph
LEFT_TO_ENGINEER = (
    "left"  # in place of a heading: a phrase for what the clause leaves the engineer to specify
)
Figure = Callable[[Input, str], str]  # an input's mean as a clause prints it, as a "minimum" or a "maximum"


@dataclass(frozen=True)
class Question:
    """An input to ask for. Its declaration gives the label, the help and the choices, which `ask` can adapt."""

    declared: Input
    is_required: bool = True
    # The answer that the page shows at first, for the user to confirm or change.
    usual: str = ""
    group: str = ""  # the heading that it stands under
    protection: str = ""  # in a new project, the name of the alternative that it is for
    is_mean: bool = False  # the answer moves only the mean of a value that the base gives
    by_zone: bool = False  # a new project with zones asks it for each
    zone: str = ""  # the place in the file of the zone that it is asked for

    @property
    def id(self) -> str:
        """Its key among the answers."""
        whose = self.protection or self.zone
        return f"{whose}/{self.declared}" if whose else self.declared.key

    @property
    def scatter_id(self) -> str:
        """The key of its standard deviation among the answers."""
        return f"{self.id}.sd"

    @property
    def wants_scatter(self) -> bool:
        return self.declared.scatters and not self.is_mean

    def is_answered(self, answers: Answers) -> bool:
        if self.id not in answers:
            return not self.is_required
        return not self.wants_scatter or self.scatter_id in answers


def ask(
    declared: Input,
    label: str = "",
    help: str = "",
    *,
    choices: Mapping[str, str] | None = None,
    is_required: bool = True,
    usual: str = "",
    by_zone: bool = False,
) -> Question:
    """A question in its input's own words, except for those that are given here."""
    worded = replace(
        declared,
        label=label or declared.label,
        help=help or declared.help,
        choices=choices or declared.choices,
    )
    return Question(worded, is_required, usual, by_zone=by_zone)


@dataclass(frozen=True)
class Protection:
    """An alternative worth comparing: the values that it sets, and the questions that must be asked for it."""

    name: str
    writes: Mapping[Input, str] = field(default_factory=dict)
    asks: tuple[Question, ...] = ()
    about: str = ""


@dataclass(frozen=True)
class Hint:
    """A remark that a form shows beside an input.

    If there are `changes`, the form offers them under the label `action`. An empty value removes its key.
    """

    declared: Input
    text: str
    is_aside: bool = False  # it belongs with another model, so a form folds it away until it is given
    action: str = ""
    changes: Mapping[Input, str] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Repair:
    """One kind of planned repair, such as a coating."""

    name: str
    date: Input  # the input that gives the first date
    dates: tuple[float, ...]


@dataclass(frozen=True)
class Layer:
    """A coating or an overlay at the mean values, which is in place from the year `start` until `end`.

    Its `top` and `bottom` are in mm below the surface as built. They are equal for a coating.
    """

    name: str
    start: float
    end: float
    top: float
    bottom: float


@dataclass(frozen=True)
class Threshold:
    """An input that acts only as the level which a load must reach, as the critical chloride does.

    `max_load(values, count)` returns a function of the number of renewals made and of an array (times,
    samples). That function gives the highest load that each sample has seen by each time.
    """

    input: Input
    max_load: Callable[[Values, int], Callable[[int, Array], Array]]


@dataclass(frozen=True)
class Scaling:
    """What the observed condition calibrates: a factor on `declared`, which stays between 1 / `limit` and `limit`.

    `powers` holds the inputs of the case that carry the factor, each with the power to which it is raised there.
    """

    declared: Input
    powers: tuple[tuple[Input, float], ...]
    hastens: bool  # whether a larger factor brings the event sooner
    is_unmeasured_rate: bool = False  # the condition is then the only evidence, and may move it further
    leaves_damage_to_period: bool = False  # damage alone then calibrates the propagation period instead

    @property
    def limit(self) -> float:
        return 30.0 if self.is_unmeasured_rate else 3.0


class Physics(ABC):
    """The map from one case's inputs to the time of its event. Values are in fixed units, and times in years."""

    def __init__(self, case: Case) -> None:
        self.case, self.means = case, case.means
        self.block = 4096  # the samples to evaluate at a time, so that they fit in memory
        self.renewals: tuple[float, ...] = ()  # the dates at which a repair may undo the event
        self.last_year = math.inf  # later times are approximate, and serve only to order the samples

    @abstractmethod
    def times(self, values: Values, count: int, *, fine: bool = True) -> Samples:
        """The time of the event in each of `count` samples, which may be 0 or infinite.

        With `fine`, any root is solved closely enough for the time to be differentiated. With `renewals`,
        there is a row for the years before the first renewal, and a row for the years after each. A sample
        that a renewal does not reach keeps its earlier time.
        """

    @property
    def repairs(self) -> tuple[Repair, ...]:
        """The planned repairs. If one of them can renew the bar, it comes last."""
        return ()

    def notices(self) -> Iterable[Notice]:
        """The warnings that can be given only after an inspection's measurements have been applied."""
        return ()

    @property
    def effort(self) -> Effort:
        """How costly a sample is, which sets the default number of samples."""
        return "closed form"

    @property
    def seasonal_factors(self) -> Array | None:
        """The relative rate of the process in equal parts of the year, counted from first exposure.

        It is None where the rate has no seasons. Line sampling uses it to save work, and no result depends on
        it.
        """
        return None

    @property
    def threshold(self) -> Threshold | None:
        """The event as a load and a threshold, where one pass through time gives the load at all times.

        Line sampling uses it to save work, so a mechanism need not give it.
        """
        return None

    def progress(self, values: Values, ages: Array) -> dict[tuple[str, str], Array]:
        """The state of each sample at its age, such as the chloride at the bar, keyed by name and unit."""
        return {}

    def layers(self) -> Iterable[Layer]:
        """What is applied to the surface or laid in its place, for a drawing."""
        return ()

    def exceedance(self, values: Values, count: int, depths: Array, years: Array) -> Iterator[Array]:
        """For each of `years`, an array (depths, samples) that is positive where the threshold has been reached.

        Depths are in mm below the surface as built. The threshold reaches one when a bar there would corrode.
        """
        times = [np.broadcast_to(self.times({**values, COVER: x}, count, fine=False), count) for x in depths]
        # A front advances roughly with the root of time, so this is nearly linear between two depths.
        roots = np.sqrt(np.minimum(times, 100 * years[-1]))
        return (math.sqrt(year) - roots for year in years)

    def trace(self, age: float, horizon: float) -> Trace | None:
        """The chart that a run shows of the process, such as the chloride profile at `age`."""
        return None


@dataclass(frozen=True)
class Admixture:
    """Something that is bought with the concrete: a dose for each unit of volume, and its price."""

    dose: Input
    price: Input


@dataclass(frozen=True)
class Treatment:
    """Work that is paid for by area: `count` times, from the year `first`, every `interval` years."""

    name: str
    price: Input
    first: float
    interval: float
    count: int
    described_by: tuple[Input, ...] = ()  # alternatives that differ in these should differ in price
    is_repair: bool = False  # a coating or an overlay, which can have a residual value


@dataclass(frozen=True, eq=False)
class Mechanism(ABC):
    """One way in which reinforced concrete deteriorates: its inputs, physics, warnings and equations."""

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
    table_ranks_mixes: bool = True  # whether its table can be trusted to rank one binder above another
    test_conditions: Mapping[str, Input] = field(default_factory=dict)  # at which its `quality` is measured
    specified: tuple[Input, ...] = ()  # what a specification states even where it is a default
    supplied: tuple[Input, ...] = ()  # what the contractor provides, besides the cover and the `quality`

    @abstractmethod
    def require(self, resolver: Resolver, files: Files) -> None:
        """Ask the resolver for every input that the case needs. The mechanism's defaults are already on offer."""

    @abstractmethod
    def physics(self, case: Case) -> Physics: ...

    @abstractmethod
    def equations(self, case: Case) -> "Topics":
        """The equations that this case uses, for the report."""

    @abstractmethod
    def worked(self, work: "Calculation", horizon: float) -> "Term | None":
        """Write out the calculation at the mean values. Returns the time, or None if the event never comes."""

    def faults(self, case: Case) -> Iterable[Problem]:
        """The errors that span several inputs.

        It is called once the case is resolved, and again after an inspection.
        """
        return ()

    def warnings(self, case: Case) -> Iterable[Notice]:
        """The warnings that follow from the inputs as they were entered."""
        return ()

    def unconfirmed(self, case: Case) -> Iterable[Unconfirmed]:
        """The formulas in use that were not confirmed in a primary source. Presets carry their own marks."""
        return ()

    def assumptions(self, case: Case) -> Iterable[str]:
        return ()

    def calibrate(self, case: Case, files: Files, varied: frozenset[str]) -> "Iterable[Calibration]":
        """Fit the model to the mechanism's own inspection tables. `varied` holds the keys that this run overrides."""
        return ()

    def scaling(self, case: Case) -> Scaling | None:
        """What to scale, once any measurements are applied, so that the model gives the condition that was seen."""
        return None

    def purchases(self, case: Case) -> Iterable[Admixture | Treatment]:
        """What a costed case pays for besides concrete, steel and patching."""
        return ()

    def quality(self, case: Case) -> Input | None:
        """The property of the concrete that a designer trades against the cover."""
        return None

    def tested_property(self, case: Case) -> str:
        """What the test of the `quality` calls it."""
        quality = self.quality(case)
        return quality.noun if quality else ""

    def test_method(self, case: Case) -> str:
        """How the `quality` is measured, in words that follow "measured"."""
        return ""

    def provisions(self, case: Case, figure: Figure) -> Iterable[Provision]:
        """Its own part of a clause: the test, and what else the contractor supplies and proves."""
        return ()

    def questions(self, model: str, answers: Answers) -> Iterable[Question]:
        """What a new project is asked, given the answers so far. Whatever else it needs is asked afterwards."""
        return ()

    def better_concretes(self, model: str, answers: Answers) -> Iterable[Protection]:
        """Other concretes to compare, described as the project's own is."""
        return ()

    def protections(self, model: str, answers: Answers) -> Iterable[Protection]:
        """Alternatives that a new project can compare, besides another concrete and more cover."""
        return ()

    def repairs(self) -> Iterable[Protection]:
        """The treatments that can be planned."""
        return ()

    def hints(self, resolver: Resolver) -> Iterable[Hint]:
        """The remarks that a form shows beside the inputs, once they are resolved."""
        return ()

    def places(self) -> Iterable[Preset]:
        """Presets for places, such as cities, which are too many to be listed with the others."""
        return ()
