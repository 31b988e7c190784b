"""A figure as plain data, so that a model can say what to show without drawing anything."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from fitting.core.arrays import Array


@dataclass(frozen=True)
class Axis:
    label: str
    log: bool = True
    limits: tuple[float, float] | None = None
    ticks: tuple[Sequence[float], Sequence[str]] | None = None


@dataclass(frozen=True, eq=False)
class Markers:
    """Layers with the same `series` share a colour and a shape; None is neutral."""

    x: Array
    y: Array
    label: str = ""
    series: int | None = None
    hollow: bool = False
    arrow: Literal["right", "up", "down"] | None = None
    # The table's row for each mark, where it is one specimen.
    rows: Array | None = None


@dataclass(frozen=True, eq=False)
class Trace:
    x: Array
    y: Array
    label: str = ""
    series: int | None = None
    style: Literal["solid", "dashed", "dotted", "dashdot"] = "solid"


@dataclass(frozen=True, eq=False)
class Band:
    x: Array
    low: Array
    high: Array
    label: str = ""
    faint: bool = False


Layer = Markers | Trace | Band


@dataclass(frozen=True, eq=False)
class Chart:
    title: str
    x: Axis
    y: Axis
    layers: Sequence[Layer]
    caption: str = ""
