"""Narrowing a model to some of its samples."""

from dataclasses import fields, replace
from typing import Any, ClassVar, Self

import numpy as np

from coverlife.numerics import Index


class PerSample:
    """A dataclass whose arrays have the samples on their last axis."""

    __dataclass_fields__: ClassVar[dict[str, Any]]
    _shared: ClassVar[tuple[str, ...]] = ()  # fields too large to copy, which the class indexes itself

    def take(self, index: Index) -> Self:
        names = (field.name for field in fields(self) if field.name not in self._shared)
        return replace(self, **{name: _take(getattr(self, name), index) for name in names})


def _take(value: Any, index: Index) -> Any:
    if isinstance(value, PerSample):
        return value.take(index)
    if isinstance(value, tuple):
        return tuple(_take(item, index) for item in value)
    if isinstance(value, np.ndarray) and value.ndim and value.shape[-1] > 1:
        return value.take(index, axis=-1)
    return value
