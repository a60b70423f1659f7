"""What every result can do: become JSON, print, draw and save itself."""

import math
import os
from abc import ABC, abstractmethod
from dataclasses import dataclass
from types import ModuleType
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from coverlife.inputs.units import UnitSystem
from coverlife.labels import Labelled
from coverlife.notices import Notice, said_once, texts
from coverlife.probability.events import Progress

if TYPE_CHECKING:
    import altair


def finite(number: float | None) -> float | None:
    """A number for strict JSON, where null stands for infinite or unknown."""
    return float(number) if number is not None and math.isfinite(number) else None


def _views() -> ModuleType:
    from coverlife.views import present

    return present


class Result(ABC):
    """The base of everything that a study returns."""

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """What the command prints with `--json`."""

    @property
    def notices(self) -> tuple[Notice, ...]:
        """Every notice, each naming what it concerns, with the critical ones first."""
        return ()

    @property
    def messages(self) -> tuple[str, ...]:
        """The text of each notice."""
        return texts(self.notices)

    def chart(self, name: str | None = None, *, units: UnitSystem = "si") -> "altair.TopLevelMixin":
        """The result's charts as one Altair chart, or the one called `name`."""
        chart: altair.TopLevelMixin = _views().altair_chart(self, name, units)
        return chart

    def save(self, path: str | os.PathLike[str], *, units: UnitSystem = "si") -> None:
        """Write the tables (.csv, .xlsx) or the charts (.png, .svg, .pdf)."""
        _views().save(self, path, units)

    def details(self, *, units: UnitSystem = "si") -> str:
        """The answer with its whole basis, as the command prints it with `--details`."""
        return str(_views().as_text(self, units, details=True))

    def __repr__(self) -> str:
        return str(_views().as_text(self, "si"))

    def _repr_html_(self) -> str:
        return str(_views().as_html(self, "si"))


class HasNotices:
    """A part of a result, such as one alternative, that has notices of its own."""

    notices: tuple[Notice, ...]

    @property
    def warnings(self) -> tuple[str, ...]:
        return texts(self.notices)


class CaseResult(Labelled, HasNotices):
    """The part of a result that is for one alternative in one zone."""

    def to_dict(self) -> dict[str, Any]:
        return {"name": self.name, "zone": self.zone}


Part = TypeVar("Part", bound=CaseResult)


@dataclass(frozen=True, eq=False, repr=False)
class ByAlternative(Result, Generic[Part]):
    """A result that consists of one part for each alternative in each zone."""

    name: str
    alternatives: tuple[Part, ...]

    @property
    def notices(self) -> tuple[Notice, ...]:
        return said_once({alternative.label: alternative.notices for alternative in self.alternatives})

    def to_dict(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "alternatives": [alternative.to_dict() for alternative in self.alternatives],
        }


def progress_of_part(progress: Progress | None, index: int, count: int) -> Progress | None:
    """A progress callback for part `index` of a job that has `count` equal parts."""
    return progress and (lambda share: progress((index + share) / count))
