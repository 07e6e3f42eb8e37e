"""A case's hourly table."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .schema import Floats

LOADS = ("demand", "heat_demand")
PRICE = "price"  # the column that a download's price, or a synthetic one, is given
TEMPERATURE = "temperature"  # °C, which outage curves follow
SYNTHETIC = "Synthetic"  # saved cases mark generated weather with it, so it is fixed
SYNTHETIC_PRICE = "; synthetic price"  # likewise; it ends their source


@dataclass(frozen=True, eq=False, repr=False)
class Hours:
    """Columns of equal length in time order, in any unit. Equal to any with the same content.

    `time` has a label for each row, or none. A `source` that starts with `SYNTHETIC` marks
    generated weather.
    """

    columns: Mapping[str, Floats]
    time: tuple[str, ...] = ()
    source: str = ""

    @classmethod
    def of(
        cls,
        columns: Mapping[str, Sequence[float] | Floats],
        time: Sequence[str] = (),
        source: str = "",
    ) -> "Hours":
        arrays = {name: np.array(values, dtype=float) + 0.0 for name, values in columns.items()}
        for array in arrays.values():  # with no −0, which a workbook would lose
            array.flags.writeable = False
        return cls(arrays, tuple(time), source)

    @cached_property
    def digest(self) -> str:
        digest = hashlib.sha256(repr((list(self.columns), self.time, self.source)).encode())
        for values in self.columns.values():
            digest.update(values.astype("<f8").tobytes())
        return digest.hexdigest()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Hours) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    def __repr__(self) -> str:
        return f"Hours({self.digest})"

    @property
    def rows(self) -> int:
        return len(next(iter(self.columns.values())))

    @property
    def has_synthetic_price(self) -> bool:
        return self.source.endswith(SYNTHETIC_PRICE)

    @property
    def is_synthetic(self) -> bool:
        return self.source.startswith(SYNTHETIC)

    def shape(self, name: str) -> Floats:
        """A column divided by its mean. One that is absent is flat."""
        return self._shapes.get(name, self._shapes[""])

    @cached_property
    def _shapes(self) -> dict[str, Floats]:
        shapes = {name: values / (values.mean() or 1) for name, values in self.columns.items()}
        shapes[""] = np.ones(self.rows)
        for shape in shapes.values():
            shape.flags.writeable = False
        return shapes

    def __reduce__(self) -> tuple[Any, ...]:
        """Without the shapes, which would double what is sent to another process."""
        return Hours.of, (self.columns, self.time, self.source)
