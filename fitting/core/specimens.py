"""Test results as plain floats in one stress unit, and the record of which were left out."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from fitting.core.arrays import Array
from fitting.core.caching import cached_property
from fitting.core.errors import FitError
from fitting.core.fields import STRESS_COLUMNS as STRESS_COLUMNS
from fitting.core.fields import STRESS_PROPERTIES as STRESS_PROPERTIES
from fitting.core.kinds import Kind, kind_named
from fitting.core.loads import Load
from fitting.core.notes import SYNTHETIC, Note, count
from fitting.core.wording import Setting

FAILED, RUNOUT, OUTSIDE_GAUGE = "failed", "runout", "failed_outside_gauge"
STATUSES = (FAILED, RUNOUT, OUTSIDE_GAUGE)

NOT_SELECTED, EXCLUDED = "not-selected", "excluded"
OTHER_CONDITION = "other-condition"
_CURVE_POINTS = Note(
    "curve-points",
    "These points were read off a curve. They are not specimens, so the fit has no intervals or "
    "bounds, and its scatter measures only how well the equation follows that curve.",
)


@dataclass(frozen=True)
class Input:
    """One table behind a fit. A file has no revision.

    `read_with` holds the options that were laid over a stored table; None means not recorded.
    """

    name: str
    revision: int | None
    content_hash: str
    read_with: Mapping[str, Any] | None = None


@dataclass(frozen=True)
class Source:
    """Where numbers came from, and what must be said wherever they go."""

    name: str
    content_hash: str | None = None
    revision: int | None = None
    details: Mapping[str, str] = field(default_factory=dict)
    synthetic: bool = False
    curve_points: bool = False
    assumptions: tuple[Note, ...] = ()
    warnings: tuple[Note, ...] = ()
    inputs: tuple[Input, ...] = ()
    pool_different: tuple[str, ...] = ()
    # Those of the fitted rows. None if they were not recorded.
    conditions: Mapping[str, str] | None = None

    @property
    def load(self) -> Load:
        """What the `stress_*` fields hold. It is saved among the details, unless it is a stress."""
        return Load(self.details.get("load", "stress"))

    def identity(self) -> dict[str, object]:
        """What every result says of its data."""
        return {
            key: getattr(self, key) for key in ("name", "revision", "content_hash", "synthetic")
        }

    @property
    def all_warnings(self) -> list[Note]:
        labels = [SYNTHETIC] if self.synthetic else []
        if self.curve_points:
            labels.append(_CURVE_POINTS)
        return [*labels, *self.assumptions, *self.warnings]


@dataclass(frozen=True, eq=False)
class Specimens:
    """`values` holds the known fields (NaN where a cell is blank); `labels` every other column."""

    kind: str
    rows: Array
    status: Array
    values: Mapping[str, Array]
    labels: Mapping[str, Array]
    stress_unit: str
    material: Mapping[str, float]
    source: Source

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, name: str) -> Array:
        if name not in self.values:
            raise FitError(
                f"{self.source.name} has no {name} column, which this model needs",
                code="missing-column",
            )
        return self.values[name]

    @property
    def traits(self) -> Kind:
        """What its kind of table is like."""
        return kind_named(self.kind)

    @cached_property
    def failed(self) -> Array:
        return np.asarray(self.status == FAILED)

    def label(self, name: str, option: str = "lot") -> Array:
        """A column that is not a field, by its header with or without the unit. `option` named it."""
        for header, column in self.labels.items():
            if header == name or header.startswith(f"{name} ["):
                return column
        raise FitError(
            f"{self.source.name} has no column of labels {name!r}; it has {', '.join(self.labels) or 'none'}",
            code="missing-column",
            advice=("correct ", Setting(option)),
        )

    def take(self, chosen: Array) -> "Specimens":
        return replace(
            self,
            rows=self.rows[chosen],
            status=self.status[chosen],
            values={name: column[chosen] for name, column in self.values.items()},
            labels={name: column[chosen] for name, column in self.labels.items()},
        )

    def in_unit(self, unit: str, factor: float) -> "Specimens":
        values = {
            name: column * factor if name in STRESS_COLUMNS else column
            for name, column in self.values.items()
        }
        material = scale_material(self.material, factor)
        return replace(self, values=values, material=material, stress_unit=unit)


def scale_material(material: Mapping[str, float], factor: float) -> dict[str, float]:
    return {
        name: value * factor if name in STRESS_PROPERTIES else value
        for name, value in material.items()
    }


@dataclass(frozen=True, eq=False)
class LeftOut:
    """Rows that share one reason for not being in a fit; `mask` runs over all the specimens."""

    code: str
    reason: str
    mask: Array

    @property
    def by_user(self) -> bool:
        """Whether the rows were set aside before the model saw them."""
        return self.code in (NOT_SELECTED, OTHER_CONDITION, EXCLUDED)


class Selection:
    """Narrows specimens down, keeping the first reason why each row went."""

    def __init__(self, specimens: Specimens, left_out: tuple[LeftOut, ...] = ()) -> None:
        self.all = specimens
        self.left_out: list[LeftOut] = []
        self.mask = np.ones(len(specimens), bool)
        for group in left_out:
            self.leave_out(group.mask, group.code, group.reason)

    def leave_out(self, mask: Array, code: str, reason: str) -> None:
        going = mask & self.mask
        if going.any():
            self.left_out.append(LeftOut(code, reason, going))
            self.mask = self.mask & ~going

    def leave_out_blank(self, *names: str) -> None:
        for name in names:
            self.leave_out(
                ~np.isfinite(self.all[name]),
                f"no-{name.replace('_', '-')}",
                f"{name} is missing or undefined",
            )

    def kept(self) -> Specimens:
        if not self.mask.any():
            raise FitError(f"no rows are left to fit{self.losses()}", code="no-rows")
        return self.all.take(self.mask) if self.left_out else self.all

    def losses(self) -> str:
        """What went, as an aside for an error message."""
        groups = [f"{count(int(g.mask.sum()), 'row')}: {g.reason}" for g in self.left_out]
        return f" (left out: {'; '.join(groups)})" if groups else ""
