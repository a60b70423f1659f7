"""Calibration: the inputs that one table of an inspection measures, in place of those entered.

Each mechanism subclasses `Calibration` for its own tables, and `CrossValidation` to check them.
"""

from collections.abc import Callable, Hashable, Iterable
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
from typing import Any, TypeVar

from coverlife.document.parts import Block
from coverlife.document.plots import Plot
from coverlife.errors import InputError, located
from coverlife.inputs.case import Case, Resolved, Values
from coverlife.inputs.declaration import Input
from coverlife.inputs.files import Files
from coverlife.inputs.units import UnitSystem
from coverlife.measurements import Reading
from coverlife.mechanisms.inspection_files import InspectedFile, as_key
from coverlife.notices import Notice
from coverlife.numerics import Array
from coverlife.probability.mixture import Coupling
from coverlife.tables.write import Sheet


@dataclass(frozen=True)
class FittedInputs:
    """Inputs that measurements give, and how they are correlated."""

    inputs: tuple[Resolved, ...]
    ranks: tuple[tuple[tuple[str, str], float], ...] = ()
    coupling: Coupling | None = None


@dataclass(frozen=True)
class Subpopulation:
    """A part of the surface, such as the cracked concrete or one pour, and its share."""

    name: str
    share: float
    fitted: FittedInputs
    measurements: tuple[float, ...] = ()  # of an element: its covers in mm


@dataclass(frozen=True)
class InputRange:
    """An input that the prediction depends on and the measurements do not settle, with a plausible range."""

    declared: Input
    ends: tuple[float, float]
    reason: str  # a sentence


class Reportable:
    """Something that has a place in a result's JSON, its summary and its charts."""

    def to_dict(self) -> dict[str, Any]:
        """Its keys in the JSON of the inspection."""
        return {}

    def blocks(self, units: UnitSystem) -> Iterable[Block]:
        return ()

    def plots(self, units: UnitSystem) -> Iterable[Plot]:
        return ()


class CrossValidation(Reportable):
    """How well each measurement is predicted from the others. A result gives it as `inspection.health`."""

    def notices(self) -> Iterable[Notice]:
        return ()


@dataclass(frozen=True, kw_only=True)
class Calibration(Reportable):
    """What one table gives. A subclass adds the measurements themselves. A result lists these as `findings`."""

    table: Input
    inputs: tuple[Resolved, ...]  # which replace the entered ones
    displaced: tuple[Input, ...] = ()  # which the measurements make needless, so that the case drops them
    notices: tuple[Notice, ...] = ()
    ranks: tuple[tuple[tuple[str, str], float], ...] = ()  # correlations among `inputs`
    absorbed: tuple[Input, ...] = ()  # inputs that the fit makes up for, so that changing one does nothing
    settled: tuple[str, ...] = ()  # the codes of the doubts about the entered inputs that the fit answers
    coupling: Coupling | None = None  # where two of `inputs` are a mixture
    parts: tuple[Subpopulation, ...] = ()  # of that mixture
    elements: tuple[
        Subpopulation, ...
    ] = ()  # of new work, such as its pours, where their measurements differ
    noun: str = "measurement"  # what one of its measurements is called
    readings: tuple[Reading, ...] = ()  # how each of its files was read
    files: tuple[InspectedFile[Any], ...] = field(default=(), compare=False, repr=False)

    @property
    def reading(self) -> Reading:
        """How its first file was read. There is usually only one."""
        return self.readings[0]

    def is_comparable(self, written: Case) -> bool:
        """Whether the entered inputs give a life without these measurements."""
        return all(resolved.declared in written for resolved in self.inputs)

    def doubts(self, measured: Case) -> Iterable[Notice]:
        """The notices that can be found only once every table has been applied to the case.

        This method and `health` keep their released names, since a result exposes them.
        """
        return ()

    def health(self, measured: Case) -> CrossValidation | None:
        """The leave-one-out cross-validation, if this kind of table has one."""
        return None

    def unknown(self, measured: Case) -> InputRange | None:
        """An input whose range should be shown beside the answer."""
        return None

    def weights_with_more(self, count: int, values: Values) -> Array | None:
        """The preposterior analysis: the importance weights of sampled `values` after `count` more measurements.

        There is a row for each simulated outcome of those measurements; see `fitting.preposterior`.
        """
        return None

    def sheets(self) -> Iterable[Sheet]:
        return ()


Kind = TypeVar("Kind", bound=Calibration)


def analysed(
    analysis: Callable[..., Kind],
    case: Case,
    files: Files,
    found: tuple[InspectedFile[Any], ...],
    *arguments: Hashable,
) -> Kind:
    """The calibration from the files `found`: `analysis(case, found, *arguments)`, with the files' own notices.

    The result is remembered. So `case` must hold only what the analysis depends on, or a design or a sweep would
    repeat it at every step.
    """
    table = found[0].table
    wording = partial(as_key, table.options, "")
    inputs = tuple(case.inputs.values())
    try:
        with located(table.declared.key), ExitStack() as guards:
            for name in filter(files.withholds, (file.name for file in found)):
                guards.enter_context(files.as_table(name))  # no error may quote it
            result: Kind = _remembered(analysis, case.model, case.chloride_unit, inputs, found, *arguments)
    except InputError as error:
        raise error.worded(wording) from None
    notices = [notice for file in found for notice in file.notices()]
    notices += [notice.worded(wording) for notice in result.notices]
    readings = (file.reading.unquoted() if files.withholds(file.name) else file.reading for file in found)
    return replace(
        result,
        notices=tuple(replace(notice, keys=notice.keys or (table.declared.key,)) for notice in notices),
        readings=tuple(readings),
        files=found,
    )


@lru_cache(maxsize=32)
def _remembered(
    analysis: Callable[..., Any], model: str, unit: str, inputs: tuple[Resolved, ...], *arguments: Hashable
) -> Any:
    return analysis(Case.of(inputs, model, unit), *arguments)


def narrowed(case: Case, relevant: Iterable[Input]) -> Case:
    """The case with only these inputs."""
    return replace(case, inputs={declared.key: case[declared] for declared in relevant if declared in case})
